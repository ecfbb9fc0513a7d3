"""Sums over square patches, and the moves between the patches that non-local means compares.

A sum goes down the columns in registers, by `push`, and then along the row, by `sum_along`.
Neither subtracts: a running sum would lose the small terms beside the large. The work is cut into
bands of rows and batches of moves, so that what one step leaves for the next stays in the cache.
"""

from functools import cache

import numpy as np

from denoisebench.kernels.compiling import helper
from denoisebench.kernels.maths import squared_distance
from denoisebench.kernels.simd.fixed import Fixed, value_of
from denoisebench.kernels.simd.lanes import LANES, Lanes, Planes, Slots, load, slots, splat, store
from denoisebench.kernels.tiles import Offsets, Tile, aligned_zeros

TILE_SHAPE = (320, 320)
BAND = 24
BATCH = 12

Box = tuple[int, int, int, int]
"""Top, bottom, left and right within a tile. The bottom and the right are left out."""
Batch = Offsets
"""Moves along one row of a window: their dy, the first dx, and how many they are."""


def radius_of(patch: int) -> Fixed:
    return Fixed(patch // 2)


def region_box(tile: Tile, grown: int = 0) -> Box:
    region = tile.region
    start, end = region.margin - grown, region.margin + grown
    return start, region.height + end, start, region.width + end


@cache
def later_half(window: int) -> Offsets:
    """Batches of the moves after the window's centre. Weights are symmetric, so these suffice."""
    steps = np.arange(window) - window // 2
    rows = [steps[steps > 0], *[steps] * (window // 2)]
    return np.array(
        [
            (dy, part[0], len(part))
            for dy, row in enumerate(rows)
            for part in np.array_split(row, -(-len(row) // BATCH))
        ]
    )


def room_for_columns(tile: Tile, patch: int, count: int) -> Planes:
    """Planes for a band's column sums. An odd number of cache lines keeps them from colliding."""
    return aligned_zeros(count, (BAND + patch) * tile.stride | LANES)


@helper
def aligned_range(first: int, last: int) -> range:
    """Whole vectors that cover these positions, each within one cache line."""
    return range(first & -LANES, last, LANES)


@helper
def _band(batch: Batch, box: Box, first: int) -> Box:
    """The patches in the band from row `first` that lie in the box, or whose moves lead there."""
    (dy, dx, count), (top, bottom, left, right) = batch, box
    left, right = left - max(dx + count - 1, 0), right - min(dx, 0)
    return max(first, top - dy), min(first + BAND, bottom), left, right


@helper
def clear(sums: Slots, radius: Fixed) -> None:
    """Prepare the 2 radius + 1 slots in which `push` keeps its unfinished sums."""
    for k in range(2 * value_of(radius) + 1):
        sums[k] = splat(0.0)


@helper
def push(sums: Slots, radius: Fixed, value: Lanes) -> Lanes:
    """Return the sum of this value and the 2 radius before it, which are added in pairs."""
    last = 2 * value_of(radius)
    if last == 0:
        return value
    total, pair = sums[1] + value, sums[last] + value
    for k in range(1, last - 1, 2):
        sums[k], sums[k + 1] = sums[k + 1] + pair, sums[k + 2]
    sums[last - 1], sums[last] = pair, value
    return total


@helper
def distance_columns(
    pixels: Planes,
    trust: Planes | None,
    stride: int,
    radius: Fixed,
    box: Box,
    batch: Batch,
    first: int,
    columns: Planes,
) -> Box:
    """Column sums of the squared distances from a band's patches to those a move away.

    Returns the band. Move k fills plane k, in which row 2 radius is its top. With a trust, each
    distance counts by that of its two pixels, and plane BATCH + k has the sums of those factors.
    """
    top, bottom, left, right = band = _band(batch, box, first)
    (dy, dx, count), reach = batch, value_of(radius)
    sums = slots(2 * reach + 1, splat(0.0))
    clear(sums, radius)
    start, rows = (top - reach) * stride, bottom - top + 2 * reach
    for x in aligned_range(left - reach, right + reach):
        for k in range(count):
            offset, plane = dy * stride + dx + k, columns[k]
            for row in range(rows):
                p = start + row * stride + x
                square = squared_distance(load(pixels, p), load(pixels, p + offset))
                if trust is not None:
                    square *= load(trust, p) * load(trust, p + offset)
                store(plane, p - start, push(sums, radius, square))
            if trust is not None:  # apart, for lack of registers
                plane = columns[BATCH + k]
                for row in range(rows):
                    p = start + row * stride + x
                    pair = load(trust, p) * load(trust, p + offset)
                    store(plane, p - start, push(sums, radius, pair))
    return band
