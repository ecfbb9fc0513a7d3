import numpy as np
import pytest

from denoisebench import filters
from denoisebench.kernels.windows.three_by_three import sort_nine
from tests.oracles import switching as oracle
from tests.samples import assert_matches, noisy


@pytest.fixture(params=[(False, "uniform"), (True, "uniform"), (True, "salt_pepper")], ids=str)
def image(request):
    grey, impulses = request.param
    return noisy((13, 19), grey, p=0.4, impulses=impulses)


def test_the_network_sorts_every_pattern_of_zeros_and_ones():
    """By the zero-one principle it then sorts anything."""
    patterns = np.arange(512) >> np.arange(9)[:, None] & 1
    np.testing.assert_array_equal(sort_nine(tuple(patterns)), np.sort(patterns, axis=0))


@pytest.mark.parametrize("thresholds", [(8.1, 20.1, 40.1, 50.1), (60.1, 45.1, 30.1, 35.1)])
def test_rank_ordered_mean_matches_its_oracle(image, thresholds):
    expected = oracle.rank_ordered_mean(oracle.rank_ordered_mean(image, thresholds), thresholds)
    assert_matches(filters.signal_dependent_rank_ordered_mean(image, *thresholds, 2), expected)


@pytest.mark.parametrize(
    ("threshold", "mad_weight", "cautious", "raises"), [(40, 0.25, 0, [0]), (20, 1, 2, [40, 20, 0])]
)
def test_center_weighted_median_matches_its_oracle(image, threshold, mad_weight, cautious, raises):
    expected, deltas = image, np.array([40, 25, 10, 5]) * threshold / 40
    for extra in raises:
        expected = oracle.center_weighted_median(expected, deltas + extra, mad_weight)
    params = (threshold, mad_weight, cautious, len(raises))
    np.testing.assert_array_equal(filters.adaptive_center_weighted_median(image, *params), expected)


@pytest.mark.parametrize("max_window", [3, 5, 11])
@pytest.mark.parametrize(("grey", "p"), [(False, 0.4), (True, 0.0), (True, 0.8)])
def test_adaptive_median_matches_its_oracle(grey, p, max_window):
    image = noisy((19, 23), grey, sigma=3, p=p, impulses="salt_pepper")
    image[:6, :7], image[-5:] = 255, image[-5:] // 64  # a flat part, and one with many ties
    expected = oracle.adaptive_median(image, max_window)
    np.testing.assert_array_equal(filters.adaptive_median(image, max_window), expected)


def test_directional_median_matches_its_oracle(image):
    expected = image
    for threshold in (400, 200, 100):
        expected = oracle.directional_median(expected, threshold)
    np.testing.assert_array_equal(filters.directional_weighted_median(image, 400, 0.5, 3), expected)


@pytest.mark.parametrize(
    "params", [(5, 1, 40, 30, 15, 35), (3, 0.5, 15, 25, 5, 4), (7, 2, 3, 10, 20, 10)]
)
def test_switching_bilateral_matches_its_oracle(image, params):
    expected = oracle.switching_bilateral(image, *params)
    assert_matches(filters.switching_bilateral(image, *params), expected)


@pytest.mark.parametrize(
    "function",
    [
        filters.signal_dependent_rank_ordered_mean,
        filters.adaptive_center_weighted_median,
        filters.adaptive_median,
        filters.directional_weighted_median,
        filters.switching_bilateral,
        filters.adaptive_bilateral,
    ],
)
def test_impulses_go_and_a_step_edge_stays(function):
    step = np.full((16, 20), 20, np.uint8)
    step[:, 10:] = 230
    image = step.copy()
    image[4, 4], image[11, 15] = 255, 0
    np.testing.assert_array_equal(function(image), step)
