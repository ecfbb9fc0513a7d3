import numpy as np
import pytest

from denoisebench import metrics
from denoisebench.core.arrays import check_image
from denoisebench.core.errors import InputError
from denoisebench.noise import add_noise
from tests.samples import clean


@pytest.mark.parametrize("sigma", [1, 15, 50, 100, 1000])
@pytest.mark.parametrize("level", [0, 128, 255])
def test_unclipped_noise_is_an_image(sigma, level):
    for seed, shape in enumerate([(8, 8), (40, 40, 3), (500, 500, 3)]):
        image = add_noise(np.full(shape, level, np.uint8), sigma, seed=seed, clip=False).image
        assert check_image(image) is image


@pytest.mark.parametrize(
    "image",
    [
        clean() * 1.0,
        clean() / 100,
        add_noise(clean(), 50, clip=False).image * 255,
        np.pad([[255.0]], 50),
        np.array([[0.0, 9.0]]),
        clean((64, 64)) / 255 - 1,
    ],
    ids=["0..255", "too bright", "noisy on 0..255", "one star", "tiny", "negative"],
)
def test_floats_on_another_scale_are_refused(image):
    with pytest.raises(InputError, match="divide by 255"):
        check_image(image)


def test_metrics_score_unclipped_noise_as_it_is():
    reference = clean((200, 200))
    image = add_noise(reference, 50, clip=False, rounded=False).image
    assert np.abs(image * 255 - np.rint(image * 255)).mean() == pytest.approx(0.25, abs=0.01)
    assert metrics.rmse(reference, image) == pytest.approx(50, abs=0.3)
    assert all(np.isfinite(getattr(metrics, name)(reference, image)) for name in metrics.__all__)
