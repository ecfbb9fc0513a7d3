"""Garnett's trilateral filter: the bilateral filter with a third weight, against impulses."""

import math
from collections.abc import Iterator

import numpy as np

from denoisebench.core.arrays import Image
from denoisebench.core.ranges import ITERATIONS, POSITIVE, WINDOW, Range
from denoisebench.filters.iterating import after, sweep_iterations
from denoisebench.filters.robust.impulse_statistics import (
    STATISTIC_WINDOW,
    channel_count,
    summed_ranks,
    tile_statistics,
)
from denoisebench.kernels.compiling import kernel
from denoisebench.kernels.lanes import (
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
)
from denoisebench.kernels.maths import (
    gaussian_decay,
    squared_distance,
    squared_radii,
    weighted_mean,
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
    "sigma_r": [2.5, 5, 10, 20, 40, 80, 160],
    "sigma_i": [25, 40, 65, 100, 160, 280, 500],
    "sigma_j": [5, 12, 25, 50, 100, 200, 400],
    "road_window": [3, 5],
    "iterations": [1, 2, 3, 4, 6],
}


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
    spatial = gaussian_decay(sigma_s) * squared_radii(radius)
    terms = summed_ranks(road_window) / summed_ranks(3)
    impulsive, joint = gaussian_decay(terms * sigma_i), gaussian_decay(2 * terms * sigma_j)

    def stage(tile: Tile) -> Planes:
        roads, rolds = tile_statistics(tile, road_window, with_rold=threshold < math.inf)
        statistics = roads, rolds, impulsive * np.square(roads)
        rates = np.float32(gaussian_decay(sigma_r) / channel_count(tile)), joint
        result, span, offsets = np.empty_like(tile.pixels), tile.span(margin), tile.offsets(radius)
        _average(tile.pixels, span, offsets, spatial, rates, statistics, 255.0 * threshold, result)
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
    pixels: Planes,
    span: Span,
    offsets: Offsets,
    spatial: Planes,
    rates: tuple[np.float32, np.float32],
    statistics: tuple[Planes, Planes, Planes],
    threshold: float,
    result: Planes,
) -> None:
    """`statistics` holds ROAD, 255 ROLD, and log2 of wI."""
    radiometric, joint = rates
    roads, rolds, suspects = statistics
    exponents, factors = slots(len(offsets), splat(0.0)), slots(len(offsets), splat(0.0))
    # Several short loops keep the processor busier than one long chain of dependent steps.
    for p in range(*span):
        centre, own_road, own_rold = load(pixels, p), load(roads, p), load(rolds, p)
        candidate = own_rold > threshold
        own, mixed = where(candidate, own_rold, own_road), any_lane(candidate)
        for k in range(len(offsets)):
            other = load(roads, p + offsets[k])
            if mixed:
                other = where(candidate, load(rolds, p + offsets[k]), other)
            factors[k] = exp2(joint * (own + other) * (own + other))
        greatest = splat(-np.inf)
        for k in range(len(offsets)):
            both_clean, suspect = factors[k], load(suspects, p + offsets[k])
            unlike = squared_distance(centre, load(pixels, p + offsets[k]))
            exponent = (
                spatial[k] + (suspect - both_clean * suspect) + both_clean * radiometric * unlike
            )
            exponents[k], greatest = exponent, maximum(greatest, exponent)
        for k in range(len(offsets)):
            factors[k] = quick_exp2(exponents[k] - greatest)
        store(result, p, weighted_mean(pixels, p, offsets, factors))
