"""The switching bilateral filter, SBF."""

from collections.abc import Iterator

import numpy as np

from denoisebench.core.arrays import Image
from denoisebench.core.ranges import ITERATIONS, NOT_NEGATIVE, POSITIVE, WINDOW
from denoisebench.filters.channelwise import each_channel
from denoisebench.filters.iterating import after, sweep_iterations
from denoisebench.kernels.compiling import helper, kernel
from denoisebench.kernels.maths import gaussian_decay, soft_average, squared_radii, subtract_least
from denoisebench.kernels.simd.lanes import (
    Lanes,
    Mask,
    Planes,
    any_lane,
    load,
    slots,
    splat,
    store,
    where,
)
from denoisebench.kernels.tiled_image import TiledImage
from denoisebench.kernels.tiles import Offsets, Span, Tile
from denoisebench.kernels.windows.three_by_three import sort_nine, sort_two, window_around
from denoisebench.plugins.declaration import declare_filter

_EDGE_WIDENING = 3


def _passes(
    image: Image,
    window: int,
    sigma_s: float,
    sigma_r: float,
    impulse_threshold: float,
    clean_threshold: float,
    edge_threshold: float,
) -> Iterator[TiledImage]:
    radius, margin = window // 2, max(window // 2, 2)
    radii = squared_radii(radius)
    rates = (-gaussian_decay(sigma_s), -gaussian_decay(sigma_r))
    limits = (float(impulse_threshold), float(clean_threshold), float(edge_threshold))

    def rule(tile: Tile, plane: Planes, result: Planes) -> None:
        medians, span, offsets = tile.maps(), tile.span(margin), tile.offsets(radius)
        _window_medians(plane, tile.span(1), tile.stride, medians)
        _switch(plane, medians, span, tile.stride, offsets, radii, rates, limits, result)

    state = TiledImage(image, margin)
    while True:
        state.advance(each_channel(rule))
        yield state


@declare_filter(
    grid={
        "sigma_s": [0.15, 0.25, 0.45, 0.7, 1, 1.6, 3, 6],
        "sigma_r": [5, 10, 20, 40, 80, 160],
        "impulse_threshold": [4, 10, 18, 30, 50, 90, 200],
        "clean_threshold": [0.5, 2, 5, 15, 30, 60],
        "edge_threshold": [0.5, 5, 15, 35, 80, 255],
        "iterations": [1, 2, 3, 4, 6],
    },
    ranges={
        "window": WINDOW,
        "sigma_s": POSITIVE,
        "sigma_r": POSITIVE,
        "impulse_threshold": NOT_NEGATIVE,
        "clean_threshold": NOT_NEGATIVE,
        "edge_threshold": NOT_NEGATIVE,
        "iterations": ITERATIONS,
    },
    label="SBF",
    source="Lin, Tsai and Chiu 2010",
    basis="our reading",
    sweep=sweep_iterations(_passes),
)
def switching_bilateral(
    image: Image,
    window: int = 5,
    sigma_s: float = 1.0,
    sigma_r: float = 40.0,
    impulse_threshold: float = 30.0,
    clean_threshold: float = 5.0,
    edge_threshold: float = 35.0,
    iterations: int = 1,
) -> Image:
    """Keep a clean value u, and average a noisy one bilaterally about itself or a median R.

        q_1 <= ... <= q_4 are the medians of the four 3x3 quadrants of the 5x5 window
        R = (q_2 + q_3) / 2, unless q_3 - q_2 > edge_threshold
        w(x, y) = exp(-|x - y|^2 / (2 sigma_s^2)) * exp(-(u_y - I)^2 / (2 sigma_r^2))

    I is R for an impulse, and else u. On such a strong edge, the quadrants that hold q_1 and q_2
    give its direction, and R is q_2 or q_3, whichever is nearer to the mean of the 4 neighbours
    along it; for a diagonal edge these are the 4 corners of the 3x3 window. Lin, Tsai and Chiu
    (2010), as third parties implement it. Our reading: that choice between q_2 and q_3; repeated
    passes, which are not recursive; and colour filtered channel by channel.

    Parameters
    ----------
    image : (H, W) or (H, W, 3); uint8, uint16, or float in 0..1.
    window : the side of the square window that is averaged.
    sigma_s : the spatial scale, in pixels. It is tripled where q_4 - q_1 > edge_threshold.
    sigma_r : the scale of differences, on 0..255.
    impulse_threshold : u is an impulse if |u - R| is this or more.
    clean_threshold : any other u is kept if |u - R| is less than this.
    edge_threshold : the gap between medians that makes an edge; the source's rho.
    iterations : the number of passes.
    """
    thresholds = (impulse_threshold, clean_threshold, edge_threshold)
    return after(iterations, _passes(image, window, sigma_s, sigma_r, *thresholds))


@kernel
def _window_medians(plane: Planes, span: Span, stride: int, medians: Planes) -> None:
    for p in range(*span):
        store(medians, p, sort_nine(window_around(load(plane, p), plane, p, stride))[4])


@kernel
def _switch(
    plane: Planes,
    medians: Planes,
    span: Span,
    stride: int,
    offsets: Offsets,
    radii: Planes,
    rates: tuple[np.float32, np.float32],
    limits: tuple[float, float, float],
    result: Planes,
) -> None:
    spatial, radiometric = rates
    impulse_threshold, clean_threshold, edge_threshold = limits
    energies = slots(len(offsets), splat(0.0))
    for p in range(*span):
        value = load(plane, p)
        reference, edge = _reference_median(plane, medians, p, stride, edge_threshold)
        impulse = abs(value - reference) >= impulse_threshold
        noisy = impulse | (abs(value - reference) >= clean_threshold)
        if any_lane(noisy):
            centre = where(impulse, reference, value)
            nearness = where(edge, spatial / _EDGE_WIDENING**2, spatial)
            for k in range(len(offsets)):
                gap = load(plane, p + offsets[k]) - centre
                energies[k] = nearness * radii[k] + radiometric * gap * gap
            subtract_least(energies, len(offsets))
            value = where(noisy, soft_average(plane, p, offsets, energies, -1.0), value)
        store(result, p, value)


@helper
def _reference_median(
    plane: Planes, medians: Planes, p: int, stride: int, edge_threshold: float
) -> tuple[Lanes, Mask]:
    """R, and whether there is an edge, weak or strong."""
    top_left, top_right = load(medians, p - stride - 1), load(medians, p - stride + 1)
    low_left, low_right = load(medians, p + stride - 1), load(medians, p + stride + 1)
    q1, q3 = sort_two(top_left, top_right)
    q2, q4 = sort_two(low_left, low_right)
    q1, q2 = sort_two(q1, q2)
    q3, q4 = sort_two(q3, q4)
    q2, q3 = sort_two(q2, q3)
    middle = (q2 + q3) * 0.5
    horizontal = (top_left - middle) * (top_right - middle) > 0.0
    vertical = (top_left - middle) * (low_left - middle) > 0.0
    along = _mean_of_four(plane, p, stride - 1, stride + 1)
    along = where(vertical, _mean_of_four(plane, p, stride, 2 * stride), along)
    along = where(horizontal, _mean_of_four(plane, p, 1, 2), along)
    side = where(along > middle, q3, q2)
    return where(q3 - q2 > edge_threshold, side, middle), q4 - q1 > edge_threshold


@helper
def _mean_of_four(plane: Planes, p: int, first: int, second: int) -> Lanes:
    pair = load(plane, p - first) + load(plane, p + first)
    return (pair + load(plane, p - second) + load(plane, p + second)) * 0.25
