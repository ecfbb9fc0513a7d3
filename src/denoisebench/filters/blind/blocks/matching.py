"""Block matching: for every fourth 8x8 block, the blocks nearby that are most like it.

A vector's lanes are neighbouring 4x4 cells. A block is four cells, and each cell's distance serves
four blocks. Each strip of lanes is first copied out with one aligned vector for every pixel.
"""

from functools import cache

import numpy as np
from numpy.typing import NDArray

from denoisebench.filters.blind.blocks.transforms import BLOCK
from denoisebench.kernels.compiling import helper, kernel
from denoisebench.kernels.maths import squared_distance
from denoisebench.kernels.simd.lanes import (
    LANES,
    Lanes,
    Planes,
    gather,
    lane_numbers,
    load,
    maximum,
    minimum,
    rint,
    slots,
    splat,
    sqrt,
    store,
    where,
)
from denoisebench.kernels.tiles import Offsets, aligned_empty, aligned_zeros

STEP = BLOCK // 2
_MOST_RADIUS = 18
# From one row of a strip to the next.
_PITCH = (2 * _MOST_RADIUS + STEP) * LANES

# A key is a whole float32: 14 bits of distance above 10 bits that name the displacement.
# Sorting keys then needs only minimum and maximum.
_NAMES = 1024
_FARTHEST = 2**14 - 1
KEY_STEPS_PER_LEVEL = 4
_OUTSIDE = 1e5
HEAT_SIZE = 4
"""Candidates first compete in heats, and only the winners are sorted. Two good ones seldom meet."""


def match_blocks(guide: Planes, count: int, radius: int, shift: int = 0) -> Offsets:
    """Groups of `count` blocks of the (H, W) `guide`, as the flat positions of their corners.

    Reference blocks start at `shift` in both directions. Each leads its group, and the others
    follow by rising distance; ties go to the nearer block. `radius` is from 3 to 18.
    """
    height, width = guide.shape
    rows, columns = ((length - shift) // STEP - 1 for length in guide.shape)
    shape = height + 2 * radius, width + 2 * radius + STEP * LANES
    padded, start = np.full(shape, _OUTSIDE, np.float32), radius - shift
    padded[start : start + height, start : start + width] = guide

    dy, dx = displacements(radius)
    sources = (dy + radius) * _PITCH + (dx + radius) * LANES
    keys = np.empty((rows, count, columns + LANES), np.float32)
    room = aligned_empty(len(padded) * _PITCH), aligned_zeros(2, (len(dy) + 1) * LANES)
    _best_keys(padded, radius, sources, np.argsort(sources), *room, keys)

    names = keys[..., :columns].transpose(0, 2, 1).astype(np.int64, order="C")
    names &= _NAMES - 1
    corners = (np.arange(rows)[:, None] * width + np.arange(columns)) * STEP + shift * (width + 1)
    groups = (dy * width + dx).take(names)
    groups += corners[..., None]
    return groups.reshape(-1, count)


@cache
def displacements(radius: int) -> tuple[Offsets, Offsets]:
    """Return all (dy, dx) in a disc, nearest first."""
    dy, dx = np.mgrid[-radius : radius + 1, -radius : radius + 1].reshape(2, -1)
    squares = dy * dy + dx * dx
    order = np.argsort(squares, kind="stable")[: np.count_nonzero(squares <= radius * radius)]
    return dy[order], dx[order]


@kernel
def _best_keys(
    padded: Planes,
    radius: int,
    sources: Offsets,
    order: Offsets,
    strip: Planes,
    distances: Planes,
    keys: NDArray[np.float32],
) -> None:
    """`order` lists the candidates row by row, which keeps their pixels in the cache."""
    rows, count, length = keys.shape
    heats = -(-len(sources) // HEAT_SIZE)
    winners, best = slots(heats, splat(0.0)), slots(count, splat(0.0))
    # The last lane lacks the cell to its right, so strips overlap by one.
    for left in range(0, length - LANES, LANES - 1):
        for y in range(len(padded)):
            for x in range(2 * radius + STEP):
                pixels = gather(padded[y], lane_numbers() * STEP, left * STEP + x)
                store(strip, y * _PITCH + x * LANES, pixels)
        _cell_distances(strip, 0, sources, order, distances[0])
        for row in range(rows):
            upper, lower = distances[row % 2], distances[1 - row % 2]
            _cell_distances(strip, (row + 1) * STEP * _PITCH, sources, order, lower)
            for heat in range(heats):
                winners[heat] = _winner(upper, lower, heat, heats, len(sources))
            for k in range(count):
                best[k] = splat(np.inf)
            for heat in range(heats):
                key, before = winners[heat], splat(0.0)
                for k in range(count):
                    kept = best[k]
                    best[k], before = maximum(before, minimum(kept, key)), kept
            for k in range(count):
                # Where the plane has too few blocks, the reference stands in for those outside.
                store(keys[row, k], left, where(best[k] < _FARTHEST * _NAMES, best[k], 0.0))


@helper
def _winner(upper: Planes, lower: Planes, heat: int, heats: int, names: int) -> Lanes:
    """Return the key of the most similar block among every `heats`-th, from `heat` on."""
    least, winner, name = splat(np.inf), splat(0.0), heat
    while name < names:
        p = name * LANES
        total = (load(upper, p) + load(upper, p + 1)) + (load(lower, p) + load(lower, p + 1))
        least, winner = minimum(total, least), where(total < least, name, winner)
        name += heats
    return rint(minimum(sqrt(least) * KEY_STEPS_PER_LEVEL, _FARTHEST)) * _NAMES + winner


@helper
def _cell_distances(
    strip: Planes, p: int, sources: Offsets, order: Offsets, result: Planes
) -> None:
    # Four sums at once, since each addition waits for the last. The first turn wraps to the end.
    for n in range(0, len(order), 4):
        i, j, k, m = order[n], order[n - 1], order[n - 2], order[n - 3]
        a, b, c, d = splat(0.0), splat(0.0), splat(0.0), splat(0.0)
        for y in range(STEP):
            for x in range(STEP):
                q = p + y * _PITCH + x * LANES
                own = load(strip, q + sources[0])
                a += squared_distance(own, load(strip, q + sources[i]))
                b += squared_distance(own, load(strip, q + sources[j]))
                c += squared_distance(own, load(strip, q + sources[k]))
                d += squared_distance(own, load(strip, q + sources[m]))
        store(result, i * LANES, a)
        store(result, j * LANES, b)
        store(result, k * LANES, c)
        store(result, m * LANES, d)
