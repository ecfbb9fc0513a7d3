"""The bilateral filter, on a whole window and on a trimmed one."""

from functools import cache
from typing import Any, NamedTuple

import numpy as np

from denoisebench.core.arrays import Image
from denoisebench.core.ranges import POSITIVE, WINDOW
from denoisebench.kernels.compiling import helper, kernel
from denoisebench.kernels.maths import (
    SAFE_EXPONENT,
    gaussian_decay,
    soft_average,
    squared_distance,
    squared_radii,
    subtract_least,
)
from denoisebench.kernels.scoring import Errors, Scorer, Sheet, tally
from denoisebench.kernels.simd.lanes import (
    LANES,
    Lanes,
    Planes,
    Scalar,
    Slots,
    any_lane,
    load,
    quick_exp2,
    slots,
    splat,
    store,
    zero_like,
)
from denoisebench.kernels.tiles import Offsets, Span, Tile, map_tiles
from denoisebench.plugins.declaration import Sweep, declare_filter

# Weights are stored this far ahead of their use: a load across two recent stores would stall.
_LEAD = 2 * LANES
_GRID: dict[str, list[float]] = {
    "sigma_s": [0.7, 1, 1.4, 2, 2.8, 4],
    "sigma_i": [10, 20, 40, 80, 160, 320],
}
_RANGES = {"window": WINDOW, "sigma_s": POSITIVE, "sigma_i": POSITIVE}


class _Taps(NamedTuple):
    """The pixels of a square window that take part."""

    radius: int
    places: Offsets
    """In the window's raster order: first the later ones of opposite pairs, last their partners."""
    pairs: int
    squared_radii: Planes

    def offsets(self, tile: Tile) -> Offsets:
        return tile.offsets(self.radius)[self.places]


