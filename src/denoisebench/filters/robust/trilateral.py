"""Garnett's trilateral filter: the bilateral filter with a third weight, against impulses."""

import math
from collections.abc import Iterator

import numpy as np

from denoisebench.core.arrays import Image
from denoisebench.core.ranges import ITERATIONS, POSITIVE, WINDOW, Range
from denoisebench.filters.iterating import after, sweep_iterations
from denoisebench.filters.robust.impulse_statistics import (
    STATISTIC_WINDOW,
    summed_ranks,
    tile_statistics,
)
from denoisebench.kernels.compiling import helper, kernel
from denoisebench.kernels.maths import (
    SAFE_EXPONENT,
    gaussian_decay,
    squared_distance,
    squared_radii,
)
from denoisebench.kernels.simd.lanes import (
    LANES,
    Lanes,
    Planes,
    any_lane,
    exp2,
    load,
    maximum,
    quick_exp2,
    slots,
    splat,
    store,
    where,
    zero_like,
)
from denoisebench.kernels.tiled_image import TiledImage
from denoisebench.kernels.tiles import Offsets, Span, Tile
from denoisebench.plugins.declaration import declare_filter

TRILATERAL_RANGES: dict[str, Range] = {
    "window": WINDOW,
    "sigma_s": POSITIVE,
    "sigma_r": POSITIVE,
    "sigma_i": POSITIVE,
    "sigma_j": POSITIVE,
    "road_window": STATISTIC_WINDOW,
    "iterations": ITERATIONS,
}
TRILATERAL_GRID: dict[str, list[float]] = {
    "sigma_s": [0.3, 0.45, 0.7, 1, 1.5, 2.5, 5],
    "sigma_r": [0.6, 2.5, 5, 10, 20, 40, 80, 160],
    "sigma_i": [25, 40, 65, 100, 160, 280, 500],
    "sigma_j": [5, 12, 25, 50, 100, 200, 400],
    "road_window": [3, 5],
    "iterations": [1, 2, 3, 4, 6],
}

_Scene = tuple[Planes, Planes, Planes, np.float32, Planes, tuple[np.float32, ...]]
"""Pixels, ROAD, 255 ROLD and its threshold, log2 of wS, and the rates of wR, wI and 1 - J."""


