import pytest

from denoisebench import filters
from tests.oracles import smoothing as oracle
from tests.samples import assert_matches, noisy


@pytest.mark.parametrize("grey", [False, True])
@pytest.mark.parametrize("params", [(7, 3, 30, 0), (5, 7, 20, 25), (3, 1, 40, 5)])
def test_nonlocal_means_matches_its_oracle(grey, params):
    image = noisy((11, 21), grey)
    assert_matches(filters.nonlocal_means(image, *params), oracle.nonlocal_means(image, *params))


def test_nonlocal_means_has_no_seams_between_tiles():
    image, params = noisy((66, 130), grey=True), (3, 3, 30, 10)
    assert_matches(filters.nonlocal_means(image, *params), oracle.nonlocal_means(image, *params))


@pytest.mark.parametrize("grey", [False, True])
@pytest.mark.parametrize("params", [(60, 1, 0.25), (40, 12, 0.125), (500, 4, 0.2)])
def test_diffusion_matches_its_oracle(grey, params):
    image = noisy((40, 23), grey)
    expected = oracle.anisotropic_diffusion(image, *params)
    assert_matches(filters.anisotropic_diffusion(image, *params), expected)
