"""The directional weighted median filter, DWM."""

from collections.abc import Iterator

import numpy as np

from denoisebench.core.arrays import Image
from denoisebench.core.ranges import FRACTION, ITERATIONS, NOT_NEGATIVE
from denoisebench.filters.channelwise import each_channel
from denoisebench.filters.iterating import after, sweep_iterations
from denoisebench.filters.switching.directions import Steps, line_steps, line_sum
from denoisebench.kernels.compiling import helper, kernel
from denoisebench.kernels.simd.lanes import (
    Lanes,
    Planes,
    any_lane,
    load,
    minimum,
    splat,
    store,
    where,
)
from denoisebench.kernels.tiled_image import TiledImage
from denoisebench.kernels.tiles import Span, Tile
from denoisebench.kernels.windows.three_by_three import clamp, sort_nine, sort_two, window_around
from denoisebench.plugins.declaration import declare_filter


def _passes(image: Image, threshold: float, decay: float) -> Iterator[TiledImage]:
    state = TiledImage(image, 2)
    while True:
        state.advance(each_channel(_rule, float(threshold)))
        threshold *= decay
        yield state


@declare_filter(
    grid={
        "threshold": [30, 80, 170, 300, 510, 900, 1500],
        "decay": [0.02, 0.2, 0.35, 0.5, 0.65, 0.8, 0.9, 1],
        "iterations": [1, 2, 3, 4, 5, 6, 8, 10],
    },
    ranges={"threshold": NOT_NEGATIVE, "decay": FRACTION, "iterations": ITERATIONS},
    label="DWM",
    source="Dong and Xu 2007",
    basis="our reading",
    sweep=sweep_iterations(_passes),
)
def directional_weighted_median(
    image: Image, threshold: float = 510.0, decay: float = 0.8, iterations: int = 8
) -> Image:
    """Replace a value u that continues none of the four lines through it by a weighted median.

        d = the sum of w |u_i - u| over a line's 4 other pixels in the 5x5 window,
            with w = 2 for the two adjacent ones and 1 for the outer two
        u is an impulse if the least d exceeds the threshold

    It then becomes the median of its 3x3 window, in which the two pixels on the line of least
    standard deviation count twice. Dong and Xu (2007), as third parties implement it. Our
    reading: that median's window, which includes u; passes that are not recursive; and colour
    filtered channel by channel.

    Parameters
    ----------
    image : (H, W) or (H, W, 3); uint8, uint16, or float in 0..1.
    threshold : the first pass's limit on d, for values on 0..255.
    decay : the factor on the threshold from one pass to the next.
    iterations : the number of passes.
    """
    return after(iterations, _passes(image, threshold, decay))


def _rule(tile: Tile, plane: Planes, result: Planes, threshold: float) -> None:
    _replace_impulses(plane, tile.span(2), line_steps(tile.stride), threshold, result)


@kernel
def _replace_impulses(
    plane: Planes, span: Span, steps: Steps, threshold: float, result: Planes
) -> None:
    for p in range(*span):
        value, least = load(plane, p), splat(np.inf)
        for step in steps:
            least = minimum(least, line_sum(plane, p, step))
        if any_lane(least > threshold):
            value = where(least > threshold, _weighted_median(plane, p, steps), value)
        store(result, p, value)


@helper
def _weighted_median(plane: Planes, p: int, steps: Steps) -> Lanes:
    least, first, second = splat(np.inf), splat(0.0), splat(0.0)
    for step in steps:
        before, behind = load(plane, p - step), load(plane, p + step)
        a, b = load(plane, p - 2 * step) - before, load(plane, p + 2 * step) - before
        c = behind - before
        # 16 times the variance: exact for whole grey levels, so that ties go to the first line.
        spread = 4.0 * (a * a + b * b + c * c) - (a + b + c) * (a + b + c)
        first, second = where(spread < least, before, first), where(spread < least, behind, second)
        least = minimum(least, spread)
    # Two more values move the median of nine by one rank at most.
    ranks = sort_nine(window_around(load(plane, p), plane, p, steps[1]))
    low, high = sort_two(first, second)
    return clamp(clamp(ranks[4], low, high), ranks[3], ranks[5])