def _taps(window: int, places: set[int]) -> _Taps:
    last = window**2 - 1
    later = sorted(place for place in places if last - place in places and 2 * place > last)
    earlier = [last - place for place in later]
    ordered = np.array([*later, *sorted(places - {*later, *earlier}), *earlier])
    return _Taps(window // 2, ordered, len(later), squared_radii(window // 2)[ordered])


@cache
def _whole(window: int, include_center: bool) -> _Taps:
    return _taps(window, {k for k in range(window**2) if include_center or k != window**2 // 2})


@cache
def _trimmed(window: int) -> _Taps:
    return _taps(window, {y * window + x for y in range(window - 1) for x in range(window - 1)})


def _score_whole(
    scorer: Scorer, image: Image, window: int, include_center: bool, **scales: Any
) -> list[Errors | None]:
    return _score_scales(scorer, image, _whole(window, include_center), **scales)


def _score_trimmed(scorer: Scorer, image: Image, window: int, **scales: Any) -> list[Errors | None]:
    return _score_scales(scorer, image, _trimmed(window), **scales)


def _score_scales(
    scorer: Scorer, image: Image, taps: _Taps, sigma_s: list[float], sigma_i: list[float]
) -> list[Errors | None]:
    """Colour distances serve every sigma_i, and sums over rings about the centre every sigma_s."""
    order = np.argsort(taps.squared_radii, kind="stable")
    rings, sizes = np.unique(taps.squared_radii, return_counts=True)
    exponents = np.array([gaussian_decay(sigma) * (rings - rings[0]) for sigma in sigma_s])
    # The centre, where it takes part, always has weight 1.
    safe = (exponents[:, -1] > SAFE_EXPONENT) | (rings[0] == 0)
    spatial = np.exp2(np.maximum(exponents[safe], SAFE_EXPONENT))
    ends, rates = np.cumsum(sizes), np.array([gaussian_decay(sigma) for sigma in sigma_i])[safe]

    def stage(tile: Tile, sheet: Sheet) -> None:
        span, offsets = tile.span(taps.radius), taps.offsets(tile)[order]
        _tally_rings(tile.pixels, span, offsets, ends, spatial, rates, sheet)

    scores = iter(scorer.tiles(stage, image, taps.radius, len(spatial)) if len(spatial) else [])
    return [next(scores) if is_safe else None for is_safe in safe]


@declare_filter(
    grid=_GRID,
    ranges=_RANGES,
    label="BF",
    source="Tomasi and Manduchi 1998, as printed by Malik and Smolka 2012, equations 1 to 5",
    basis="source",
    sweep=Sweep("sigma_s", _score_whole, slower=("sigma_i",)),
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
    return _filter(image, _whole(window, include_center), sigma_s, sigma_i)


@declare_filter(
    grid=_GRID,
    ranges=_RANGES,
    label="BF trimmed",
    source="Tomasi and Manduchi 1998, on a window inferred from the tables of Malik and Smolka",
    basis="reconstruction",
    sweep=Sweep("sigma_s", _score_trimmed, slower=("sigma_i",)),
)
def trimmed_bilateral(
    image: Image, window: int = 5, sigma_s: float = 2.0, sigma_i: float = 50.0
) -> Image:
    """`bilateral` with its centre, but without the last row and column of its window.

    A window of 5 thus holds the offsets -2 to +1. No paper describes this filter: it is a
    reconstruction, which the column "BF 5x5" of Malik and Smolka's tables behaves as.

    Parameters
    ----------
    image : (H, W) or (H, W, 3); uint8, uint16, or float in 0..1.
    window : the odd side of the square window before it is trimmed.
    sigma_s, sigma_i : as in `bilateral`.
    """
    return _filter(image, _trimmed(window), sigma_s, sigma_i)


def _filter(image: Image, taps: _Taps, sigma_s: float, sigma_i: float) -> Image:
    radii = taps.squared_radii
    spatial, rate = gaussian_decay(sigma_s) * (radii - radii.min()), gaussian_decay(sigma_i)

    def stage(tile: Tile) -> Planes:
        result, span = np.empty_like(tile.pixels), tile.span(taps.radius)
        offsets = taps.offsets(tile)
        starts = (offsets[: taps.pairs] + 2 * _LEAD).cumsum()
        history = np.empty(starts.max(initial=0) + tile.length, np.float32)
        _bilateral(tile.pixels, span, offsets, spatial, rate, starts, history, result)
        return result

    return map_tiles(stage, image, taps.radius)


@kernel
def _bilateral(
    pixels: Planes,
    span: Span,
    offsets: Offsets,
    spatial: Planes,
    rate: Scalar,
    starts: Offsets,
    history: Planes,
    result: Planes,
) -> None:
    """A weight serves both of its pixels: that of p and p + offsets[k] is history[starts[k] + p].

    These rows of `history` overlap, so that they stay in the cache: each overwrites only what the
    next no longer needs.
    """
    start, stop, _ = span
    pairs, energies = len(starts), slots(len(offsets), splat(0.0))
    for k in range(pairs):
        for q in range(start - offsets[k], min(start + _LEAD, stop), LANES):
            square = squared_distance(load(pixels, q), load(pixels, q + offsets[k]))
            store(history, starts[k] + q, quick_exp2(spatial[k] + rate * square))
    for p in range(*span):
        # Several short loops keep the processor busier than one long chain of dependent steps.
        q = min(p + _LEAD, stop - 1)
        centre = load(pixels, q)
        for k in range(pairs):
            energies[k] = spatial[k] + rate * squared_distance(centre, load(pixels, q + offsets[k]))
        for k in range(pairs):
            store(history, starts[k] + q, quick_exp2(energies[k]))
        total, weights = zero_like(centre), splat(0.0)
        for k in range(pairs):
            ahead, behind = load(history, starts[k] + p), load(history, starts[k] + p - offsets[k])
            total += ahead * load(pixels, p + offsets[k])
            total += behind * load(pixels, p - offsets[k])
            weights += ahead + behind
        for k in range(pairs, len(offsets) - pairs):
            other = load(pixels, p + offsets[k])
            weight = quick_exp2(spatial[k] + rate * squared_distance(load(pixels, p), other))
            total += weight * other
            weights += weight
        if any_lane(weights < 2.0**SAFE_EXPONENT):
            store(result, p, _limit(pixels, p, offsets, spatial, rate, energies))
        else:
            store(result, p, total * (1.0 / weights))


@helper
def _limit(
    pixels: Planes, p: int, offsets: Offsets, spatial: Planes, rate: Scalar, energies: Slots
) -> Lanes:
    """Return the same average, with the weights scaled so that the largest is 1."""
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
    rates: Planes,
    sheet: Sheet,
) -> None:
    """Result k has the weights spatial[k] for its rings, and the rate rates[k]."""
    nothing, count = zero_like(load(pixels, 0)), len(offsets)
    energies, likeness = slots(count, splat(0.0)), slots(count, splat(0.0))
    ring_totals, ring_weights = slots(len(ends), nothing), slots(len(ends), splat(0.0))
    for p in range(*span):
        _excess_distances(pixels, p, offsets, energies)
        for result, rate in enumerate(rates):
            if result == 0 or rate != rates[result - 1]:
                for k in range(count):
                    likeness[k] = quick_exp2(rate * energies[k])
                start = 0
                for ring, end in enumerate(ends):
                    total, weights = nothing, splat(0.0)
                    for k in range(start, end):
                        total += likeness[k] * load(pixels, p + offsets[k])
                        weights += likeness[k]
                    ring_totals[ring], ring_weights[ring], start = total, weights, end
            total, weights = nothing, splat(0.0)
            for ring in range(len(ends)):
                total += spatial[result, ring] * ring_totals[ring]
                weights += spatial[result, ring] * ring_weights[ring]
            tally(sheet, result, p, total * (1.0 / weights))
