"""Fuzzy peer group averaging, FPGA."""

import numpy as np

from denoisebench.core.arrays import Image
from denoisebench.core.ranges import FRACTION, POSITIVE, Whole
from denoisebench.filters.iterating import STATE
from denoisebench.filters.vector.ordering import L2, Window, least, map_windows, read_sums
from denoisebench.kernels.compiling import helper, kernel
from denoisebench.kernels.lanes import (
    Lanes,
    Planes,
    Slots,
    any_lane,
    exp2,
    load,
    maximum,
    slots,
    splat,
    store,
    where,
)
from denoisebench.kernels.maths import LOG2_E, distance, weighted_mean
from denoisebench.kernels.networks import Network, apply, sorting
from denoisebench.kernels.tiles import Tile, map_tiles
from denoisebench.plugins.declaration import declare_filter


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
    order = sorting(window**2 - 1, window**2 - 1)
    arguments = (order, rate, float(threshold))
    repaired = map_windows(_replace_impulses, image, window, (L2,), *arguments, dtype=STATE)

    def stage(tile: Tile) -> Planes:
        result = tile.like_pixels()
        _average_groups((tile.pixels, tile.span(radius), tile.offsets(radius)), order, rate, result)
        return result

    return map_tiles(stage, repaired, radius, image.dtype)


@helper
def _find_group(
    window: Window, p: int, order: Network, rate: np.float32, likeness: Slots, ranked: Slots
) -> tuple[Lanes, Lanes]:
    """The greatest C_m L_m, and that C_m. Leaves each window pixel's C in `likeness`."""
    pixels, _, offsets = window
    count, centre = len(offsets) - 1, load(pixels, p)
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
    return best, cutoff


@kernel
def _replace_impulses(
    window: Window, sums: Planes, order: Network, rate: np.float32, threshold: float, result: Planes
) -> None:
    pixels, span, offsets = window
    likeness, scratch = slots(len(offsets), splat(0.0)), slots(len(offsets), splat(0.0))
    for p in range(*span):
        pixel = load(pixels, p)
        impulse = _find_group(window, p, order, rate, likeness, scratch)[0] < threshold
        if any_lane(impulse):
            read_sums(sums, p, offsets, scratch)
            pixel = where(impulse, least(pixels, p, offsets, scratch), pixel)
        store(result, p, pixel)


@kernel
def _average_groups(window: Window, order: Network, rate: np.float32, result: Planes) -> None:
    pixels, span, offsets = window
    likeness, ranked = slots(len(offsets), splat(0.0)), slots(len(offsets), splat(0.0))
    for p in range(*span):
        cutoff = _find_group(window, p, order, rate, likeness, ranked)[1]
        for k in range(len(offsets)):
            likeness[k] = where(likeness[k] >= cutoff, likeness[k], 0.0)
        store(result, p, weighted_mean(pixels, p, offsets, likeness))
