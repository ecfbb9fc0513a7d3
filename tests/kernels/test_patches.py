import numpy as np
import pytest

from denoisebench import filters
from denoisebench.kernels.compiling import kernel
from denoisebench.kernels.simd.fixed import value_of
from denoisebench.kernels.simd.lanes import LANES, load, slots, splat, store
from denoisebench.kernels.simd.row_sums import sum_along
from denoisebench.kernels.windows.patches import BATCH, clear, later_half, push, radius_of
from tests.oracles import mixed_noise as oracle
from tests.samples import assert_matches, noisy


@kernel
def _sum_both_ways(values, radius, along, down):
    store(along, 0, sum_along(values, LANES, radius))
    sums = slots(2 * value_of(radius) + 1, splat(0.0))
    clear(sums, radius)
    for p in range(0, len(values), LANES):
        store(down, p, push(sums, radius, load(values, p)))


@pytest.mark.parametrize("patch", [1, 3, 5, 7, 9, 15, 21])
def test_sums_keep_small_terms_beside_large_ones(patch):
    values = np.exp2(np.random.default_rng(0).uniform(-60, 0, (30, LANES))).astype(np.float32)
    row, along, down = values.ravel(), np.empty(LANES, np.float32), np.empty_like(values)
    _sum_both_ways(row, radius_of(patch), along, down.ravel())
    starts = np.arange(LANES) + LANES - patch // 2
    np.testing.assert_allclose(along, [row[x : x + patch].sum() for x in starts], rtol=1e-6)
    expected = [values[: y + 1][-patch:].sum(axis=0) for y in range(len(values))]
    np.testing.assert_allclose(down, expected, rtol=1e-6)


@pytest.mark.parametrize("window", [3, 11, 13, 35])
def test_batches_hold_one_of_each_two_opposite_moves(window):
    batches = later_half(window)
    moves = [(dy, dx + k) for dy, dx, count in batches for k in range(count)]
    every = np.array([*np.ndindex(window, window)]) - window // 2
    np.testing.assert_array_equal(moves, every[window**2 // 2 + 1 :])
    assert batches[:, 2].max() <= BATCH


@pytest.mark.parametrize(
    ("shape", "window", "patch"), [((330, 3), 5, 3), ((3, 330), 5, 3), ((60, 5), 15, 9)]
)
def test_rings_of_weights_leave_no_seams_between_tiles_or_bands(shape, window, patch):
    image, params = noisy(shape), (window, patch, 17, 30, 4)
    expected = oracle.trusted_nonlocal_means(image, *params)
    assert_matches(filters.trusted_nonlocal_means(image, *params), expected)
