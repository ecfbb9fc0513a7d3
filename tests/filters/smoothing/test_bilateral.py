import numpy as np
import pytest

from denoisebench import filters
from denoisebench.filters.smoothing.modified_bilateral import path_costs
from tests.oracles import bilateral as oracle
from tests.samples import assert_matches, noisy

SPIRAL = """
.........
########.
.......#.
.#####.#.
.#...#.#.
.#.###.#.
.#.....#.
.#######.
.........
"""


@pytest.mark.parametrize("grey", [False, True])
@pytest.mark.parametrize(
    "params", [(5, 2, 50, False), (9, 1.2, 150, False), (3, 5, 20, True), (5, 0.3, 4, False)]
)
def test_bilateral_matches_its_oracle(grey, params):
    image = noisy(grey=grey)
    assert_matches(filters.bilateral(image, *params), oracle.bilateral(image, *params))


@pytest.mark.parametrize("grey", [False, True])
@pytest.mark.parametrize("params", [(5, 2, 50), (9, 1.2, 150), (3, 0.3, 4)])
def test_trimmed_bilateral_matches_its_oracle(grey, params):
    image = noisy(grey=grey)
    expected = oracle.trimmed_bilateral(image, *params)
    assert_matches(filters.trimmed_bilateral(image, *params), expected)


@pytest.mark.parametrize("function", [filters.bilateral, filters.trimmed_bilateral])
def test_an_even_window_is_refused(function):
    with pytest.raises(ValueError, match="window is 4, but must be an odd number"):
        function(noisy(), window=4)


@pytest.mark.parametrize("grey", [False, True])
@pytest.mark.parametrize("params", [(5, 200, False), (9, 90, False), (3, 60, True), (5, 8, False)])
def test_modified_bilateral_matches_dijkstra(grey, params):
    image = noisy((11, 18), grey)
    expected = oracle.modified_bilateral(image, *params)
    assert_matches(filters.modified_bilateral(image, *params), expected)


@pytest.mark.parametrize("turns", range(4))
def test_paths_follow_a_spiral_to_its_end(turns):
    walls = np.rot90([[cell == "#" for cell in row] for row in SPIRAL.split()], turns)
    window = np.where(walls, 250, 10).astype(np.uint8)
    np.testing.assert_array_equal(path_costs(window), np.where(walls, 240, 0))
    expected = oracle.modified_bilateral(window, 9, 200, False)
    assert_matches(filters.modified_bilateral(window, 9, 200), expected)


@pytest.mark.parametrize("seed", range(20))
def test_paths_through_mazes_are_dijkstras(seed):
    random = np.random.default_rng(seed)
    walls = random.random((13, 13, 1)) < 0.5
    window = (200 * walls + random.integers(0, 9, (13, 13, 3))).astype(np.uint8)
    np.testing.assert_allclose(path_costs(window), oracle.dijkstra(window.astype(float)), rtol=1e-5)


@pytest.mark.parametrize(
    ("function", "params"),
    [(filters.bilateral, {"sigma_i": 1e-3}), (filters.modified_bilateral, {"h": 1e-3})],
)
def test_when_every_weight_underflows_the_nearest_colour_wins(function, params):
    image = np.full((7, 7), 100, np.uint8)
    image[3, 3], image[2, 3] = 255, 130
    assert function(image, **params)[3, 3] == 130
