"""What the vector filters share: each window pixel's summed distance or angle to all the others.

For a window x_1..x_n and a measure m, the sum of x_i is the sum over j != i of m(x_i, x_j).
The measure between two pixels is taken once, and serves both in all windows that hold them.
"""

import math
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import DTypeLike

from denoisebench.core.arrays import Image
from denoisebench.core.ranges import Whole
from denoisebench.kernels.compiling import helper, kernel
from denoisebench.kernels.maths import LOG2_E, distance, squared_distance
from denoisebench.kernels.scoring import Errors, Scorer, Sheet
from denoisebench.kernels.simd.lanes import (
    LANES,
    Lanes,
    Planes,
    Scalar,
    Slots,
    channel_sum,
    exp2,
    load,
    maximum,
    splat,
    sqrt,
    store,
    where,
)
from denoisebench.kernels.tiles import Offsets, Span, Tile, aligned_zeros, map_tiles

VECTOR_WINDOW = Whole(3, 15, odd=True)
L1, L2, ANGLE, DISSIMILARITY, REMOTENESS = range(5)
GREY_ANGLE = math.pi / 2 / 255
"""Grey pixels all point one way, so their difference stands in: black to white is a right angle."""

# Sums this close count as equal, so that rounding does not break a tie.
_TIE = 1e-6
_TILE_SHAPE = (64, 272)
# asin(z) / z as a polynomial in z^2 up to 1/2, lowest power first.
_ARCSINE = (1.0, 0.166669, 0.0748896, 0.0464357, 0.0168047, 0.0756804, -0.0906601, 0.1101613)

Window = tuple[Planes, Span, Offsets]
"""A tile's pixels, the positions to filter, and the offsets of a window."""
Source = tuple[Planes, int, int, Scalar]
"""What is measured and its stride; which measure, and its rate."""


def map_windows(
    rule: Callable[..., None],
    image: Image,
    window: int,
    measures: tuple[int, ...],
    *arguments: Any,
    beta: float = 0.0,
    dtype: DTypeLike | None = None,
) -> Image:
    """Run the kernel `rule(window, *sums, *arguments, result)`, with sums for each measure."""
    radius = window // 2

    def stage(tile: Tile) -> Planes:
        sums = [_sums(tile, radius, measure, beta) for measure in measures]
        result = tile.like_pixels()
        rule(_window(tile, radius), *sums, *arguments, result)
        return result

    return map_tiles(stage, image, radius, dtype, _TILE_SHAPE, aligned=True)


def tally_windows(
    rule: Callable[..., None],
    scorer: Scorer,
    image: Image,
    window: int,
    measure: int,
    *arguments: Any,
) -> list[Errors]:
    """Run `rule(window, sums, *arguments, sheet)`: a result for each of the last argument."""
    radius = window // 2

    def stage(tile: Tile, sheet: Sheet) -> None:
        rule(_window(tile, radius), _sums(tile, radius, measure, 0.0), *arguments, sheet)

    return scorer.tiles(stage, image, radius, len(arguments[-1]), _TILE_SHAPE, aligned=True)


def _window(tile: Tile, radius: int) -> Window:
    return tile.pixels, tile.span(radius), tile.offsets(radius)


def remoteness_rate(beta: float) -> np.float32:
    return np.float32(-LOG2_E * min(beta, 1e20))


def _sums(tile: Tile, radius: int, measure: int, beta: float) -> Planes:
    features, side = tile.pixels, 2 * radius + 1
    if measure in (L2, ANGLE) and features.ndim == 1:
        measure = L1
    elif measure == ANGLE:
        features = tile.like_pixels()
        _directions(tile.pixels, tile.span(0), features)
    sums, runs = tile.unset(side**2), aligned_zeros(4 + side, side, tile.stride + 2 * LANES)
    sums[:, tile.size :] = 0
    _sum_measures((features, tile.stride, measure, remoteness_rate(beta)), tile.size, runs, sums)
    return sums


@kernel
def _directions(pixels: Planes, span: Span, units: Planes) -> None:
    """Black has no direction, and is taken to point along the grey axis."""
    for p in range(*span):
        pixel = load(pixels, p)
        pixel = where(length(pixel) > 1e-6, pixel, 1.0)
        store(units, p, pixel / length(pixel))


