"""The adaptive bilateral filter, reconstructed from the abstract and introduction of its paper."""

import math
from collections.abc import Iterator
from functools import cache

import numpy as np

from denoisebench.core.arrays import Image
from denoisebench.core.ranges import ITERATIONS, NOT_NEGATIVE, POSITIVE, WINDOW
from denoisebench.filters.channelwise import each_channel
from denoisebench.filters.iterating import after, sweep_iterations
from denoisebench.filters.switching.edge_detector import DETECTOR_REACH, HIDDEN, detect
from denoisebench.kernels.compiling import helper, kernel
from denoisebench.kernels.maths import gaussian_decay
from denoisebench.kernels.simd.lanes import (
    Lanes,
    Planes,
    Scalar,
    load,
    quick_exp2,
    slots,
    splat,
    store,
    where,
)
from denoisebench.kernels.tiled_image import TiledImage
from denoisebench.kernels.tiles import Offsets, Span, Tile
from denoisebench.plugins.declaration import declare_filter

# A median is only a rough guess at the value under an impulse, so likeness to it is lenient.
_IMPULSE_SIGMA_R = 40.0
_REFERENCE_WEIGHT = 1e-6


def _passes(
    image: Image,
    window: int,
    threshold: float,
    edge_threshold: float,
    sigma_s: float,
    sigma_across: float,
    sigma_r: float,
    connect_edges: bool,
) -> Iterator[TiledImage]:
    radius, margin = window // 2, window // 2 + DETECTOR_REACH
    taps = _taps(radius) * np.array([gaussian_decay(sigma_s), 1, 1], np.float32)
    scales = tuple(np.sqrt(-gaussian_decay(s)) for s in (sigma_r, _IMPULSE_SIGMA_R, sigma_across))

    def rule(tile: Tile, plane: Planes, result: Planes) -> None:
        directions, medians = detect(tile, plane, threshold, edge_threshold, connect_edges)
        span, offsets = tile.span(margin), tile.offsets(radius)[-len(taps) :]
        _average(plane, directions, medians, span, offsets, taps, scales, result)

    state = TiledImage(image, margin)
    while True:
        state.advance(each_channel(rule))
        yield state


@declare_filter(
    grid={
        "threshold": [2, 4, 8, 15, 30, 60, 120],
        "edge_threshold": [1, 3, 8, 20, 50, 120],
        "sigma_s": [0.3, 0.45, 0.7, 1, 1.5, 2.5, 4],
        "sigma_across": [0.15, 0.25, 0.4, 0.7, 1.3, 3],
        "sigma_r": [0.5, 3, 8, 15, 30, 70, 200],
        "iterations": [1, 2, 3, 4, 6],
    },
    ranges={
        "window": WINDOW,
        "threshold": NOT_NEGATIVE,
        "edge_threshold": NOT_NEGATIVE,
        "sigma_s": POSITIVE,
        "sigma_across": POSITIVE,
        "sigma_r": POSITIVE,
        "iterations": ITERATIONS,
    },
    label="ABF",
    source="Zhang, Tian and Ren 2014, abstract and introduction only",
    basis="reconstruction",
    sweep=sweep_iterations(_passes),
)
def adaptive_bilateral(
    image: Image,
    window: int = 5,
    threshold: float = 15.0,
    edge_threshold: float = 20.0,
    sigma_s: float = 1.0,
    sigma_across: float = 0.7,
    sigma_r: float = 15.0,
    iterations: int = 2,
    connect_edges: bool = True,
) -> Image:
    """Detect impulses, connect broken edges, and apply a bilateral filter that switches on both.

    A reconstruction: our copy of Zhang, Tian and Ren (2014) names these three steps and breaks
    off before defining them, so every formula here is ours. Colour is filtered channel by
    channel. With E the `edge_component` and M the 5x5 median:

    1. A value u is an impulse if E exceeds the 3x3 median of E by more than `threshold`, or, as
       happens in a crowd of impulses, if both E and |u - M| exceed 4 times `threshold`. Any other
       pixel is on an edge, along its best line, if its worst line's mean exceeds E by more than
       `edge_threshold`.
    2. A pixel between two edge pixels whose lines run through it joins their edge, and is no
       impulse after all if it is within `threshold` of their mean.
    3. Each pixel x becomes the mean of the pixels y in its window that are not impulses, under

           w = exp(-|x - y|^2 / (2 sigma_s^2) - b^2 / (2 sigma_across^2) - (u_y - I)^2 / (2 s^2))

       On an edge b is y's distance from the edge's line; elsewhere it is 0. (I, s) is (M, 40) for
       an impulse and (u, sigma_r) otherwise. I itself joins with a weight of 1e-6, and so is the
       result where nothing else has weight.

    Parameters
    ----------
    image : (H, W) or (H, W, 3); uint8, uint16, or float in 0..1.
    window : the side of the square window that is averaged.
    threshold, edge_threshold : the limits for impulses and edges, on 0..255.
    sigma_s : the spatial scale, in pixels.
    sigma_across : narrows the spatial weight across an edge, in pixels.
    sigma_r : the scale of differences from a pixel that is no impulse, on 0..255.
    iterations : the number of passes through all three steps.
    connect_edges : if false, step 2 is left out.
    """
    scales = (sigma_s, sigma_across, sigma_r)
    passes = _passes(image, window, threshold, edge_threshold, *scales, connect_edges)
    return after(iterations, passes)


