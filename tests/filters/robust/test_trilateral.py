import numpy as np
import pytest
from skimage import data

from denoisebench import filters
from denoisebench.core.errors import InputError
from denoisebench.noise import add_noise
from denoisebench.plugins.declaration import declaration_of
from tests.oracles import trilateral as oracle
from tests.samples import assert_matches, noisy

SETTINGS = [(5, 1, 20, 40, 50, 3, 2), (3, 0.5, 60, 25, 120, 5, 1), (7, 3, 10, 6, 20, 3, 1)]


@pytest.mark.parametrize("grey", [False, True])
@pytest.mark.parametrize("window", [3, 5])
def test_statistics_match_their_oracles(grey, window):
    image = noisy((70, 23), grey)
    for name, tolerance in [("road", 1e-3), ("rold", 1e-5)]:
        result = getattr(filters, name)(image, window)
        assert result.dtype == np.float32
        np.testing.assert_allclose(result, getattr(oracle, name)(image, window), atol=tolerance)


def test_a_lone_impulse_has_the_largest_statistics_and_a_straight_edge_none():
    image = np.zeros((9, 12), np.uint8)
    image[:, 8:] = image[4, 3] = 255
    lone = np.zeros(image.shape)
    lone[4, 3] = 1
    np.testing.assert_allclose(filters.road(image), 4 * 255 * lone, atol=1e-3)
    np.testing.assert_allclose(filters.rold(image, 5), 12 * lone, atol=1e-5)


def test_statistics_refuse_other_windows():
    with pytest.raises(InputError, match="window is 7"):
        filters.road(noisy(), 7)


@pytest.mark.parametrize("grey", [False, True])
@pytest.mark.parametrize("params", SETTINGS)
def test_trilateral_matches_its_oracle(grey, params):
    image = noisy(grey=grey)
    assert_matches(filters.trilateral(image, *params), oracle.trilateral(image, *params))


@pytest.mark.parametrize("threshold", [99, 0.9])
def test_weights_that_all_underflow_give_the_formulas_limit(threshold):
    image, params = noisy(grey=True, p=0.5), (5, 1, 20, 2, 5, 3, 1)
    result = filters.two_stage_trilateral(image, *params, threshold)
    assert_matches(result, oracle.trilateral(image, *params, threshold))


@pytest.mark.parametrize("grey", [False, True])
@pytest.mark.parametrize("params", SETTINGS[:2])
@pytest.mark.parametrize("threshold", [None, 0.9])
def test_two_stage_matches_its_oracle(grey, params, threshold):
    image = noisy(grey=grey)
    chosen = threshold or filters.blind_rold_threshold(image, params[5])
    result = filters.two_stage_trilateral(image, *params, threshold)
    assert_matches(result, oracle.trilateral(image, *params, chosen))
    assert (result != filters.trilateral(image, *params)).any()


@pytest.mark.parametrize("grey", [False, True])
@pytest.mark.parametrize("impulses", ["uniform", "salt_pepper"])
@pytest.mark.parametrize(("sigma", "p"), [(0, 0), (20, 0), (10, 0.1), (30, 0.3), (0, 0.6)])
def test_the_impulse_ratio_is_estimated(grey, impulses, sigma, p):
    photograph = data.chelsea()[..., 1] if grey else data.chelsea()
    image = add_noise(photograph, sigma, p, impulses).image
    assert filters.estimate_impulse_ratio(image) == pytest.approx(p, abs=0.03)


def test_the_blind_threshold_picks_out_the_impulses():
    image, hit = add_noise(data.chelsea(), 5, 0.3)
    candidates = filters.rold(image) > filters.blind_rold_threshold(image)
    assert candidates.mean() == pytest.approx(filters.estimate_impulse_ratio(image), abs=0.005)
    assert (candidates == hit[..., 0]).mean() > 0.95


def test_the_experiment_may_pass_unclipped_noise():
    declared = declaration_of(filters.two_stage_trilateral)
    image = add_noise(noisy(), 30, clip=False).image
    assert np.isfinite(declared.unchecked(image, **declared.check(declared.defaults))).all()
