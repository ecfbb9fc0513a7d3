import numpy as np
import pytest

from denoisebench import filters
from tests.oracles import vector as oracle
from tests.samples import assert_matches, noisy

CASES = [
    ("arithmetic_mean", {}),
    ("marginal_median", {}),
    ("bayesian_median_mean", {}),
    ("vector_median", {"norm": "l1"}),
    ("vector_median", {"norm": "l2"}),
    ("basic_vector_directional", {}),
    ("directional_distance", {"share": 0.3}),
    ("hybrid_directional", {}),
    ("vector_directional", {"keep": 0.5}),
    ("fuzzy_vector_median", {"beta": 2, "power": 0.6}),
    ("fuzzy_vector_directional", {"power": 2}),
    ("adaptive_nearest_neighbor", {}),
    ("adaptive_nearest_neighbor_multichannel", {}),
    ("adaptive_nonparametric", {"k": 0.33}),
    ("random_walk", {"beta": 0.005, "include_center": False}),
    ("random_walk", {"beta": 0.02, "include_center": True}),
]


@pytest.mark.parametrize(("name", "params"), CASES)
@pytest.mark.parametrize("grey", [False, True])
@pytest.mark.parametrize(("window", "shape"), [(3, (10, 19)), (5, (5, 7))])
def test_matches_its_oracle(name, params, grey, window, shape):
    image = noisy(shape, grey)
    image[:2, :2] = 0  # black pixels, and at 3x3 one flat window
    expected = oracle.apply(getattr(oracle, name), image, window, **params)
    assert_matches(getattr(filters, name)(image, window=window, **params), expected, 0.55)


@pytest.mark.parametrize(("window", "shape"), [(15, (3, 2)), (7, (9, 10)), (3, (66, 1))])
def test_sums_hold_up_to_the_edge_of_a_tile(window, shape):
    """The first two fill their rows of lanes exactly, and the last takes two tiles."""
    image = noisy(shape)
    expected = oracle.apply(oracle.fuzzy_vector_median, image, window, beta=4, power=0.5)
    assert_matches(filters.fuzzy_vector_median(image, window, beta=4), expected, 0.55)


@pytest.mark.parametrize("grey", [False, True])
@pytest.mark.parametrize(("distance", "peers"), [(45, 3), (20, 1), (60, 8)])
def test_peer_group_matches_its_oracle(grey, distance, peers):
    image = noisy(grey=grey)
    expected = oracle.apply(oracle.peer_group, image, 3, distance=distance, peers=peers)
    assert_matches(filters.peer_group(image, distance, peers), expected)


@pytest.mark.parametrize(
    ("both", "first", "params"),
    [
        (filters.bilateral_peer_group, filters.bilateral, (3, 1.5, 30)),
        (filters.modified_bilateral_peer_group, filters.modified_bilateral, (3, 70)),
    ],
)
def test_two_steps_equal_one_after_the_other(both, first, params):
    image = noisy()
    expected = filters.peer_group(first(image / 255, *params), 20, 4) * 255
    assert_matches(both(image, *params, distance=20, peers=4), expected)


def test_the_random_walk_spares_all_but_the_impulse():
    image = np.random.default_rng(0).integers(100, 108, (12, 12, 3), np.uint8)
    image[5, 6] = (255, 0, 104)
    changed = (filters.random_walk(image) != image).any(axis=2)
    assert np.argwhere(changed).tolist() == [[5, 6]]