@helper
def length(pixel: Lanes) -> Lanes:
    return sqrt(channel_sum(pixel * pixel))


@helper
def measure_between(measure: int, rate: Scalar, x: Lanes, y: Lanes) -> Lanes:
    if measure == L2:
        return distance(x, y)
    if measure == ANGLE:
        # From the chord between unit vectors: unlike arccos, this is exact for small angles.
        square, series = squared_distance(x, y), splat(_ARCSINE[7])
        for power in range(6, -1, -1):
            series = series * (0.25 * square) + _ARCSINE[power]
        return sqrt(square) * series
    if measure == DISSIMILARITY:
        # cos(angle) * (1 - ||x| - |y|| / max(|x|, |y|)) equals x.y / max(|x|, |y|)^2.
        longer = maximum(channel_sum(x * x), channel_sum(y * y))
        return (longer - channel_sum(x * y)) / maximum(longer, 1e-12)
    city_block = channel_sum(abs(x - y))
    return city_block if measure == L1 else -exp2(rate * city_block)


@kernel
def _sum_measures(source: Source, size: int, runs: Planes, sums: Planes) -> None:
    """Plane k gets, at each pixel, its sum within the window of which it is the k-th pixel.

    A sum is put together from runs that lead away from the pixel, so nothing is ever subtracted.
    Each row meets those above it in turn. It gains a run upwards, and they gain one downwards.
    `runs` has four stacks of lines for the two rows that meet, then one for each row above.
    """
    stride, side = source[1], runs.shape[1]
    for lower in range(0, size, stride):
        for dy in range(side):
            upper = lower - dy * stride
            # Windows that leave the tile get stale runs, but nobody asks for those.
            for way in range(0 if upper < 0 else 2 if dy else 1):
                first, second = (upper, lower) if way else (lower, upper)
                _run_along(source, first, second, runs[2 * way], runs[2 * way + 1])
            for k in range(side):
                left, right = runs[3 if dy else 1, k], runs[0, side - 1 - k]
                above, total = sums[max(dy - 1, 0) * side + k], sums[dy * side + k]
                for x in range(0, stride, LANES):
                    row = load(left, LANES + x - k) + load(right, LANES + x)
                    store(total, lower + x, row + load(above, lower + x) if dy else row)
            for k in range(side if dy and upper >= 0 else 0):
                left, right = runs[1, k], runs[2, side - 1 - k]
                below, total = runs[4 + upper // stride % side, k], sums[(side - 1 - dy) * side + k]
                for x in range(0, stride, LANES):
                    row = load(left, LANES + x - k) + load(right, LANES + x)
                    store(below, x, row + load(below, x) if dy > 1 else row)
                    store(total, upper + x, load(total, upper + x) + load(below, x))


@helper
def _run_along(
    source: Source, first: int, second: int, rightwards: Planes, leftwards: Planes
) -> None:
    """Sum the measures between the rows that start at `first` and `second`. At LANES + x,

    rightwards[d] is from pixel x of the first to pixels x + 1 .. x + d of the second, and
    leftwards[d] is from pixel x + d of the second to pixels x .. x + d of the first.
    """
    features, stride, measure, rate = source
    for d in range(len(leftwards)):
        for x in range(0, stride, LANES):
            here, there = load(features, first + x), load(features, second + x + d)
            value, at = measure_between(measure, rate, here, there), LANES + x
            if d:
                store(rightwards[d], at, load(rightwards[d - 1], at) + value)
                store(leftwards[d], at, load(leftwards[d - 1], at + 1) + value)
            else:
                store(leftwards[0], at, splat(0.0) if first == second else value)


@helper
def read_sums(sums: Planes, p: int, offsets: Offsets, values: Slots) -> None:
    for k in range(len(offsets)):
        values[k] = load(sums[k], p + offsets[k])


@helper
def least(pixels: Planes, p: int, offsets: Offsets, values: Slots) -> Lanes:
    """Return the window pixel with the least value. Ties go to the centre, then to the first."""
    chosen, best = load(pixels, p), values[len(offsets) // 2]
    for k in range(len(offsets)):
        better = values[k] < best - _TIE * abs(best)
        chosen = where(better, load(pixels, p + offsets[k]), chosen)
        best = where(better, values[k], best)
    return chosen