def trilateral_passes(
    image: Image,
    window: int,
    sigma_s: float,
    sigma_r: float,
    sigma_i: float,
    sigma_j: float,
    road_window: int,
    threshold: float = math.inf,
) -> Iterator[TiledImage]:
    """Where a pixel's ROLD exceeds `threshold`, its J is computed from ROLD and not from ROAD."""
    radius, margin = window // 2, window // 2 + road_window // 2
    spatial = gaussian_decay(sigma_s) * squared_radii(radius)[window**2 // 2 :]
    terms, channels = summed_ranks(road_window) / summed_ranks(3), image[0, 0].size
    rates = (
        gaussian_decay(math.sqrt(channels) * sigma_r),
        gaussian_decay(terms * sigma_i),
        gaussian_decay(2 * terms * sigma_j),
    )

    def stage(tile: Tile) -> Planes:
        roads, rolds = tile_statistics(tile, road_window, with_rold=threshold < math.inf)
        scene = tile.pixels, roads, rolds, np.float32(255 * threshold), spatial, rates
        offsets, result = tile.offsets(radius)[-len(spatial) :], np.empty_like(tile.pixels)
        starts = np.add.accumulate(offsets + LANES)
        history = np.empty(starts[-1] + tile.length, np.float32)
        _average(scene, tile.span(margin), offsets, starts, history, result)
        return result

    state = TiledImage(image, margin)
    while True:
        state.advance(stage)
        yield state


@declare_filter(
    grid=TRILATERAL_GRID,
    ranges=TRILATERAL_RANGES,
    label="TF",
    source="Garnett et al. 2005, as printed by Jain and Mahajan, equations 2 to 10",
    basis="source",
    sweep=sweep_iterations(trilateral_passes),
)
def trilateral(
    image: Image,
    window: int = 5,
    sigma_s: float = 1.0,
    sigma_r: float = 20.0,
    sigma_i: float = 40.0,
    sigma_j: float = 50.0,
    road_window: int = 3,
    iterations: int = 2,
) -> Image:
    """Average each window, centre x included, by likeness among clean pixels and by ROAD elsewhere.

        w(x, y) = wS * wR^(1 - J) * wI^J
        wS = exp(-|x - y|^2 / (2 sigma_s^2))
        wR = exp(-|I(x) - I(y)|^2 / (2 sigma_r^2))
        wI = exp(-ROAD(y)^2 / (2 sigma_i^2))
        J = 1 - exp(-((ROAD(x) + ROAD(y)) / 2)^2 / (2 sigma_j^2))

    Garnett et al. (2005), as printed by Jain and Mahajan, equations 2 to 10. The source is grey;
    measuring colour distances as the root mean square over the channels is our reading, and so
    are the defaults. Where all weights would underflow, the result is the formula's limit.

    Parameters
    ----------
    image : (H, W) or (H, W, 3); uint8, uint16, or float in 0..1.
    window : the side of the square window that is averaged.
    sigma_s : the spatial scale, in pixels.
    sigma_r : the scale of colour distances, on 0..255.
    sigma_i : the ROAD above which a neighbour loses its weight.
    sigma_j : the ROAD above which a pair is weighed by wI rather than by wR.
    road_window : 3 or 5, as in `road`. At 5 ROAD sums three times as many distances, and is
        divided by 3 so that sigma_i and sigma_j keep their meaning.
    iterations : the number of passes; each computes ROAD anew.
    """
    passes = trilateral_passes(image, window, sigma_s, sigma_r, sigma_i, sigma_j, road_window)
    return after(iterations, passes)


@kernel
def _average(
    scene: _Scene, span: Span, offsets: Offsets, starts: Offsets, history: Planes, result: Planes
) -> None:
    """`offsets` lead to the centre and the later half of its window.

    Two pixels share their distance, and their J unless one is a candidate. So each pair is weighed
    at its earlier pixel p, which leaves its own weight for the other in history[starts[k] + p].
    These rows overlap to stay in the cache: each overwrites only what the next no longer needs.
    """
    (pixels, roads, rolds, threshold, _, _), (start, stop, _) = scene, span
    count = len(offsets)
    ahead, behind = slots(count, splat(0.0)), slots(count, splat(0.0))
    p = start - offsets[-1]
    # Several short loops keep the processor busier than one long chain of dependent steps.
    while p < stop:
        highest = splat(0.0)
        for k in range(count if threshold < np.inf else 0):
            highest = maximum(highest, load(rolds, p + offsets[k]))
        if any_lane(highest > threshold):
            for k in range(count):
                ahead[k] = _both_clean(scene, p, p + offsets[k], True)
                behind[k] = _both_clean(scene, p + offsets[k], p, True)
        else:
            for k in range(count):
                ahead[k] = behind[k] = _both_clean(scene, p, p + offsets[k], False)
        centre, road = load(pixels, p), load(roads, p)
        for k in range(count):
            q = p + offsets[k]
            unlike = squared_distance(centre, load(pixels, q))
            ahead[k] = _exponent(scene, k, ahead[k], unlike, load(roads, q))
            behind[k] = _exponent(scene, k, behind[k], unlike, road)
        for k in range(1, count):
            store(history, starts[k] + p, quick_exp2(behind[k]))
        if p < start:
            p = min(p + LANES, start)
            continue
        weights = quick_exp2(ahead[0])
        total = weights * load(pixels, p)
        for k in range(1, count):
            later, earlier = quick_exp2(ahead[k]), load(history, starts[k] + p - offsets[k])
            total += later * load(pixels, p + offsets[k])
            total += earlier * load(pixels, p - offsets[k])
            weights += later + earlier
        if any_lane(weights < 2.0**SAFE_EXPONENT):
            store(result, p, _limit(scene, p, offsets))
        else:
            store(result, p, total * (1.0 / weights))
        p += LANES


@helper
def _both_clean(scene: _Scene, x: int, y: int, with_rold: bool) -> Lanes:
    """1 - J."""
    _, roads, rolds, threshold, _, (_, _, joint) = scene
    total = load(roads, x) + load(roads, y)
    if with_rold:
        total = where(load(rolds, x) > threshold, load(rolds, x) + load(rolds, y), total)
    return exp2(joint * total * total)


@helper
def _exponent(scene: _Scene, k: int, both_clean: Lanes, unlike: Lanes, road: Lanes) -> Lanes:
    """log2 of the weight of a pixel with this ROAD, at the k-th offset or its opposite."""
    spatial, (radiometric, impulsive, _) = scene[4:]
    suspect = impulsive * road * road
    return spatial[k] + (suspect - both_clean * suspect) + both_clean * (radiometric * unlike)


@helper
def _limit(scene: _Scene, p: int, offsets: Offsets) -> Lanes:
    """Return the same average, with the weights scaled so that the largest so far is 1."""
    pixels, roads = scene[:2]
    total, weights, greatest = zero_like(load(pixels, p)), splat(0.0), splat(-np.inf)
    for k in range(1 - len(offsets), len(offsets)):
        q = p + offsets[k] if k >= 0 else p - offsets[-k]
        unlike = squared_distance(load(pixels, p), load(pixels, q))
        exponent = _exponent(scene, abs(k), _both_clean(scene, p, q, True), unlike, load(roads, q))
        lesser, record = quick_exp2(-abs(exponent - greatest)), exponent > greatest
        old, new = where(record, lesser, 1.0), where(record, 1.0, lesser)
        total, weights = old * total + new * load(pixels, q), old * weights + new
        greatest = maximum(greatest, exponent)
    return total / weights