@cache
def _taps(radius: int) -> Planes:
    """Rows of dy^2 + dx^2, dy and dx. Opposite pixels weigh the same, so the later half serves."""
    side = 2 * radius + 1
    dy, dx = np.indices((side, side), np.float32).reshape(2, -1)[:, side**2 // 2 + 1 :] - radius
    return np.stack([dy**2 + dx**2, dy, dx], axis=1)


@kernel
def _average(
    plane: Planes,
    directions: Planes,
    medians: Planes,
    span: Span,
    offsets: Offsets,
    taps: Planes,
    scales: tuple[np.float32, ...],
    result: Planes,
) -> None:
    """A row of `taps` holds an offset's spatial exponent, dy and dx.

    Distances are scaled so that their squares are exponents.
    """
    own_scale, impulse_scale, across_scale = scales
    pairs = len(offsets)
    exponents = slots(2 * pairs, splat(0.0))
    for p in range(*span):
        impulse = load(plane, p) == HIDDEN
        reference = where(impulse, load(medians, p), load(plane, p))
        scale = where(impulse, impulse_scale, own_scale)
        down, right = _normal(load(directions, p), across_scale)
        scaled_reference = scale * reference
        # Two short loops keep the processor busier than one long chain of dependent steps.
        for k in range(pairs):
            across = down * taps[k, 1] + right * taps[k, 2]
            spatial = taps[k, 0] - across * across
            for slot, q in (2 * k, p + offsets[k]), (2 * k + 1, p - offsets[k]):
                gap = scale * load(plane, q) - scaled_reference
                exponents[slot] = spatial - gap * gap
        weights = where(impulse, 0.0, 1.0) + _REFERENCE_WEIGHT
        total = weights * reference
        for k in range(pairs):
            later, earlier = quick_exp2(exponents[2 * k]), quick_exp2(exponents[2 * k + 1])
            total += later * load(plane, p + offsets[k])
            total += earlier * load(plane, p - offsets[k])
            weights += later + earlier
        store(result, p, total / weights)


@helper
def _normal(line: Lanes, length: Scalar) -> tuple[Lanes, Lanes]:
    """Return a step (dy, dx) across a line, numbered as in `line_steps`; none without an edge."""
    slanted = length * np.float32(math.sqrt(0.5))
    down = where(line > 1, slanted, where(line == 0, length, 0.0))
    return down, where(line > 1, where(line == 2, -slanted, slanted), where(line == 1, length, 0.0))
