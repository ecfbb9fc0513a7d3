import numpy as np
import pytest
from skimage import data

from denoisebench.experiment.tuning.objective import Objective
from denoisebench.experiment.tuning.sample import Mosaic, sample_of
from denoisebench.filters.registry import find_filter
from denoisebench.noise import add_noise

MOSAIC = Mosaic(across=4, block=40, margin=4)
BILATERAL = find_filter("bilateral")


def framed(image):
    image = image // 2 + 100
    image[0], image[:, -1] = 0, 0
    return image


@pytest.mark.parametrize("seed", range(6))
def test_weights_make_up_for_the_whole_area_at_any_shape(seed):
    random = np.random.default_rng(seed)
    image = data.camera()[: random.integers(280, 512), : random.integers(280, 512)]
    image = framed(image) if seed % 2 else image
    sample = sample_of(image, MOSAIC)
    assert sample.weights.sum() == pytest.approx(image.size, rel=1e-4)
    assert sample.cut(image).shape == sample.weights.shape


def test_a_frame_is_scored_in_full():
    image = framed(data.astronaut())
    sample = sample_of(image, MOSAIC)
    black = (sample.cut(image) == 0).all(axis=2)
    assert sample.weights[black].sum() == pytest.approx(2 * 512 - 1)


def test_a_small_or_thin_image_has_no_sample():
    assert sample_of(np.zeros((200, 200), np.uint8), MOSAIC) is None
    assert sample_of(np.zeros((20, 9000), np.uint8), MOSAIC) is None


def test_a_sample_estimates_the_psnr_and_its_changes():
    clean = framed(data.astronaut())
    pair = clean, add_noise(clean, 20, 0.1).image
    points = [BILATERAL.check({"sigma_i": value}) for value in (80, 110)]
    true, estimated = (
        np.array([score.psnr for score in Objective(BILATERAL, *pair, "mirror", sample)(points)])
        for sample in (None, sample_of(clean, MOSAIC))
    )
    assert estimated == pytest.approx(true, abs=0.3)
    assert np.diff(estimated) == pytest.approx(np.diff(true), abs=0.1)


@pytest.mark.parametrize("border", ["replicate", "zero", "unfiltered"])
def test_a_framed_sample_has_exactly_the_error_that_a_border_adds(border):
    clean = data.astronaut()[:300, :310]
    pair, point = (clean, add_noise(clean, 20, 0.1).image), BILATERAL.check({"sigma_i": 150})

    def added(sample):
        [other], [mirror] = (
            Objective(BILATERAL, *pair, each, sample)([point]) for each in (border, "mirror")
        )
        return other.mae - mirror.mae

    assert added(sample_of(clean, MOSAIC, framed=True)) == pytest.approx(added(None), rel=0.01)
