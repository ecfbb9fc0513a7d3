"""The robust local similarity filter, RLSF."""

import numpy as np

from denoisebench.core.arrays import Image
from denoisebench.core.ranges import POSITIVE, WINDOW
from denoisebench.filters.robust.distance import ALPHA, nearest_of_nine, robust_sum
from denoisebench.kernels.compiling import helper, kernel
from denoisebench.kernels.lanes import Planes, Slots, load, slots, splat, store
from denoisebench.kernels.maths import gaussian_decay, soft_average, subtract_least
from denoisebench.kernels.networks import Network
from denoisebench.kernels.scoring import Errors, Judge, Sheet, tally
from denoisebench.kernels.sorting_network import window_around
from denoisebench.kernels.tiles import Offsets, Span, Tile, map_tiles
from denoisebench.plugins.declaration import Sweep, declare_filter


def score_sigma(
    judge: Judge, image: Image, window: int, sigma: list[float], alpha: int
) -> list[Errors]:
    """The distances do not depend on sigma."""
    radius, rates = window // 2, np.array([gaussian_decay(value) / alpha for value in sigma])

    def stage(tile: Tile, sheet: Sheet) -> None:
        span, offsets = tile.span(radius), tile.offsets(radius)
        _tally_averages(
            tile.pixels, span, tile.stride, offsets, nearest_of_nine(alpha), rates, sheet
        )

    return judge.tiles(stage, image, radius, len(sigma))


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
        result, offsets = tile.like_pixels(), tile.offsets(radius)
        _average(
            tile.pixels,
            tile.span(radius),
            tile.stride,
            offsets,
            nearest_of_nine(alpha),
            rate,
            result,
        )
        return result

    return map_tiles(stage, image, radius)


@helper
def _find_energies(
    pixels: Planes, p: int, stride: int, offsets: Offsets, nearest: Network, energies: Slots
) -> None:
    window = window_around(load(pixels, p), pixels, p, stride)
    for k in range(len(offsets)):
        energies[k] = robust_sum(load(pixels, p + offsets[k]), window, nearest)
    subtract_least(energies, len(offsets))


@kernel
def _average(
    pixels: Planes,
    span: Span,
    stride: int,
    offsets: Offsets,
    nearest: Network,
    rate: float,
    result: Planes,
) -> None:
    energies = slots(len(offsets), splat(0.0))
    for p in range(*span):
        _find_energies(pixels, p, stride, offsets, nearest, energies)
        store(result, p, soft_average(pixels, p, offsets, energies, rate))


@kernel
def _tally_averages(
    pixels: Planes,
    span: Span,
    stride: int,
    offsets: Offsets,
    nearest: Network,
    rates: Planes,
    sheet: Sheet,
) -> None:
    energies = slots(len(offsets), splat(0.0))
    for p in range(*span):
        _find_energies(pixels, p, stride, offsets, nearest, energies)
        for result in range(len(rates)):
            tally(sheet, result, p, soft_average(pixels, p, offsets, energies, rates[result]))
