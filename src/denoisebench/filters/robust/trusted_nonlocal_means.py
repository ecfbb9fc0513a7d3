"""Non-local means with a trust in each pixel: Robust Adaptive Denoising, RAD."""

from functools import partial

import numpy as np

from denoisebench.core.arrays import Image
from denoisebench.core.ranges import POSITIVE, Whole
from denoisebench.filters.robust.distance import ALPHA, nearest_of_nine, robust_sum
from denoisebench.kernels.compiling import kernel
from denoisebench.kernels.maths import gaussian_decay
from denoisebench.kernels.simd.fixed import Fixed, value_of
from denoisebench.kernels.simd.lanes import Planes, load, maximum, quick_exp2, store
from denoisebench.kernels.simd.networks import Network
from denoisebench.kernels.simd.row_sums import sum_along
from denoisebench.kernels.tiles import Span, Tile, map_tiles
from denoisebench.kernels.windows.patch_means import PatchState, add_up, average_patches
from denoisebench.kernels.windows.patches import (
    BATCH,
    TILE_SHAPE,
    aligned_range,
    distance_columns,
    radius_of,
)
from denoisebench.kernels.windows.three_by_three import window_around
from denoisebench.plugins.declaration import declare_filter

# As powers of two. Together they keep every product of weights a normal float32.
_LEAST_TRUST = -30.0
_LEAST_WEIGHT = -80.0


@declare_filter(
    grid={
        "window": [7, 11, 15],
        "patch": [3, 5, 7, 9],
        "sigma": [2, 4, 7, 11, 17, 26, 40],
        "sigma_i": [4, 8, 15, 25, 40, 100, 400],
    },
    ranges={
        "window": Whole(3, 25, odd=True),
        "patch": Whole(1, 15, odd=True),
        "sigma": POSITIVE,
        "sigma_i": POSITIVE,
        "alpha": ALPHA,
    },
    label="RAD",
    source="Kusnik 2024, Robust Adaptive Denoising, after the code at github.com/dkusnik/RAD",
    basis="our reading",
)
def trusted_nonlocal_means(
    image: Image,
    window: int = 11,
    patch: int = 3,
    sigma: float = 17.0,
    sigma_i: float = 30.0,
    alpha: int = 4,
) -> Image:
    """Non-local means in which a pixel counts, in distances and means, as far as it is trusted.

        t(x) = exp(-R(x) / (2 sigma_i^2))
        d(P, Q) = sum_k t(P_k) t(Q_k) |P_k - Q_k|^2 / sum_k t(P_k) t(Q_k)
        w(P, Q) = exp(-d(P, Q) / (2 sigma^2)), scaled to sum to 1 over the patches Q near P
        x = sum w(P, Q) t(Q_k) Q_k / sum w(P, Q) t(Q_k), over all P, k with P_k = x, and all Q

    R(x) is the mean of the alpha smallest squared distances from x to its 3x3 window, itself
    included. A patch's own weight is the largest of the others. This is the normalised, patchwise
    variant in Kusnik's code (2024), with one change for speed: that code divides for each P and
    then averages the estimates, where we divide once. Tuned, the two mostly agree within 0.05 dB;
    untuned, ours can be a few tenths lower. Its rule for choosing parameters is left out. Trust
    is at least 2^-30, and a weight before scaling at least 2^-80.

    Parameters
    ----------
    image : (H, W) or (H, W, 3); uint8, uint16, or float in 0..1.
    window : the side of the square in which the centres of the patches Q lie, up to 25.
    patch : the side of a patch.
    sigma : the scale of Euclidean colour distances between patches, on 0..255.
    sigma_i : the scale of distances from its neighbours at which a pixel loses trust.
    alpha : from 1 to 9. At 1 every pixel is trusted.
    """
    margin = window // 2 + 2 * (patch // 2) + 1
    rate, trust_rate = gaussian_decay(sigma), gaussian_decay(sigma_i) / alpha

    def stage(tile: Tile) -> Planes:
        trust = tile.unset()
        trust.fill(1)  # for the outermost pixels, where loops overhang
        _find_trust(
            tile.pixels, tile.span(1), tile.stride, nearest_of_nine(alpha), trust_rate, trust
        )
        weigh = partial(_weigh, tile.pixels, trust, radius_of(patch), rate)
        return average_patches(tile, window, patch, weigh, trust=trust)

    return map_tiles(stage, image, margin, tile_shape=TILE_SHAPE, aligned=True)


@kernel
def _find_trust(
    pixels: Planes, span: Span, stride: int, nearest: Network, rate: np.float32, trust: Planes
) -> None:
    for p in range(*span):
        pixel = load(pixels, p)
        isolation = robust_sum(pixel, window_around(pixel, pixels, p, stride), nearest)
        store(trust, p, quick_exp2(maximum(rate * isolation, _LEAST_TRUST)))


@kernel
def _weigh(
    pixels: Planes, trust: Planes, radius: Fixed, rate: np.float32, search: PatchState, first: int
) -> None:
    stride, rings, columns = search.stride, search.rings, search.columns
    for index in range(1, len(search.batches)):
        batch = search.batches[index]
        band = distance_columns(pixels, trust, stride, radius, search.box, batch, first, columns)
        top, bottom, left, right = band
        for y in range(top, bottom):
            row = (y - top + 2 * value_of(radius)) * stride
            for k in range(batch[2]):
                squares, pairs = columns[k], columns[BATCH + k]
                start = search.rows[index, y] + k * search.sizes[index]
                for x in aligned_range(left, right):
                    mean = sum_along(squares, row + x, radius) / sum_along(pairs, row + x, radius)
                    store(rings, start + x, maximum(rate * mean, _LEAST_WEIGHT))
                # Apart, since the processor overlaps short chains of operations better.
                for p in aligned_range(start + left, start + right):
                    store(rings, p, quick_exp2(load(rings, p)))
            add_up(search, index, y)
