"""Fuzzy peer group averaging, FPGA."""

import numpy as np

from denoisebench.core.arrays import Image
from denoisebench.core.ranges import FRACTION, POSITIVE, Whole
from denoisebench.kernels.compiling import helper, kernel
from denoisebench.kernels.lanes import (
    Lanes,
    Planes,
    Slots,
    any_lane,
    exp2,
    load,
    maximum,
    minimum,
    slots,
    splat,
    store,
    where,
)
from denoisebench.kernels.maths import LOG2_E, distance, insert_sorted
from denoisebench.kernels.tiles import Offsets, Span, Tile, map_tiles
from denoisebench.plugins.declaration import declare_filter

# Sums of distances this close are a tie, which rounding must not decide.
_TIE = 1 - 1e-6


@declare_filter(
    grid={
        "window": [3, 5, 7],
        "scale": [25, 60, 120, 250, 500, 1000, 2500],
        "threshold": [0.03, 0.1, 0.2, 0.35, 0.55, 0.8, 0.95],
    },
    ranges={"window": Whole(3, 9, odd=True), "scale": POSITIVE, "threshold": FRACTION},
    label="FPGA",
    source="Morillas, Gregori and Hervas 2009",
    basis="our reading",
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
    radius, rate = window // 2, np.float32(-LOG2_E / max(scale, 1e-10))

    def stage(tile: Tile) -> Planes:
        repaired, result = tile.like_pixels(), tile.like_pixels()
        offsets = tile.offsets(radius, centre=False)
        _replace_impulses(tile.pixels, tile.span(radius), offsets, rate, float(threshold), repaired)
        _average_groups(repaired, tile.span(2 * radius), offsets, rate, result)
        return result

    return map_tiles(stage, image, 2 * radius)


@helper
def _find_group(
    pixels: Planes, p: int, offsets: Offsets, rate: np.float32, likeness: Slots, ranked: Slots
) -> tuple[Lanes, Lanes]:
    """The greatest C_m L_m, and that C_m. Leaves each neighbour's C in `likeness`."""
    count, centre = len(offsets), load(pixels, p)
    for k in range(count):
        likeness[k] = exp2(rate * distance(centre, load(pixels, p + offsets[k])))
        insert_sorted(ranked, k, count, likeness[k])
    share, best, cutoff = splat(0.0), splat(0.0), splat(1.0)
    for k in range(count - 1, -1, -1):
        share += ranked[k] * (1 / count)
        certainty = ranked[k] * share * (2.0 - share)
        cutoff = where(certainty >= best, ranked[k], cutoff)
        best = maximum(best, certainty)
    return best, cutoff


@helper
def _vector_median(pixels: Planes, p: int, offsets: Offsets, sums: Slots) -> Lanes:
    """The pixel with the least sum of distances; ties go to the centre, then in raster order."""
    median, least = load(pixels, p), splat(0.0)
    for k in range(len(offsets)):
        pixel = load(pixels, p + offsets[k])
        total = distance(median, pixel)
        least += total
        for j in range(k):
            gap = distance(pixel, load(pixels, p + offsets[j]))
            sums[j] = sums[j] + gap
            total += gap
        sums[k] = total
    for k in range(len(offsets)):
        median = where(sums[k] < _TIE * least, load(pixels, p + offsets[k]), median)
        least = minimum(least, sums[k])
    return median


@kernel
def _replace_impulses(
    pixels: Planes, span: Span, offsets: Offsets, rate: np.float32, threshold: float, result: Planes
) -> None:
    likeness, scratch = slots(len(offsets), splat(0.0)), slots(len(offsets), splat(0.0))
    for p in range(*span):
        pixel = load(pixels, p)
        impulse = _find_group(pixels, p, offsets, rate, likeness, scratch)[0] < threshold
        if any_lane(impulse):
            pixel = where(impulse, _vector_median(pixels, p, offsets, scratch), pixel)
        store(result, p, pixel)


@kernel
def _average_groups(
    pixels: Planes, span: Span, offsets: Offsets, rate: np.float32, result: Planes
) -> None:
    likeness, ranked = slots(len(offsets), splat(0.0)), slots(len(offsets), splat(0.0))
    for p in range(*span):
        cutoff = _find_group(pixels, p, offsets, rate, likeness, ranked)[1]
        total, weights = load(pixels, p), splat(1.0)
        for k in range(len(offsets)):
            weight = where(likeness[k] >= cutoff, likeness[k], 0.0)
            total += weight * load(pixels, p + offsets[k])
            weights += weight
        store(result, p, total / weights)
