"""The mean and the median of each channel, and a Bayesian blend of the two."""

from collections.abc import Callable

from denoisebench.core.arrays import Image
from denoisebench.core.ranges import WINDOW
from denoisebench.kernels.compiling import helper, kernel
from denoisebench.kernels.maths import LOG2_E
from denoisebench.kernels.simd.lanes import (
    Lanes,
    Planes,
    channel,
    exp2,
    load,
    log2,
    maximum,
    minimum,
    store,
    zero_like,
)
from denoisebench.kernels.tiles import Offsets, Span, Tile, map_tiles
from denoisebench.kernels.windows.medians import LARGEST_NETWORK, bisected_median, image_medians
from denoisebench.plugins.declaration import declare_filter


@declare_filter(ranges={"window": WINDOW}, label="AMF", source="textbook", basis="source")
def arithmetic_mean(image: Image, window: int = 3) -> Image:
    """The mean of each `window`."""
    return _map_windows(_means, image, window)


@declare_filter(
    grid={"window": [3, 5, 7, 9, 11]},
    ranges={"window": WINDOW},
    label="Median",
    source="textbook",
    basis="source",
)
def marginal_median(image: Image, window: int = 3) -> Image:
    """The median of each `window`, channel by channel."""
    if window <= LARGEST_NETWORK:
        return image_medians(image, window)
    return _map_windows(_medians, image, window)


@declare_filter(
    ranges={"window": WINDOW},
    label="BFMA",
    source="Plataniotis, Androutsos, Vinayagamoorthy and Venetsanopoulos 1997",
    basis="reconstruction",
)
def bayesian_median_mean(image: Image, window: int = 3) -> Image:
    """Blend the `window`'s median y_1 and mean y_2 by how likely each makes its centre x.

        R_k = I + mean_i (x_i - y_k)(x_i - y_k)^T
        f_k = det(R_k)^(-1/2) * exp(-(x - y_k)^T R_k^-1 (x - y_k) / 2)
        result = (f_1 y_1 + f_2 y_2) / (f_1 + f_2)

    A reconstruction: the formulas of Plataniotis and others (1997) were not available to us.
    """
    return _map_windows(_blends, image, window)


def _map_windows(rule: Callable[..., None], image: Image, window: int) -> Image:
    def stage(tile: Tile) -> Planes:
        result = tile.like_pixels()
        rule(tile.pixels, tile.span(window // 2), tile.offsets(window // 2), result)
        return result

    return map_tiles(stage, image, window // 2)


@helper
def _mean(pixels: Planes, p: int, offsets: Offsets) -> Lanes:
    total = zero_like(load(pixels, p))
    for offset in offsets:
        total += load(pixels, p + offset)
    return total / len(offsets)


@helper
def _components(vector: Lanes, colour: bool) -> tuple[Lanes, Lanes, Lanes]:
    return channel(vector, 0), channel(vector, 1) * int(colour), channel(vector, 2) * int(colour)


@helper
def _log_likelihood(pixels: Planes, p: int, offsets: Offsets, estimate: Lanes) -> Lanes:
    """log2 of f, up to a constant, through the factors R = L D L^T."""
    n, colour = len(offsets), pixels.ndim == 2
    rg = rb = gb = zero_like(channel(estimate, 0))
    rr = gg = bb = rg + n
    for offset in offsets:
        r, g, b = _components(load(pixels, p + offset) - estimate, colour)
        rr, gg, bb = rr + r * r, gg + g * g, bb + b * b
        rg, rb, gb = rg + r * g, rb + r * b, gb + g * b
    gg, gb = maximum(gg - rg * rg / rr, n), gb - rg * rb / rr
    bb = maximum(bb - rb * rb / rr - gb * gb / gg, n)
    r, g, b = _components(load(pixels, p) - estimate, colour)
    g -= r * rg / rr
    b -= r * rb / rr + g * gb / gg
    return -0.5 * (log2(rr * gg * bb) + LOG2_E * n * (r * r / rr + g * g / gg + b * b / bb))


@kernel
def _means(pixels: Planes, span: Span, offsets: Offsets, result: Planes) -> None:
    for p in range(*span):
        store(result, p, _mean(pixels, p, offsets))


@kernel
def _medians(pixels: Planes, span: Span, offsets: Offsets, result: Planes) -> None:
    for p in range(*span):
        store(result, p, bisected_median(pixels, p, offsets))


@kernel
def _blends(pixels: Planes, span: Span, offsets: Offsets, result: Planes) -> None:
    for p in range(*span):
        median, mean = bisected_median(pixels, p, offsets), _mean(pixels, p, offsets)
        evidence = _log_likelihood(pixels, p, offsets, mean)
        evidence -= _log_likelihood(pixels, p, offsets, median)
        odds = exp2(minimum(evidence, 100.0))
        store(result, p, (median + odds * mean) / (1 + odds))
