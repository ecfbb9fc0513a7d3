import numpy as np
import pytest

from denoisebench import filters, metrics
from denoisebench.filters.registry import find_filter
from denoisebench.kernels.scoring import Scorer
from tests.oracles import mixed_noise as oracle
from tests.samples import assert_matches, clean, noisy

both = pytest.mark.parametrize("grey", [False, True])


@both
@pytest.mark.parametrize("params", [(3, 120, 0.2), (5, 300, 0.5), (3, 20, 0.05)])
def test_fuzzy_peer_group_matches_its_oracle(grey, params):
    image = noisy((13, 19), grey)
    expected = oracle.fuzzy_peer_group(image, *params)
    assert_matches(filters.fuzzy_peer_group(image, *params), expected)


@both
@pytest.mark.parametrize("params", [(5, 40, 4), (3, 2, 9), (9, 15, 1), (7, 70, 6)])
def test_robust_local_similarity_matches_its_oracle(grey, params):
    image = noisy(grey=grey)
    expected = oracle.robust_local_similarity(image, *params)
    assert_matches(filters.robust_local_similarity(image, *params), expected)


@pytest.mark.parametrize(("window", "alpha"), [*((5, alpha) for alpha in range(1, 10)), (41, 5)])
def test_every_alpha_is_split_between_the_columns_in_the_best_way(window, alpha):
    image = noisy((6, 7))
    expected = oracle.robust_local_similarity(image, window, 30, alpha)
    assert_matches(filters.robust_local_similarity(image, window, 30, alpha), expected)


@both
@pytest.mark.parametrize(
    "params", [(5, 40, 3, 3), (7, 20, 5, 2), (3, 30, 9, 2), (3, 30, 2, 4), (5, 25, 4, 1)]
)
def test_robust_mean_shift_matches_its_oracle(grey, params):
    image = noisy((13, 19), grey)
    expected = oracle.robust_mean_shift(image, *params)
    assert_matches(filters.robust_mean_shift(image, *params), expected)


def test_a_sweep_of_one_step_scores_like_the_first_of_many():
    score, scorer = find_filter("robust_mean_shift").sweep.score, Scorer(clean())
    [alone], [first, _] = (score(scorer, noisy(), 5, 30, 3, steps) for steps in ([1], [1, 2]))
    assert alone == pytest.approx(first, rel=1e-3)


@pytest.mark.parametrize("turns", range(2))
def test_mean_shift_stops_at_its_greatest_drift(turns):
    """On a ramp that flattens out, positions slide a long way towards the flat end."""
    image = np.rot90(np.tile(np.rint(255 * 0.95 ** np.arange(40)), (2, 1)), turns).astype(np.uint8)
    params = (41, 40, 9, 6)
    result = filters.robust_mean_shift(image, *params)
    assert_matches(result, oracle.robust_mean_shift(image, *params))
    assert np.abs(result - oracle.robust_mean_shift(image, *params, drift=40)).max() > 1


@both
@pytest.mark.parametrize("params", [(7, 3, 17, 30, 4), (5, 5, 30, 10, 3), (3, 1, 3, 60, 9)])
def test_trusted_nonlocal_means_matches_its_oracle(grey, params):
    image = noisy(grey=grey)
    expected = oracle.trusted_nonlocal_means(image, *params)
    assert_matches(filters.trusted_nonlocal_means(image, *params), expected)


def test_when_tuned_dividing_once_is_as_good_as_the_sources_mean_of_estimates():
    image, reference, params = noisy((40, 40), sigma=20), clean((40, 40)), (11, 5, 17, 40, 4)
    source = np.rint(oracle.trusted_nonlocal_means(image, *params, divide_once=False))
    ours = metrics.psnr(reference, filters.trusted_nonlocal_means(image, *params))
    assert ours == pytest.approx(metrics.psnr(reference, source.astype(np.uint8)), abs=0.1)


@pytest.mark.parametrize(
    "function",
    [
        filters.fuzzy_peer_group,
        filters.robust_local_similarity,
        filters.robust_mean_shift,
        filters.trusted_nonlocal_means,
    ],
)
def test_tiles_leave_no_seams(function):
    """Cropping moves the cuts between tiles, and must change nothing away from the border."""
    image = noisy((370, 330))
    whole, cropped = function(image / 255)[40:, 40:], function(image[40:, 40:] / 255)
    np.testing.assert_allclose(whole[16:, 16:], cropped[16:, 16:], atol=1e-5)
