"""A Gaussian denoiser behind `with_impulse_repair`."""

from functools import partial

import numpy as np
import pytest
from scipy.ndimage import gaussian_filter

from denoisebench import declare_filter, filters, with_impulse_repair
from denoisebench.core.arrays import convert
from denoisebench.core.errors import InputError
from denoisebench.metrics import psnr
from denoisebench.noise import add_noise
from tests.samples import clean, noisy

SHAPE = (96, 96)


def blur(image, sigma, width=0.05):
    return gaussian_filter(image, width * sigma, axes=(0, 1))


@pytest.mark.parametrize("grey", [False, True])
@pytest.mark.parametrize("impulses", ["none", "salt_pepper", "uniform"])
def test_the_denoiser_sees_the_gaussian_noise_and_no_impulses(grey, impulses):
    picture, seen = clean(SHAPE, grey), []
    corrupted, hit = add_noise(picture, 15, 0.2, impulses)
    with_impulse_repair(lambda image, sigma: seen.append((image, sigma)) or image)(corrupted)
    ((given, sigma),) = seen
    left = 15 * np.sqrt(1 - hit.mean())
    assert (given.dtype, sigma) == (np.float64, pytest.approx(left, rel=0.15))
    errors = 255 * given - picture
    assert errors[~hit].std() == pytest.approx(15, rel=0.15)
    assert np.mean(np.abs(errors) > 60) < 0.01 < np.mean(np.abs(errors) > 30)


def test_impulses_cost_the_denoiser_little():
    ceiling = psnr(clean(SHAPE), blur(noisy(SHAPE, sigma=20, p=0) / 255, 20))
    result = with_impulse_repair(blur)(noisy(SHAPE, sigma=20, p=0.2))
    assert psnr(clean(SHAPE), result) > ceiling - 1


@pytest.mark.parametrize(("dtype", "white"), [("u2", 65535), (">u2", 4095), ("f4", 1), ("f8", 1)])
def test_every_dtype_and_depth_gives_the_same_picture(dtype, white):
    corrupted, blind = noisy(SHAPE), with_impulse_repair(blur)
    scaled = corrupted * (white / 255)
    result = blind((np.rint(scaled) if white > 1 else scaled).astype(dtype))
    assert result.dtype == dtype
    assert np.abs(result / white * 255 - blind(corrupted)).mean() < 0.5


def test_grey_stored_as_colour_is_treated_as_grey():
    grey, blind = noisy(SHAPE, grey=True), with_impulse_repair(blur)
    np.testing.assert_array_equal(blind(np.dstack([grey] * 3)), np.dstack([blind(grey)] * 3))


def test_a_picture_without_noise_is_left_alone():
    ramp = np.add.outer(np.arange(64), np.arange(64)).astype(np.uint8)
    np.testing.assert_array_equal(with_impulse_repair(lambda x, sigma: 1 - x)(ramp), ramp)


def test_it_can_be_declared_and_tuned():
    declared = declare_filter(grid={"width": [0.02, 0.05]})(with_impulse_repair(blur))
    assert (declared.declaration.name, declared.declaration.defaults) == ("blur", {"width": 0.05})
    corrupted = noisy(SHAPE)
    assert declared(corrupted, width=0.02).std() > declared(corrupted).std()


def test_faults_are_named():
    with pytest.raises(InputError, match=r"takes a function f\(image, sigma\)"):
        with_impulse_repair(noisy(SHAPE))
    with pytest.raises(InputError, match=r"<lambda>\(sigma=.*returned values in the range"):
        with_impulse_repair(lambda image, sigma: 255 * image)(noisy(SHAPE))
    with pytest.raises(InputError, match=r"partial\(sigma=.*raised TypeError"):
        with_impulse_repair(partial(blur, width="wide"))(noisy(SHAPE))


def test_the_named_baseline_is_the_wrapped_network(weights):
    corrupted = convert(noisy(SHAPE), np.float64)
    wrapped = with_impulse_repair(filters.ffdnet)(corrupted, weights="unclipped")
    np.testing.assert_allclose(filters.ffdnet_impulse_repair(corrupted), wrapped, atol=1e-4)
    assert np.abs(wrapped - filters.denoise(corrupted)).max() > 0.1
