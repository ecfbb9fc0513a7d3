"""Robust mean shift, RMS."""

import inspect
from collections.abc import Iterator
from itertools import islice

import numpy as np

from denoisebench.core.arrays import Image
from denoisebench.core.ranges import ITERATIONS, POSITIVE, WINDOW
from denoisebench.filters.robust.distance import ALPHA, nearest_of_nine, robust_sum
from denoisebench.filters.robust.similarity import robust_local_similarity, score_sigma
from denoisebench.kernels.compiling import helper, kernel
from denoisebench.kernels.maths import gaussian_decay, subtract_least
from denoisebench.kernels.scoring import Errors, Scorer, Sheet, tally_span
from denoisebench.kernels.simd.lanes import (
    LANES,
    Lanes,
    Planes,
    Slots,
    any_lane,
    gather,
    lane_numbers,
    load,
    quick_exp2,
    rint,
    slots,
    splat,
    store,
    zero_like,
)
from denoisebench.kernels.simd.networks import Network
from denoisebench.kernels.tiles import Offsets, Tile, map_tiles
from denoisebench.kernels.windows.three_by_three import Nine, clamp
from denoisebench.plugins.declaration import Sweep, declare_filter

# Bounds the margin of a tile. Two margins also hold the lanes that hang over the end of a row.
_MAX_DRIFT = 12
_TILE_SHAPE = (64, 512)


def _steps(tile: Tile, window: int, sigma: float, alpha: int) -> Iterator[Planes]:
    """Yield the colours after each step, in one array that the next step overwrites."""
    colours, moves = tile.pixels.copy(), tile.maps()
    region, offsets = tile.region, tile.offsets(window // 2)
    rows = (tile.span(region.margin)[0], region.height, region.width, tile.stride)
    rate = gaussian_decay(sigma) / alpha
    while True:
        _step(tile.pixels, rows, offsets, window, nearest_of_nine(alpha), rate, colours, moves)
        yield colours


def _score_iterations(
    scorer: Scorer, image: Image, window: int, sigma: float, alpha: int, iterations: list[int]
) -> list[Errors]:
    if iterations == [1]:
        return score_sigma(scorer, image, window, [sigma], alpha)
    margin = window // 2 + _MAX_DRIFT

    def stage(tile: Tile, sheet: Sheet) -> None:
        steps = islice(_steps(tile, window, sigma, alpha), iterations[-1])
        for count, colours in enumerate(steps, start=1):
            if count in iterations:
                tally_span(colours, tile.span(margin), sheet, iterations.index(count))

    return scorer.tiles(stage, image, margin, len(iterations), _TILE_SHAPE)


@declare_filter(
    grid={
        "window": [3, 5, 7, 9, 11, 13],
        "sigma": [4, 8, 14, 24, 40, 70, 120],
        "alpha": [1, 2, 3, 4, 6, 9],
        "iterations": [1, 2, 3],
    },
    ranges={"window": WINDOW, "sigma": POSITIVE, "alpha": ALPHA, "iterations": ITERATIONS},
    label="RMS",
    source="Kusnik and Smolka 2022, as in their code at github.com/dkusnik/RMS",
    basis="source",
    sweep=Sweep("iterations", _score_iterations),
)
def robust_mean_shift(
    image: Image, window: int = 5, sigma: float = 40.0, alpha: int = 3, iterations: int = 3
) -> Image:
    """Move each pixel's colour z and position q, step by step, to a robust weighted mean.

        W = the noisy 3x3 pixels at q, with z in place of their centre
        R(y) = the mean of the alpha smallest squared distances from I(y) to W
        w(y) = exp(-R(y) / (2 sigma^2)) for y in the window at q

    z becomes the weighted mean of the colours, and q the pixel nearest to that of the positions.
    The result is the last z. Kusnik and Smolka (2022), as in their code, whose defaults are a
    window of 7, sigma 50 and 10 steps. Our one change: q stays within 12 rows and columns of
    where it began, so that an image can be filtered in tiles.

    Parameters
    ----------
    image : (H, W) or (H, W, 3); uint8, uint16, or float in 0..1.
    window : the side of the square block that is averaged.
    sigma : the scale of Euclidean colour distances, on 0..255.
    alpha : how many pixels of W a pixel must resemble, from 1 to 9.
    iterations : the number of steps. One step is `robust_local_similarity`.
    """
    if iterations == 1:  # which needs neither the moves nor their margin
        return inspect.unwrap(robust_local_similarity)(image, window, sigma, alpha)

    def stage(tile: Tile) -> Planes:
        return next(islice(_steps(tile, window, sigma, alpha), iterations - 1, None))

    return map_tiles(stage, image, window // 2 + _MAX_DRIFT, tile_shape=_TILE_SHAPE)


@kernel
def _step(
    pixels: Planes,
    rows: tuple[int, int, int, int],
    offsets: Offsets,
    window: int,
    nearest: Network,
    rate: np.float32,
    colours: Planes,
    moves: Planes,
) -> None:
    """`moves` holds the offset from each pixel to its q."""
    start, height, width, stride = rows
    block, energies = slots(len(offsets), load(pixels, 0)), slots(len(offsets), splat(0.0))
    for row in range(start, start + height * stride, stride):
        for p in range(row, row + width, LANES):
            move = load(moves, p)
            _fetch_block(pixels, p, move, offsets, block)
            middle = _middle(load(colours, p), block, window)
            for k in range(len(offsets)):
                energies[k] = robust_sum(block[k], middle, nearest)
            subtract_least(energies, len(offsets))
            colour, down, right = _centre_of_mass(block, energies, window, rate)
            dy = rint(move / stride)
            dx = clamp(move - dy * stride + rint(right), -_MAX_DRIFT, _MAX_DRIFT)
            store(moves, p, clamp(dy + rint(down), -_MAX_DRIFT, _MAX_DRIFT) * stride + dx)
            store(colours, p, colour)


@helper
def _fetch_block(pixels: Planes, p: int, move: Lanes, offsets: Offsets, block: Slots) -> None:
    if any_lane(abs(move) > 0.0):
        positions = lane_numbers() + move + p
        for k in range(len(offsets)):
            block[k] = gather(pixels, positions, offsets[k])
    else:
        for k in range(len(offsets)):
            block[k] = load(pixels, p + offsets[k])


@helper
def _middle(colour: Lanes, block: Slots, window: int) -> Nine:
    centre = window * window // 2
    top = block[centre - window - 1], block[centre - window], block[centre - window + 1]
    bottom = block[centre + window - 1], block[centre + window], block[centre + window + 1]
    return (*top, block[centre - 1], colour, block[centre + 1], *bottom)


@helper
def _centre_of_mass(
    block: Slots, energies: Slots, window: int, rate: np.float32
) -> tuple[Lanes, Lanes, Lanes]:
    """The weighted means of the colours, and of the rows and columns from the block's centre."""
    total, weights, down, right = zero_like(block[0]), splat(0.0), splat(0.0), splat(0.0)
    for y in range(window):
        for x in range(window):
            weight = quick_exp2(rate * energies[y * window + x])
            total += weight * block[y * window + x]
            weights += weight
            down += weight * (y - window // 2)
            right += weight * (x - window // 2)
    return total / weights, down / weights, right / weights
