"""Non-local means with a trust in each pixel: Robust Adaptive Denoising, RAD."""

import numpy as np

from denoisebench.core.arrays import Image
from denoisebench.core.ranges import POSITIVE, Whole
from denoisebench.filters.robust.distance import ALPHA, nearest_of_nine, robust_sum
from denoisebench.kernels.compiling import kernel
from denoisebench.kernels.lanes import Planes, load, maximum, quick_exp2, store
from denoisebench.kernels.maths import gaussian_decay, squared_distance
from denoisebench.kernels.networks import Network
from denoisebench.kernels.patches import Patch, aligned_range, sum_along, sum_columns
from denoisebench.kernels.sorting_network import window_around
from denoisebench.kernels.tiles import Offsets, Span, Tile, map_tiles
from denoisebench.plugins.declaration import declare_filter

# As powers of two. Together they keep every product of weights a normal float32.
_LEAST_TRUST = -30.0
_LEAST_WEIGHT = -80.0
# Small, because a tile keeps a plane of weights for each pair of opposite offsets.
_TILE_SHAPE = (128, 256)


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
        trust, own, scales, sums = tile.maps(4)
        _find_trust(
            tile.pixels, tile.span(1), tile.stride, nearest_of_nine(alpha), trust_rate, trust
        )
        # w(P, Q) = w(Q, P) before scaling, so the later half of the offsets serves for all.
        offsets = tile.offsets(window // 2)[window * window // 2 :]
        weights = tile.unset(len(offsets))
        span, shape, scratch = tile.span(margin), (patch // 2, tile.stride), tuple(tile.maps(4))
        _weigh_patches(
            tile.pixels, trust, span, shape, offsets, rate, scratch, weights, own, scales
        )
        result = tile.like_pixels()
        _aggregate(tile.pixels, trust, span, shape, offsets, weights, scales, scratch, sums, result)
        return result

    return map_tiles(stage, image, margin, tile_shape=_TILE_SHAPE, aligned=True)


@kernel
def _find_trust(
    pixels: Planes, span: Span, stride: int, nearest: Network, rate: np.float32, trust: Planes
) -> None:
    for p in range(*span):
        pixel = load(pixels, p)
        isolation = robust_sum(pixel, window_around(pixel, pixels, p, stride), nearest)
        store(trust, p, quick_exp2(maximum(rate * isolation, _LEAST_TRUST)))


@kernel
def _weigh_patches(
    pixels: Planes,
    trust: Planes,
    span: Span,
    patch: Patch,
    offsets: Offsets,
    rate: np.float32,
    scratch: tuple[Planes, ...],
    weights: Planes,
    own: Planes,
    scales: Planes,
) -> None:
    """For every patch that touches the span: its weights, and 1 over their sum."""
    radius, stride = patch
    reach = radius * (stride + 1)
    first, last = span[0] - reach, span[1] + reach
    squares, pairs, square_columns, pair_columns = scratch
    for k in range(1, len(offsets)):
        offset, weight = offsets[k], weights[k]
        for p in aligned_range(first - offset - reach, last + reach):
            pair = load(trust, p) * load(trust, p + offset)
            store(squares, p, pair * squared_distance(load(pixels, p), load(pixels, p + offset)))
            store(pairs, p, pair)
        sum_columns(squares, first - offset, last, patch, square_columns)
        sum_columns(pairs, first - offset, last, patch, pair_columns)
        for p in aligned_range(first - offset, last):
            mean = sum_along(square_columns, p, radius, 1) / sum_along(pair_columns, p, radius, 1)
            store(weight, p, quick_exp2(maximum(rate * mean, _LEAST_WEIGHT)))
        for p in aligned_range(first, last):
            ahead, behind = load(weight, p), load(weight, p - offset)
            store(scales, p, load(scales, p) + ahead + behind)
            store(own, p, maximum(load(own, p), maximum(ahead, behind)))
    for p in aligned_range(first, last):
        store(scales, p, 1.0 / (load(scales, p) + load(own, p)))
        # Offset 0 is its own opposite, and will be counted twice.
        store(weights[0], p, 0.5 * load(own, p))


@kernel
def _aggregate(
    pixels: Planes,
    trust: Planes,
    span: Span,
    patch: Patch,
    offsets: Offsets,
    weights: Planes,
    scales: Planes,
    scratch: tuple[Planes, ...],
    sums: Planes,
    result: Planes,
) -> None:
    radius, stride = patch
    reach = radius * (stride + 1)
    forward, backward, forward_columns, backward_columns = scratch
    for k in range(len(offsets)):
        offset, weight = offsets[k], weights[k]
        for p in aligned_range(span[0] - reach, span[1] + reach):
            store(forward, p, load(weight, p) * load(scales, p))
            store(backward, p, load(weight, p - offset) * load(scales, p))
        sum_columns(forward, span[0], span[1], patch, forward_columns)
        sum_columns(backward, span[0], span[1], patch, backward_columns)
        for p in aligned_range(span[0], span[1]):
            ahead = sum_along(forward_columns, p, radius, 1) * load(trust, p + offset)
            behind = sum_along(backward_columns, p, radius, 1) * load(trust, p - offset)
            total = load(result, p) + ahead * load(pixels, p + offset)
            store(result, p, total + behind * load(pixels, p - offset))
            store(sums, p, load(sums, p) + ahead + behind)
    for p in aligned_range(span[0], span[1]):
        store(result, p, load(result, p) / load(sums, p))
