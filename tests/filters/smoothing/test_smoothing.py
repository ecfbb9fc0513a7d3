import numpy as np
import pytest

from denoisebench import filters
from tests.oracles import smoothing as oracle
from tests.samples import assert_matches, clean, noisy


@pytest.mark.parametrize("grey", [False, True])
@pytest.mark.parametrize("params", [(7, 3, 30, 0), (5, 7, 20, 25), (3, 1, 40, 5), (15, 21, 20, 9)])
def test_nonlocal_means_matches_its_oracle(grey, params):
    image = noisy((11, 21), grey)
    assert_matches(filters.nonlocal_means(image, *params), oracle.nonlocal_means(image, *params))


@pytest.mark.parametrize(("shape", "window"), [((330, 5), 5), ((5, 330), 5), ((3, 4), 41)])
def test_nonlocal_means_has_no_seams_between_tiles_or_bands(shape, window):
    image, params = noisy(shape, grey=True), (window, 3, 30, 10)
    assert_matches(filters.nonlocal_means(image, *params), oracle.nonlocal_means(image, *params))


@pytest.mark.parametrize("grey", [False, True])
@pytest.mark.parametrize("params", [(60, 1, 0.25), (40, 12, 0.125), (500, 4, 0.2)])
def test_diffusion_matches_its_oracle(grey, params):
    image = noisy((40, 23), grey)
    expected = oracle.anisotropic_diffusion(image, *params)
    assert_matches(filters.anisotropic_diffusion(image, *params), expected)


@pytest.mark.parametrize("shape", [(200, 23), (3, 800), (1, 1)])
@pytest.mark.parametrize("grey", [False, True])
@pytest.mark.parametrize("params", [(60, 1, False), (40, 9, False), (122, 7, True)])
def test_channelwise_diffusion_matches_its_oracle(shape, grey, params):
    image = np.resize(noisy((70, 23), grey), shape if grey else (*shape, 3))
    expected = oracle.channelwise_diffusion(image, *params)
    assert_matches(filters.channelwise_diffusion(image, *params), expected)


@pytest.mark.parametrize(
    ("grey", "sigma", "patch", "window", "h_per_sigma"),
    [
        (False, 8, 3, 21, 0.55),
        (False, 25, 3, 21, 0.55),
        (False, 26, 5, 35, 0.4),
        (False, 56, 7, 35, 0.35),
        (True, 15, 3, 21, 0.4),
        (True, 30, 5, 21, 0.4),
        (True, 45, 7, 35, 0.35),
        (True, 46, 9, 35, 0.35),
        (True, 76, 11, 35, 0.3),
    ],
)
def test_patchwise_nonlocal_means_matches_its_oracle(grey, sigma, patch, window, h_per_sigma):
    image = noisy((9, 14), grey, sigma=1.2 * sigma)
    expected = oracle.patchwise_nonlocal_means(image, sigma, patch, window, h_per_sigma * sigma)
    assert_matches(filters.patchwise_nonlocal_means(image, sigma), expected)


@pytest.mark.parametrize("shape", [(330, 4), (4, 330)])
def test_patchwise_nonlocal_means_takes_unclipped_noise_and_has_no_seams(shape):
    levels = 2.0 * clean(shape) - 150 + np.random.default_rng(0).normal(0, 20, (*shape, 3))
    result = filters.patchwise_nonlocal_means.declaration.unchecked(levels / 255, sigma=20.0)
    expected = oracle.patchwise_nonlocal_means(levels, 20, 3, 21, 11)
    assert expected.min() < 0
    np.testing.assert_allclose(255 * result, expected, atol=0.01)


def test_an_impulse_that_no_other_patch_resembles_survives():
    image = np.full((30, 30, 3), 20, np.uint8)
    image[15, 15] = 255
    np.testing.assert_array_equal(filters.patchwise_nonlocal_means(image, 10), image)
