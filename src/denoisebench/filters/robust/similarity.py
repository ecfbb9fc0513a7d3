"""The robust local similarity filter, RLSF."""

import numpy as np

from denoisebench.core.arrays import Image
from denoisebench.core.ranges import POSITIVE, WINDOW
from denoisebench.filters.robust.distance import ALPHA
from denoisebench.kernels.compiling import helper, kernel
from denoisebench.kernels.maths import (
    gaussian_decay,
    soft_average,
    squared_distance,
    subtract_least,
)
from denoisebench.kernels.scoring import Errors, Scorer, Sheet, tally
from denoisebench.kernels.simd.lanes import (
    LANES,
    Lanes,
    Planes,
    Slots,
    load,
    minimum,
    slots,
    splat,
    store,
    zero_like,
)
from denoisebench.kernels.tiles import Offsets, Span, Tile, aligned_zeros, map_tiles
from denoisebench.plugins.declaration import Sweep, declare_filter

# So many positions are prepared together: few enough for their sums to stay in the cache.
_BATCH = 16 * LANES
# A line of sums has room for the widest window's overhang, in an odd number of cache lines.
_LINE = _BATCH + 3 * LANES

WindowState = tuple[Planes, int, int, int, Planes]
"""A tile's pixels and stride, the window's radius, alpha, and a line for each window pixel."""


def score_sigma(
    scorer: Scorer, image: Image, window: int, sigma: list[float], alpha: int
) -> list[Errors]:
    """Score many values of sigma at once, since the distances do not depend on it."""
    radius, rates = window // 2, np.array([gaussian_decay(value) / alpha for value in sigma])

    def stage(tile: Tile, sheet: Sheet) -> None:
        span, offsets = tile.span(radius + 1), tile.offsets(radius)
        _tally_averages(_search(tile, radius, alpha), span, offsets, rates, sheet)

    return scorer.tiles(stage, image, radius + 1, len(sigma))


@declare_filter(
    grid={
        "window": [3, 5, 7, 9, 11, 13],
        "sigma": [4, 8, 14, 24, 40, 70, 120],
        "alpha": [1, 2, 3, 4, 6, 9],
    },
    ranges={"window": WINDOW, "sigma": POSITIVE, "alpha": ALPHA},
    label="RLSF",
    source="Smolka and Kusnik 2015, doi:10.1007/s11760-015-0830-0",
    basis="our reading",
    sweep=Sweep("sigma", score_sigma),
)
def robust_local_similarity(
    image: Image, window: int = 5, sigma: float = 40.0, alpha: int = 4
) -> Image:
    """Average each window under weights of likeness to the 3x3 pixels W at its centre.

        R(y) = the mean of the alpha smallest |I(y) - I(z)|^2 over z in W
        w(y) = exp(-R(y) / (2 sigma^2))

    No weight rests on the centre alone, so an impulse there does no harm. Smolka and Kusnik
    (2015), of which we have the abstract. The formula is our reading: it is one step of the same
    authors' `robust_mean_shift`, whose code is public. The defaults are ours.

    Parameters
    ----------
    image : (H, W) or (H, W, 3); uint8, uint16, or float in 0..1.
    window : the side of the square block that is averaged.
    sigma : the scale of Euclidean colour distances, on 0..255.
    alpha : how many pixels of W a pixel must resemble, from 1 to 9.
    """
    radius, rate = window // 2, float(gaussian_decay(sigma) / alpha)

    def stage(tile: Tile) -> Planes:
        span, offsets, result = tile.span(radius + 1), tile.offsets(radius), tile.like_pixels()
        _average(_search(tile, radius, alpha), span, offsets, rate, result)
        return result

    return map_tiles(stage, image, radius + 1)


def _search(tile: Tile, radius: int, alpha: int) -> WindowState:
    return tile.pixels, tile.stride, radius, alpha, aligned_zeros((2 * radius + 1) ** 2 * _LINE)


