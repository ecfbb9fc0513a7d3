"""The adaptive median filter, the usual baseline under salt and pepper."""

import numpy as np

from denoisebench.core.arrays import Image
from denoisebench.core.ranges import WINDOW
from denoisebench.filters.channelwise import each_channel
from denoisebench.kernels.compiling import kernel
from denoisebench.kernels.simd.lanes import (
    Planes,
    any_lane,
    load,
    maximum,
    minimum,
    splat,
    store,
    where,
)
from denoisebench.kernels.tiles import Offsets, Span, Tile, map_tiles
from denoisebench.kernels.windows.medians import bisected_median
from denoisebench.kernels.windows.three_by_three import sort_nine, window_around
from denoisebench.plugins.declaration import declare_filter


@declare_filter(
    grid={"max_window": [3, 5, 7, 9, 13, 21, 41]},
    ranges={"max_window": WINDOW},
    label="Adaptive median",
    source="Hwang and Haddad 1995",
    basis="our reading",
)
def adaptive_median(image: Image, max_window: int = 9) -> Image:
    """Replace a value u by its window's median if u is the window's least or greatest value.

        the window grows from 3x3 until   least < median < greatest
        result = u if least < u < greatest, else the median

    Hwang and Haddad (1995), from a description of their rule. Two things are our reading: if the
    largest window fails the first test, its median is taken; and colour goes channel by channel.

    Parameters
    ----------
    image : (H, W) or (H, W, 3); uint8, uint16, or float in 0..1.
    max_window : the side of the largest window.
    """
    radius = max_window // 2
    steps = np.abs(np.arange(-radius, radius + 1))
    outwards = np.argsort(np.maximum.outer(steps, steps), axis=None, kind="stable")

    def rule(tile: Tile, plane: Planes, result: Planes) -> None:
        _grow(plane, tile.span(radius), tile.stride, tile.offsets(radius)[outwards], result)

    return map_tiles(each_channel(rule), image, radius)


@kernel
def _grow(plane: Planes, span: Span, stride: int, offsets: Offsets, result: Planes) -> None:
    """`offsets` go outwards, so that the first side * side of them make up a window."""
    for p in range(*span):
        value = load(plane, p)
        ranks = sort_nine(window_around(value, plane, p, stride))
        low, median, high = ranks[0], ranks[4], ranks[8]
        chosen = where((low < value) & (value < high), value, median)
        growing = (median <= low) | (median >= high)
        # Counting the extremes tells whether the median is one, without finding it.
        lows = highs = splat(0.0)
        side, counted = 3, 0
        while any_lane(growing) and side * side <= len(offsets):
            size = side * side
            for offset in offsets[counted:size]:
                other = load(plane, p + offset)
                lows = where(other < low, 1.0, lows + where(other > low, 0.0, 1.0))
                highs = where(other > high, 1.0, highs + where(other < high, 0.0, 1.0))
                low, high = minimum(low, other), maximum(high, other)
            still = growing & (maximum(lows, highs) > size // 2)
            settled = growing & (maximum(lows, highs) <= size // 2)
            chosen = where(still, where(lows > highs, low, high), where(settled, value, chosen))
            replaced = settled & ((value <= low) | (value >= high))
            if any_lane(replaced):
                chosen = where(replaced, bisected_median(plane, p, offsets[:size]), chosen)
            growing, side, counted = still, side + 2, size
        store(result, p, chosen)
