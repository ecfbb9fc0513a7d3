"""What the vector filters share: each window pixel's summed distance or angle to all the others.

For a window x_1..x_n and a measure m, the sum of x_i is the sum over j != i of m(x_i, x_j).
A pixel's measures to its surroundings are taken once and serve all n windows that hold it.
"""

import math
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import DTypeLike

from denoisebench.core.arrays import Image
from denoisebench.core.ranges import Whole
from denoisebench.kernels.compiling import helper, kernel
from denoisebench.kernels.lanes import (
    Lanes,
    Planes,
    Scalar,
    Slots,
    channel_sum,
    exp2,
    load,
    maximum,
    slots,
    splat,
    sqrt,
    store,
    where,
)
from denoisebench.kernels.maths import LOG2_E, distance, squared_distance
from denoisebench.kernels.scoring import Errors, Judge, Sheet
from denoisebench.kernels.tiles import Offsets, Span, Tile, map_tiles

VECTOR_WINDOW = Whole(3, 15, odd=True)
L1, L2, ANGLE, DISSIMILARITY, REMOTENESS = range(5)
GREY_ANGLE = math.pi / 2 / 255
"""Grey pixels all point one way, so their difference stands in: black to white is a right angle."""

# Sums this close count as equal, so that rounding does not break a tie.
_TIE = 1e-6
_TILE_SHAPE = (64, 256)
# asin(z) / z as a polynomial in z^2 up to 1/2, lowest power first.
_ARCSINE = (1.0, 0.166669, 0.0748896, 0.0464357, 0.0168047, 0.0756804, -0.0906601, 0.1101613)

Window = tuple[Planes, Span, Offsets]
"""A tile's pixels, the positions to filter, and the offsets of a window."""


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

    return map_tiles(stage, image, 3 * radius, dtype, _TILE_SHAPE)


def tally_windows(
    rule: Callable[..., None],
    judge: Judge,
    image: Image,
    window: int,
    measure: int,
    *arguments: Any,
) -> list[Errors]:
    """Run `rule(window, sums, *arguments, sheet)`: a result for each of the last argument."""
    radius = window // 2

    def stage(tile: Tile, sheet: Sheet) -> None:
        rule(_window(tile, radius), _sums(tile, radius, measure, 0.0), *arguments, sheet)

    return judge.tiles(stage, image, 3 * radius, len(arguments[-1]), _TILE_SHAPE)


def _window(tile: Tile, radius: int) -> Window:
    return tile.pixels, tile.span(3 * radius), tile.offsets(radius)


def remoteness_rate(beta: float) -> np.float32:
    return np.float32(-LOG2_E * min(beta, 1e20))


def _sums(tile: Tile, radius: int, measure: int, beta: float) -> Planes:
    features = tile.pixels
    if measure == ANGLE and features.ndim == 1:
        measure = L1
    elif measure == ANGLE:
        features = tile.like_pixels()
        _directions(tile.pixels, tile.span(0), features)
    sums, span = tile.maps((2 * radius + 1) ** 2), tile.span(2 * radius)
    _sum_measures(features, span, tile.stride, radius, measure, remoteness_rate(beta), sums)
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
def _sum_measures(
    features: Planes, span: Span, stride: int, radius: int, measure: int, rate: Scalar, sums: Planes
) -> None:
    """Plane k gets, at each pixel, its sum within the window of which it is the k-th pixel."""
    side, reach = 2 * radius + 1, 2 * radius
    line, boxes = slots(2 * reach + 1, splat(0.0)), slots(side, splat(0.0))
    rows = slots((2 * reach + 1) * side, splat(0.0))
    for q in range(*span):
        pixel = load(features, q)
        for y in range(2 * reach + 1):
            for x in range(2 * reach + 1):
                other = load(features, q + (y - reach) * stride + x - reach)
                line[x] = measure_between(measure, rate, pixel, other)
            if y == reach:
                line[reach] = splat(0.0)
            _slide(line, 0, 1, side, rows, y * side)
        for x in range(side):
            _slide(rows, x, side, side, boxes, 0)
            for y in range(side):
                store(sums[y * side + x], q, boxes[y])


@helper
def _slide(values: Slots, first: int, step: int, side: int, sums: Slots, into: int) -> None:
    """Sums of `side` values in a row of 2 side - 1: the k-th has the middle one in place k.

    Each is a run leftwards from the middle plus one rightwards, so nothing is ever subtracted.
    """
    middle = first + (side - 1) * step
    run = splat(0.0)
    for k in range(side):
        run += values[middle - k * step]
        sums[into + k] = run
    run = splat(0.0)
    for k in range(1, side):
        run += values[middle + k * step]
        sums[into + side - 1 - k] += run


@helper
def read_sums(sums: Planes, p: int, offsets: Offsets, values: Slots) -> None:
    for k in range(len(offsets)):
        values[k] = load(sums[k], p + offsets[k])


@helper
def least(pixels: Planes, p: int, offsets: Offsets, values: Slots) -> Lanes:
    """The window pixel with the least value. Ties go to the centre, then to the first."""
    chosen, best = load(pixels, p), values[len(offsets) // 2]
    for k in range(len(offsets)):
        better = values[k] < best - _TIE * abs(best)
        chosen = where(better, load(pixels, p + offsets[k]), chosen)
        best = where(better, values[k], best)
    return chosen
