"""Sums over the square patch around each position: first down its columns, then along its row.

These kernels mostly move data, so they want aligned tiles, and loops over `aligned_range`.
"""

from denoisebench.kernels.compiling import helper
from denoisebench.kernels.lanes import LANES, Lanes, Planes, load, splat, store
from denoisebench.kernels.maths import squared_distance

Patch = tuple[int, int]
"""A patch's radius, and the tile's stride."""


@helper
def aligned_range(first: int, last: int) -> range:
    """Whole vectors that cover these positions, each within one cache line."""
    return range(first & -LANES, last, LANES)


@helper
def sum_along(plane: Planes, p: int, radius: int, step: int) -> Lanes:
    """Summed afresh at each p: a running sum would lose the small terms beside the large."""
    total = load(plane, p)
    for k in range(1, radius + 1):
        total += load(plane, p - k * step) + load(plane, p + k * step)
    return total


@helper
def sum_columns(plane: Planes, first: int, last: int, patch: Patch, sums: Planes) -> None:
    """The column sums that the patches at positions `first` to `last` need, two rows at a time."""
    radius, stride = patch
    stop = last + radius
    for row in range((first - radius) & -LANES, stop, 2 * stride):
        for p in range(row, min(row + stride, stop), LANES):
            common = splat(0.0)
            for k in range(radius):
                common += load(plane, p - k * stride) + load(plane, p + (k + 1) * stride)
            store(sums, p, common + load(plane, p - radius * stride))
            if p + stride < stop:
                store(sums, p + stride, common + load(plane, p + (radius + 1) * stride))


@helper
def distance_columns(
    pixels: Planes, first: int, last: int, offset: int, patch: Patch, squares: Planes, sums: Planes
) -> None:
    """`sum_columns` of the squared distances between the pixels at p and at p + offset."""
    reach = patch[0] * (patch[1] + 1)
    for p in aligned_range(first - reach, last + reach):
        store(squares, p, squared_distance(load(pixels, p), load(pixels, p + offset)))
    sum_columns(squares, first, last, patch, sums)


@helper
def push(ring: Planes, patch: Patch, row: int, x: int, value: Lanes) -> None:
    """Take the values of a row at column x. The ring holds the 2 radius latest rows, radius > 0.

    For a radius known at compiling this beats `sum_columns`, since it stays in the first cache.
    """
    kept, stride, total = 2 * patch[0], patch[1], value
    for k in range(kept):
        total += load(ring, k * stride + x)
    store(ring, row % kept * stride + x, value)
    store(ring, kept * stride + x, total)


@helper
def pushed_sum(ring: Planes, patch: Patch, x: int) -> Lanes:
    """Over the patch around column x whose last row has just been pushed."""
    return sum_along(ring, 2 * patch[0] * patch[1] + x, patch[0], 1)
