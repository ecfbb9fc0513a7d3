"""The bilateral filter."""

from functools import cache

import numpy as np

from denoisebench.core.arrays import Image
from denoisebench.core.ranges import POSITIVE, WINDOW
from denoisebench.kernels.compiling import helper, kernel
from denoisebench.kernels.lanes import (
    Lanes,
    Planes,
    Scalar,
    Slots,
    any_lane,
    exp2,
    load,
    slots,
    splat,
    store,
    zero_like,
)
from denoisebench.kernels.maths import (
    gaussian_decay,
    soft_average,
    squared_distance,
    squared_radii,
    subtract_least,
)
from denoisebench.kernels.scoring import Errors, Judge, Sheet, tally
from denoisebench.kernels.tiles import Offsets, Span, Tile, map_tiles
from denoisebench.plugins.declaration import Sweep, declare_filter

# Sums of weights above 2 ** this are untouched by the floor of exp2.
_SAFE_EXPONENT = -70.0


def _score_sigma_s(
    judge: Judge,
    image: Image,
    window: int,
    sigma_s: list[float],
    sigma_i: float,
    include_center: bool,
) -> list[Errors | None]:
    """The sums over each ring of equal distance from the centre serve every sigma_s."""
    radius = window // 2
    radii = _radii(radius, include_center)
    order = np.argsort(radii, kind="stable")
    rings, sizes = np.unique(radii, return_counts=True)
    exponents = np.array([gaussian_decay(sigma) * (rings - rings[0]) for sigma in sigma_s])
    safe = (exponents[:, -1] > _SAFE_EXPONENT) | include_center
    spatial = np.exp2(np.maximum(exponents[safe], _SAFE_EXPONENT))
    ends, rate = np.cumsum(sizes), gaussian_decay(sigma_i)

    def stage(tile: Tile, sheet: Sheet) -> None:
        offsets = tile.offsets(radius, include_center)[order]
        _tally_rings(tile.pixels, tile.span(radius), offsets, ends, spatial, rate, sheet)

    scores = iter(judge.tiles(stage, image, radius, len(spatial)) if len(spatial) else [])
    return [next(scores) if is_safe else None for is_safe in safe]


@declare_filter(
    grid={"sigma_s": [0.7, 1, 1.4, 2, 2.8, 4], "sigma_i": [10, 20, 40, 80, 160, 320]},
    ranges={"window": WINDOW, "sigma_s": POSITIVE, "sigma_i": POSITIVE},
    label="BF",
    source="Tomasi and Manduchi 1998, as printed by Malik and Smolka 2012, equations 1 to 5",
    basis="source",
    sweep=Sweep("sigma_s", _score_sigma_s),
)
def bilateral(
    image: Image,
    window: int = 5,
    sigma_s: float = 2.0,
    sigma_i: float = 50.0,
    include_center: bool = False,
) -> Image:
    """Average each window under weights of nearness and of likeness to its centre x.

        w(x, y) = exp(-|x - y|^2 / (2 sigma_s^2)) * exp(-|I(x) - I(y)|^2 / (2 sigma_i^2))

    Malik and Smolka (2012), equations 1 to 5, who leave x itself out of the average. Where all
    weights would underflow, the result is the formula's limit.

    Parameters
    ----------
    image : (H, W) or (H, W, 3); uint8, uint16, or float in 0..1.
    window : the side of the square window.
    sigma_s : the spatial scale, in pixels.
    sigma_i : the scale of Euclidean colour distances, on 0..255.
    include_center : count x too, with weight 1, as Tomasi and Manduchi (1998) do.
    """
    radius = window // 2
    radii = _radii(radius, include_center)
    spatial, rate = gaussian_decay(sigma_s) * (radii - radii.min()), gaussian_decay(sigma_i)

    def stage(tile: Tile) -> Planes:
        result, offsets = tile.like_pixels(), tile.offsets(radius, include_center)
        _bilateral(tile.pixels, tile.span(radius), offsets, spatial, rate, result)
        return result

    return map_tiles(stage, image, radius)


_radii = cache(squared_radii)


@kernel
def _bilateral(
    pixels: Planes, span: Span, offsets: Offsets, spatial: Planes, rate: Scalar, result: Planes
) -> None:
    energies = slots(len(offsets), splat(0.0))
    for p in range(*span):
        centre = load(pixels, p)
        total, weights = zero_like(centre), splat(0.0)
        for k in range(len(offsets)):
            other = load(pixels, p + offsets[k])
            weight = exp2(spatial[k] + rate * squared_distance(centre, other))
            total += weight * other
            weights += weight
        if any_lane(weights < 2.0**_SAFE_EXPONENT):
            store(result, p, _limit(pixels, p, offsets, spatial, rate, energies))
        else:
            store(result, p, total / weights)


@helper
def _limit(
    pixels: Planes, p: int, offsets: Offsets, spatial: Planes, rate: Scalar, energies: Slots
) -> Lanes:
    """The same average, with the weights scaled so that the largest is 1."""
    _excess_distances(pixels, p, offsets, energies)
    for k in range(len(offsets)):
        energies[k] = -(spatial[k] + rate * energies[k])
    subtract_least(energies, len(offsets))
    return soft_average(pixels, p, offsets, energies, -1.0)


@helper
def _excess_distances(pixels: Planes, p: int, offsets: Offsets, energies: Slots) -> None:
    centre = load(pixels, p)
    for k in range(len(offsets)):
        energies[k] = squared_distance(centre, load(pixels, p + offsets[k]))
    subtract_least(energies, len(offsets))


@kernel
def _tally_rings(
    pixels: Planes,
    span: Span,
    offsets: Offsets,
    ends: Offsets,
    spatial: Planes,
    rate: Scalar,
    sheet: Sheet,
) -> None:
    nothing = zero_like(load(pixels, 0))
    energies = slots(len(offsets), splat(0.0))
    ring_totals, ring_weights = slots(len(ends), nothing), slots(len(ends), splat(0.0))
    for p in range(*span):
        _excess_distances(pixels, p, offsets, energies)
        start = 0
        for ring in range(len(ends)):
            total, weights = nothing, splat(0.0)
            for k in range(start, ends[ring]):
                weight = exp2(rate * energies[k])
                total += weight * load(pixels, p + offsets[k])
                weights += weight
            ring_totals[ring], ring_weights[ring], start = total, weights, ends[ring]
        for result in range(len(spatial)):
            total, weights = nothing, splat(0.0)
            for ring in range(len(ends)):
                total += spatial[result, ring] * ring_totals[ring]
                weights += spatial[result, ring] * ring_weights[ring]
            tally(sheet, result, p, total * (1.0 / weights))
