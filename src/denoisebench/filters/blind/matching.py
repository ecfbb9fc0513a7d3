"""Block matching: for every fourth 8x8 block, the blocks nearby that are most like it.

The plane is split into its 16 phases modulo 4, so that a vector's lanes are neighbouring
4x4 cells. A block is four cells, and each cell's distance serves four blocks.
"""

from functools import cache

import numpy as np
from numpy.typing import NDArray

from denoisebench.filters.blind.transforms import BLOCK
from denoisebench.kernels.compiling import helper, kernel
from denoisebench.kernels.lanes import (
    LANES,
    Lanes,
    Planes,
    Slots,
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
from denoisebench.kernels.tiles import Offsets

STEP = BLOCK // 2
_PHASES = STEP * STEP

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
    follow by rising distance; ties go to the nearer block. `radius` is at most 18.
    """
    height, width = guide.shape
    rows, columns = ((length - shift) // STEP - 1 for length in guide.shape)
    rim = -(-radius // STEP)
    cells_down, cells_across = rows + 2 * rim + 2, columns + 2 * rim + LANES + 1
    padded = np.full((cells_down * STEP, cells_across * STEP), _OUTSIDE, np.float32)
    start = rim * STEP - shift
    padded[start : start + height, start : start + width] = guide
    phases = padded.reshape(cells_down, STEP, cells_across, STEP).transpose(1, 3, 0, 2).ravel()

    dy, dx = displacements(radius)
    y, x = (dy[:, None] + np.arange(_PHASES) // STEP), (dx[:, None] + np.arange(_PHASES) % STEP)
    phase = y % STEP * STEP + x % STEP
    sources = (phase * cells_down + y // STEP + rim) * cells_across + x // STEP + rim
    keys = np.empty((rows, count, columns + LANES), np.float32)
    distances = np.zeros((2, (len(dy) + 1) * LANES), np.float32)
    _best_keys(phases, cells_across, sources, distances, keys)

    whole = keys[..., :columns].transpose(0, 2, 1).astype(np.int32, order="C")
    # Where the plane has too few blocks, the reference stands in for those outside.
    names = (whole & (_NAMES - 1)) * (whole < _FARTHEST * _NAMES)
    corners = (np.arange(rows)[:, None] * width + np.arange(columns)) * STEP + shift * (width + 1)
    return (corners[..., None] + (dy * width + dx).take(names)).reshape(-1, count)


@cache
def displacements(radius: int) -> tuple[Offsets, Offsets]:
    """All (dy, dx) in a disc, nearest first."""
    dy, dx = np.mgrid[-radius : radius + 1, -radius : radius + 1].reshape(2, -1)
    squares = dy * dy + dx * dx
    order = np.argsort(squares, kind="stable")[: np.count_nonzero(squares <= radius * radius)]
    return dy[order], dx[order]


@kernel
def _best_keys(
    phases: Planes, stride: int, sources: Offsets, distances: Planes, keys: NDArray[np.float32]
) -> None:
    rows, count, length = keys.shape
    heats = -(-len(sources) // HEAT_SIZE)
    own, best = slots(_PHASES, splat(0.0)), slots(count, splat(0.0))
    # The last lane lacks the cell to its right, so strips overlap by one.
    for left in range(0, length - LANES, LANES - 1):
        _cell_distances(phases, left, sources, own, distances[0])
        for row in range(rows):
            upper, lower = distances[row % 2], distances[1 - row % 2]
            _cell_distances(phases, (row + 1) * stride + left, sources, own, lower)
            for k in range(count):
                best[k] = splat(np.inf)
            for heat in range(heats):
                key, before = _winner(upper, lower, heat, heats, len(sources)), splat(0.0)
                for k in range(count):
                    kept = best[k]
                    best[k], before = maximum(before, minimum(kept, key)), kept
            for k in range(count):
                store(keys[row, k], left, best[k])


@helper
def _winner(upper: Planes, lower: Planes, heat: int, heats: int, names: int) -> Lanes:
    """The key of the most similar block among every `heats`-th, from `heat` on."""
    least, winner, name = splat(np.inf), splat(0.0), heat
    while name < names:
        p = name * LANES
        total = (load(upper, p) + load(upper, p + 1)) + (load(lower, p) + load(lower, p + 1))
        least, winner = minimum(total, least), where(total < least, name, winner)
        name += heats
    return rint(minimum(sqrt(least) * KEY_STEPS_PER_LEVEL, _FARTHEST)) * _NAMES + winner


@helper
def _cell_distances(phases: Planes, p: int, sources: Offsets, own: Slots, result: Planes) -> None:
    for k in range(_PHASES):
        own[k] = load(phases, p + sources[0, k])
    for name in range(len(sources)):
        total = splat(0.0)
        for k in range(_PHASES):
            difference = own[k] - load(phases, p + sources[name, k])
            total += difference * difference
        store(result, name * LANES, total)
