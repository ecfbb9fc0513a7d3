"""Replaces each patch by a weighted mean of those near it, and averages where patches overlap.

A filter supplies the weights. They cannot be used before their sum is known, so a band of rows is
first weighed for all moves and then averaged. Each move keeps its latest rows of weights in a ring.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from denoisebench.kernels.compiling import helper, kernel
from denoisebench.kernels.simd.fixed import Fixed, value_of
from denoisebench.kernels.simd.lanes import LANES, Planes, load, maximum, slots, splat, store, where
from denoisebench.kernels.simd.row_sums import prefetch, sum_along
from denoisebench.kernels.tiles import Offsets, Span, Tile, aligned_empty
from denoisebench.kernels.windows.patches import (
    BAND,
    BATCH,
    Box,
    aligned_range,
    clear,
    later_half,
    push,
    radius_of,
    region_box,
    room_for_columns,
)


class PatchState(NamedTuple):
    """The state of one tile."""

    box: Box
    """The centres of the patches that touch the tile's region."""
    stride: int
    batches: Offsets
    """The first has only the move (0, 0), for each patch's own weight."""
    rows: Offsets
    sizes: Offsets
    rings: Planes
    """The weight of patch (y, x) for move k of batch b is at rows[b, y] + k * sizes[b] + x."""
    sums: Planes
    """Of each patch's weights; once they are complete, 1 over that."""
    largest: Planes
    columns: Planes


def average_patches(
    tile: Tile,
    window: int,
    patch: int,
    weigh: Callable[[PatchState, int], None],
    least_sum: float = 0.0,
    trust: Planes | None = None,
) -> Planes:
    """A patch's own weight is the largest of its others, and a pixel counts by its `trust`.

    `weigh(search, first)` stores the weights of the band from row `first`, for every batch but the
    first, and calls `add_up` on each row. A patch whose weights sum to `least_sum` or less gives
    no estimate, and a pixel without any keeps its value.
    """
    search, radius = _start(tile, window, patch, trust is not None), radius_of(patch)
    totals, shares = tile.like_pixels(), tile.maps()
    values = tile.pixels if trust is None else np.multiply(tile.pixels, trust, tile.like_pixels())
    for first in range(search.box[0] - window // 2, search.box[1], BAND):
        weigh(search, first)
        _normalise(search, first, np.float32(least_sum))
        _add_candidates(values, trust, radius, search, first, totals, shares)
    _divide(tile.pixels, tile.span(tile.region.margin), totals, shares)
    return totals


def _start(tile: Tile, window: int, patch: int, trusting: bool) -> PatchState:
    box, stride = region_box(tile, patch // 2), tile.stride
    batches = np.vstack([(0, 0, 1), later_half(window)])
    dy, _, counts = batches.T
    heights = BAND + patch - 1 + dy
    sizes = heights * stride | LANES
    # Loops overhang into lanes that are dropped, so there is a spare row at either end.
    bounds = np.cumsum([stride, *(sizes * counts), stride])
    rows = bounds[:-2, None] + np.arange(box[1]) % heights[:, None] * stride
    rings = aligned_empty(bounds[-1])
    columns = room_for_columns(tile, patch, 2 * BATCH if trusting else BATCH)
    return PatchState(box, stride, batches, rows, sizes, rings, tile.maps(), tile.maps(), columns)


@helper
def add_up(search: PatchState, batch: int, y: int) -> None:
    """Count a row of weights for the patches at both ends of the batch's moves."""
    dy, dx, count = search.batches[batch]
    for back in range(2):
        start, step = search.rows[batch, y] - back * dx, search.sizes[batch] - back
        for x in aligned_range(search.box[2], search.box[3]):
            p = (y + back * dy) * search.stride + x
            total, largest = load(search.sums, p), load(search.largest, p)
            for k in range(count):
                weight = load(search.rings, start + k * step + x)
                total, largest = total + weight, maximum(largest, weight)
            store(search.sums, p, total)
            store(search.largest, p, largest)


@kernel
def _normalise(search: PatchState, first: int, least: np.float32) -> None:
    top, bottom, left, right = search.box
    for y in range(max(first, top), min(first + BAND, bottom)):
        for x in aligned_range(left, right):
            p = y * search.stride + x
            own = load(search.largest, p)
            total = load(search.sums, p) + own
            store(search.sums, p, 1.0 / where(total > least, total, np.inf))
            # The move (0, 0) is its own opposite, and will be counted twice.
            store(search.rings, search.rows[0, y] + x, 0.5 * own)


@kernel
def _add_candidates(
    values: Planes,
    trust: Planes | None,
    radius: Fixed,
    search: PatchState,
    first: int,
    totals: Planes,
    shares: Planes,
) -> None:
    """For the pixels whose last patch is in this band.

    Each batch has two turns: for its moves, and for their opposites, whose weights are those of
    the patches a move back. The batches that were weighed last are still cached, and go first.
    """
    (top, bottom, left, right), stride, batches, rows, sizes, rings, scales, _, columns = search
    reach = value_of(radius)
    sums = slots(2 * reach + 1, splat(0.0))
    clear(sums, radius)
    top, bottom = max(first - 2 * reach, top), min(first + BAND, bottom)
    coming = 0
    for turn in range(2 * len(batches) - 1, -1, -1):
        batch, back = turn >> 1, turn & 1
        dy, dx, count = batches[batch]
        starts = rows[batch, top - back * dy :]
        for x in aligned_range(left, right):
            for k in range(count):
                shift, plane = k * sizes[batch] - back * (dx + k) + x, columns[k]
                for row in range(bottom - top):
                    place = starts[row] + shift
                    prefetch(rings, place + 2 * LANES)
                    share = load(rings, place) * load(scales, (top + row) * stride + x)
                    store(plane, row * stride + x, push(sums, radius, share))
        if back:
            coming = rows[max(batch - 1, 0), 0]
        for row in range(2 * reach, bottom - top):
            for x in range(left + reach, right - reach, LANES):
                p = (top + row - reach) * stride + x
                total, share_sum = load(totals, p), load(shares, p)
                for k in range(count):
                    # This loop has time to fetch the next batch's rings, a line at each step.
                    prefetch(rings, coming)
                    coming += LANES
                    share = sum_along(columns[k], row * stride + x, radius)
                    q = p + (1 - 2 * back) * (dy * stride + dx + k)
                    total += share * load(values, q)
                    share_sum += share if trust is None else share * load(trust, q)
                store(totals, p, total)
                store(shares, p, share_sum)


@kernel
def _divide(pixels: Planes, span: Span, totals: Planes, shares: Planes) -> None:
    for p in aligned_range(span[0], span[1]):
        share = load(shares, p)
        mean = load(totals, p) / where(share > 0.0, share, 1.0)
        store(totals, p, where(share > 0.0, mean, load(pixels, p)))
