"""Fuzzy peer group averaging, FPGA."""

import inspect
from collections.abc import Iterator

import numpy as np

from denoisebench.core.arrays import Image
from denoisebench.core.ranges import FRACTION, POSITIVE, Whole
from denoisebench.filters.vector.selection import vector_median
from denoisebench.kernels.compiling import kernel
from denoisebench.kernels.maths import LOG2_E, distance, weighted_mean
from denoisebench.kernels.scoring import Errors, Scorer, Sheet, tally_span
from denoisebench.kernels.simd.lanes import (
    Planes,
    exp2,
    load,
    maximum,
    slots,
    splat,
    store,
    where,
)
from denoisebench.kernels.simd.networks import Network, apply, sorting
from denoisebench.kernels.tiles import Offsets, Span, Tile, map_tiles, plain
from denoisebench.plugins.declaration import Sweep, declare_filter


def _medians(image: Image, window: int) -> Image:
    return plain(inspect.unwrap(vector_median)(image, window))


def _results(
    tile: Tile, medians: Image, window: int, scale: float, thresholds: list[float]
) -> Iterator[Planes]:
    """Yield the result for each threshold, in one array that the next overwrites."""
    radius, rate = window // 2, np.float32(-LOG2_E / max(scale, 1e-10))
    rule = tile.offsets(radius), sorting(window**2 - 1, window**2 - 1), rate
    spare, certainties = Tile(medians, tile.region).pixels, tile.maps()
    repaired, result = tile.like_pixels(), tile.like_pixels()
    _find_groups(tile.pixels, tile.span(radius), *rule, False, certainties, result)
    for threshold in thresholds:
        _repair(tile.pixels, tile.span(radius), certainties, float(threshold), spare, repaired)
        _find_groups(repaired, tile.span(2 * radius), *rule, True, certainties, result)
        yield result


def _score_threshold(
    scorer: Scorer, image: Image, window: int, scale: float, threshold: list[float]
) -> list[Errors]:
    """Score many thresholds, reusing the vector medians and the first groups."""
    medians = scorer.remembered(image, (_medians, window), lambda: _medians(image, window))

    def stage(tile: Tile, sheet: Sheet) -> None:
        for index, result in enumerate(_results(tile, medians, window, scale, threshold)):
            tally_span(result, tile.span(window - 1), sheet, index)

    return scorer.tiles(stage, image, window - 1, len(threshold))


@declare_filter(
    grid={
        "window": [3, 5, 7],
        "scale": [25, 60, 120, 250, 500, 1000, 2500],
        "threshold": [0.003, 0.03, 0.1, 0.2, 0.35, 0.55, 0.8, 0.95],
    },
    ranges={"window": Whole(3, 9, odd=True), "scale": POSITIVE, "threshold": FRACTION},
    label="FPGA",
    source="Morillas, Gregori and Hervas 2009",
    basis="our reading",
    sweep=Sweep("threshold", _score_threshold),
)
def fuzzy_peer_group(
    image: Image, window: int = 3, scale: float = 120.0, threshold: float = 0.2
) -> Image:
    """Replace pixels that have no good peer group by the vector median, then average each group.

        C_1 >= ... >= C_(n-1) are exp(-|x_i - x| / scale) for the n - 1 neighbours of x
        a_m = 1 + C_1 + ... + C_m
        L_m = (a_m - 1) (2n - 1 - a_m) / (n - 1)^2

    The peer group is x and its m likest neighbours, for the m with the greatest C_m L_m. If that
    is below `threshold`, x is an impulse. The result is the group's mean under the weights C,
    which is 1 for x. Morillas, Gregori and Hervas (2009), as one third party implements it. Our
    reading: all impulses are replaced first, and the groups are then found anew.

    Parameters
    ----------
    image : (H, W) or (H, W, 3); uint8, uint16, or float in 0..1.
    window : the side of the square window, up to 9. The source uses 3.
    scale : the scale of Euclidean colour distances, on 0..255; the source's F_sigma.
    threshold : from 0 to 1; the source's F_t.
    """
    medians = _medians(image, window)

    def stage(tile: Tile) -> Planes:
        return next(_results(tile, medians, window, scale, [threshold]))

    return map_tiles(stage, image, window - 1)


@kernel
def _find_groups(
    pixels: Planes,
    span: Span,
    offsets: Offsets,
    order: Network,
    rate: np.float32,
    average: bool,
    certainties: Planes,
    means: Planes,
) -> None:
    """Store each group's mean if `average`, and else its C_m L_m."""
    count = len(offsets) - 1
    likeness, ranked = slots(len(offsets), splat(0.0)), slots(len(offsets), splat(0.0))
    for p in range(*span):
        centre = load(pixels, p)
        for k in range(len(offsets)):
            likeness[k] = distance(centre, load(pixels, p + offsets[k]))
        for k in range(len(offsets)):
            ranked[k] = likeness[k] = exp2(rate * likeness[k])
        ranked[count // 2] = ranked[count]  # the centre is not ranked
        apply(order, ranked)
        share, best, cutoff = splat(0.0), splat(0.0), splat(1.0)
        for k in range(count - 1, -1, -1):
            share += ranked[k] * (1 / count)
            certainty = ranked[k] * share * (2.0 - share)
            cutoff = where(certainty >= best, ranked[k], cutoff)
            best = maximum(best, certainty)
        if average:
            for k in range(len(offsets)):
                likeness[k] = where(likeness[k] >= cutoff, likeness[k], 0.0)
            store(means, p, weighted_mean(pixels, p, offsets, likeness))
        else:
            store(certainties, p, best)


@kernel
def _repair(
    pixels: Planes, span: Span, certainties: Planes, least: float, medians: Planes, result: Planes
) -> None:
    for p in range(*span):
        store(result, p, where(load(certainties, p) < least, load(medians, p), load(pixels, p)))