@helper
def _find_energies(
    search: WindowState, span: Span, p: int, offsets: Offsets, energies: Slots
) -> None:
    """alpha R for each window pixel, less the least of them. Call it for each p in turn."""
    pixels, stride, radius, alpha, lines = search
    side, place = 2 * radius + 1, (p - span[0]) % _BATCH
    if alpha == 9:
        # But for a constant, the sum of all nine is nine times the squared distance to their mean.
        total = zero_like(load(pixels, p))
        for k in range(9):
            total += load(pixels, p + (k // 3 - 1) * stride + k % 3 - 1)
        for k in range(len(offsets)):
            energies[k] = squared_distance(9 * load(pixels, p + offsets[k]), total) * (1 / 9)
    else:
        if place == 0:
            _fill_lines(search, p - radius, min(_BATCH, span[1] - p) + 2 * radius)
        for y in range(side):
            for x in range(side):
                energies[y * side + x] = load(lines, (y * side + x) * _LINE + place + x)
    subtract_least(energies, len(offsets))


@helper
def _fill_lines(search: WindowState, first: int, count: int) -> None:
    """Line k gets, at each pixel y, alpha R(y) in the window of which y is the k-th pixel.

    The windows in a row that hold y share the columns of their W. So each column is reduced once,
    to the sums of its 1, 2 and 3 least squares. The least sum of n squares from several columns
    is then the best way to split n between them.
    """
    pixels, stride, radius, alpha, lines = search
    side = 2 * radius + 1
    strip, columns = slots(3 * (side + 2), load(pixels, 0)), slots(3 * (side + 2), splat(0.0))
    # For a pair of columns, the least sums of -3 to 6 squares. Those that cannot be are infinite.
    pairs = slots(10 * radius + 13, splat(0.0))
    for k in range(10 * radius + 13):
        pairs[k] = splat(0.0 if k % 10 == 3 else np.inf)
    for place in range(0, count, LANES):
        for x in range(side + 2):
            for y in range(3):
                strip[3 * x + y] = load(pixels, first + place + (y - 1) * stride + radius + 1 - x)
        for y in range(side):
            colour = load(pixels, first + place + (y - radius) * stride)
            for x in range(side + 2):
                _reduce_column(colour, strip, 3 * x, columns)
            for x in range(radius + 1):
                _join_columns(columns, 6 * x + 3, pairs, 10 * x + 3)
            for x in range(side):
                # A pair serves two windows: one with the column before it, one with that after.
                pair, column = 10 * (x // 2) + 3 + alpha, 3 * x + 6 * (x % 2)
                least = pairs[pair]
                for k in range(3):
                    least = minimum(least, pairs[pair - 1 - k] + columns[column + k])
                store(lines, (y * side + x) * _LINE + place, least)


@helper
def _reduce_column(colour: Lanes, strip: Slots, at: int, columns: Slots) -> None:
    a = squared_distance(colour, strip[at])
    b = squared_distance(colour, strip[at + 1])
    c = squared_distance(colour, strip[at + 2])
    one, two = minimum(a, b), a + b
    columns[at], columns[at + 1], columns[at + 2] = minimum(one, c), minimum(two, one + c), two + c


@helper
def _join_columns(columns: Slots, at: int, pairs: Slots, into: int) -> None:
    a1, a2, a3 = columns[at], columns[at + 1], columns[at + 2]
    b1, b2, b3 = columns[at + 3], columns[at + 4], columns[at + 5]
    pairs[into + 1] = minimum(a1, b1)
    pairs[into + 2] = minimum(minimum(a2, b2), a1 + b1)
    pairs[into + 3] = minimum(minimum(a3, b3), minimum(a2 + b1, a1 + b2))
    pairs[into + 4] = minimum(minimum(a3 + b1, a1 + b3), a2 + b2)
    pairs[into + 5] = minimum(a3 + b2, a2 + b3)
    pairs[into + 6] = a3 + b3


@kernel
def _average(
    search: WindowState, span: Span, offsets: Offsets, rate: float, result: Planes
) -> None:
    energies = slots(len(offsets), splat(0.0))
    for p in range(*span):
        _find_energies(search, span, p, offsets, energies)
        store(result, p, soft_average(search[0], p, offsets, energies, rate))


@kernel
def _tally_averages(
    search: WindowState, span: Span, offsets: Offsets, rates: Planes, sheet: Sheet
) -> None:
    energies = slots(len(offsets), splat(0.0))
    for p in range(*span):
        _find_energies(search, span, p, offsets, energies)
        for result in range(len(rates)):
            tally(sheet, result, p, soft_average(search[0], p, offsets, energies, rates[result]))
