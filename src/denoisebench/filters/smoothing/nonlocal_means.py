"""Non-local means."""

import numpy as np

from denoisebench.core.arrays import Image
from denoisebench.core.ranges import NOT_NEGATIVE, POSITIVE, WINDOW, Whole
from denoisebench.kernels.compiling import kernel
from denoisebench.kernels.lanes import Planes, Scalar, load, maximum, quick_exp2, store
from denoisebench.kernels.maths import decay
from denoisebench.kernels.patches import Patch, aligned_range, distance_columns, sum_along
from denoisebench.kernels.scoring import Errors, Judge, Sheet, tally
from denoisebench.kernels.tiles import Offsets, Span, Tile, map_tiles
from denoisebench.plugins.declaration import Sweep, declare_filter

_TILE_SHAPE = (64, 128)
# Offsets per visit to the running totals. Half of any window is a multiple of this.
_BATCH = 4


def _margin(window: int, patch: int) -> int:
    """Aligned loops start early, and need a row to spare; patches of one pixel leave none."""
    return window // 2 + max(patch // 2, 1)


def _score_h(
    judge: Judge, image: Image, window: int, patch: int, h: list[float], sigma: float
) -> list[Errors]:
    """Patch distances do not depend on h."""

    def stage(tile: Tile, sheet: Sheet) -> None:
        totals, weights = _weighted_sums(tile, window, patch, h, sigma)
        _tally_ratios(totals, weights, tile.span(tile.region.margin), sheet)

    return judge.tiles(stage, image, _margin(window, patch), len(h), _TILE_SHAPE, aligned=True)


@declare_filter(
    grid={
        "window": [3, 5, 7, 11, 15, 21],
        "patch": [3, 5, 7, 9],
        "h": [3, 5, 8, 12, 18, 27, 40, 60, 90],
        "sigma": [0, 5, 10, 15, 20, 30, 40, 55, 75],
    },
    ranges={
        "window": WINDOW,
        "patch": Whole(1, 21, odd=True),
        "h": POSITIVE,
        "sigma": NOT_NEGATIVE,
    },
    label="NLM",
    source="Buades, Coll and Morel 2005",
    basis="our reading",
    sweep=Sweep("h", _score_h),
)
def nonlocal_means(
    image: Image, window: int = 11, patch: int = 5, h: float = 18.0, sigma: float = 15.0
) -> Image:
    """Average each search window under weights of how alike the patches around x and y are.

        w(x, y) = exp(-max(d(x, y)^2 - 2 sigma^2, 0) / h^2)

    d^2 is the mean squared difference of the two patches, over pixels and channels. Buades,
    Coll and Morel (2005). The papers that compare with it name no variant: ours is pixelwise,
    with flat patches and weight 1 for x itself.

    Parameters
    ----------
    image : (H, W) or (H, W, 3); uint8, uint16, or float in 0..1.
    window : the side of the search window.
    patch : the side of a patch.
    h : the scale of patch distances, on 0..255.
    sigma : the noise to expect, on 0..255; 0 allows for none.
    """

    def stage(tile: Tile) -> Planes:
        totals, weights = _weighted_sums(tile, window, patch, [h], sigma)
        return np.divide(totals[0], weights[0], out=totals[0])

    return map_tiles(stage, image, _margin(window, patch), tile_shape=_TILE_SHAPE, aligned=True)


def _weighted_sums(
    tile: Tile, window: int, patch: int, h: list[float], sigma: float
) -> tuple[Planes, Planes]:
    """For each h, the sums of weighted pixels and of weights."""
    terms = patch**2 * (3 if tile.pixels.ndim == 2 else 1)
    rates = np.array([decay(value) / terms for value in h], np.float32)
    allowance = np.float32(2 * min(sigma, 1e6) ** 2 * terms)
    totals, weights = tile.unset(len(h), *tile.pixels.shape[:-1]), tile.unset(len(h))
    totals[:], weights[:] = tile.pixels, 1
    # A weight is symmetric, so the later half of the window gives the earlier half too.
    offsets = tile.offsets(window // 2)[window**2 // 2 + 1 :]
    span, scratch = tile.span(tile.region.margin), tile.maps(_BATCH + 2)
    shape = (patch // 2, tile.stride)
    _search(tile.pixels, span, shape, offsets, allowance, rates, scratch, totals, weights)
    return totals, weights


@kernel
def _search(
    pixels: Planes,
    span: Span,
    patch: Patch,
    offsets: Offsets,
    allowance: Scalar,
    rates: Planes,
    scratch: Planes,
    totals: Planes,
    weights: Planes,
) -> None:
    squares, columns = scratch[_BATCH], scratch[_BATCH + 1]
    for first in range(0, len(offsets), _BATCH):
        for k in range(_BATCH):
            offset = offsets[first + k]
            distance_columns(pixels, span[0] - offset, span[1], offset, patch, squares, columns)
            for p in aligned_range(span[0] - offset, span[1]):
                store(scratch[k], p, maximum(sum_along(columns, p, patch[0], 1) - allowance, 0.0))
        for result in range(len(rates)):
            for p in aligned_range(span[0], span[1]):
                total, weight_sum = load(totals[result], p), load(weights[result], p)
                for k in range(_BATCH):
                    offset = offsets[first + k]
                    ahead = quick_exp2(rates[result] * load(scratch[k], p))
                    behind = quick_exp2(rates[result] * load(scratch[k], p - offset))
                    total += ahead * load(pixels, p + offset)
                    total += behind * load(pixels, p - offset)
                    weight_sum += ahead + behind
                store(totals[result], p, total)
                store(weights[result], p, weight_sum)


@kernel
def _tally_ratios(totals: Planes, weights: Planes, span: Span, sheet: Sheet) -> None:
    for result in range(len(weights)):
        for p in aligned_range(span[0], span[1]):
            tally(sheet, result, p, load(totals[result], p) / load(weights[result], p))
