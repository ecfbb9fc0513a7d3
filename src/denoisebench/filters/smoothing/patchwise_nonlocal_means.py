"""Non-local means in its patchwise form, with the parameters that its authors published."""

import math
from typing import NamedTuple

import numpy as np

from denoisebench.core.arrays import Image
from denoisebench.core.ranges import NOT_NEGATIVE
from denoisebench.kernels.compiling import helper, kernel
from denoisebench.kernels.fixed import Fixed, value_of
from denoisebench.kernels.lanes import (
    Planes,
    Scalar,
    load,
    maximum,
    minimum,
    quick_exp2,
    store,
    where,
)
from denoisebench.kernels.maths import LOG2_E, decay, squared_distance
from denoisebench.kernels.patches import (
    aligned_range,
    push,
    pushed_sum,
    sum_along,
    sum_columns,
)
from denoisebench.kernels.tiles import Offsets, Span, Tile, map_tiles
from denoisebench.plugins.declaration import declare_filter


class _Row(NamedTuple):
    up_to_sigma: float
    patch: int
    window: int
    h_per_sigma: float


_GREY = (
    _Row(15, 3, 21, 0.4),
    _Row(30, 5, 21, 0.4),
    _Row(45, 7, 35, 0.35),
    _Row(75, 9, 35, 0.35),
    _Row(math.inf, 11, 35, 0.3),
)
_COLOUR = (_Row(25, 3, 21, 0.55), _Row(55, 5, 35, 0.4), _Row(math.inf, 7, 35, 0.35))
_LEAST_EXPONENT, _LEAST_TOTAL = -29 * LOG2_E, 1e-8
_TILE_SHAPE = (128, 256)

_Weighing = tuple[Scalar, Scalar]
"""The summed squared difference of two patches that noise explains, and the rate of the rest."""
_Scene = tuple[Planes, Fixed, int, tuple[int, int, int, int], _Weighing, tuple[Planes, ...]]
"""Pixels, patch radius, stride, the region's top, bottom, left and right, weighing, scratch."""


@declare_filter(
    ranges={"sigma": NOT_NEGATIVE},
    label="NLM patchwise",
    source="Buades, Coll and Morel 2011, doi:10.5201/ipol.2011.bcm_nlm",
    basis="our reading",
)
def patchwise_nonlocal_means(image: Image, sigma: float = 20.0) -> Image:
    """Replace each patch P by a mean of the patches Q near it, and average where patches overlap.

        w(P, Q) = exp(-max(d(P, Q)^2 - 2 sigma^2, 0) / h^2), or 0 if that is below exp(-29)

    d^2 is the mean squared difference of the two patches, over pixels and channels. P's own
    weight is the largest of the others. A patch whose weights sum to 1e-8 or less gives no
    estimate, and a pixel without any estimate keeps its value, as an impulse often does. Both
    limits are from the program of Buades, Coll and Morel (2011), whose table gives the rest:

        colour, sigma up to    25    55   100       grey   15    30    45    75   100
        patch                   3     5     7               3     5     7     9    11
        search window          21    35    35              21    21    35    35    35
        h / sigma            0.55   0.4  0.35             0.4   0.4  0.35  0.35   0.3

    Our reading: borders are mirrored, and the last column also serves a sigma above 100.

    Parameters
    ----------
    image : (H, W) or (H, W, 3); uint8, uint16, or float in 0..1.
    sigma : the Gaussian noise to expect, on 0..255.
    """
    table, channels = (_COLOUR, 3) if image.ndim == 3 else (_GREY, 1)
    _, patch, window, h_per_sigma = next(row for row in table if sigma <= row.up_to_sigma)
    terms, margin = channels * patch**2, window // 2 + 2 * (patch // 2)
    weighing = np.float32(2 * min(sigma, 1e6) ** 2 * terms), decay(h_per_sigma * sigma) / terms

    # w(P, Q) = w(Q, P), so the later half of the moves serves for all.
    moves = np.array([*np.ndindex(window, window)])[window**2 // 2 + 1 :] - window // 2

    def stage(tile: Tile) -> Planes:
        region, result = tile.region, tile.like_pixels()
        own, scales, *scratch = tile.maps(6)
        box = margin, margin + region.height, margin, margin + region.width
        scene = tile.pixels, Fixed(patch // 2), tile.stride, box, weighing, tuple(scratch)
        _sum_weights(scene, moves, own, scales)
        _add_candidates(scene, moves, scales, result)
        _finish(scene, tile.span(margin), own, scales, result)
        return result

    return map_tiles(stage, image, margin, tile_shape=_TILE_SHAPE, aligned=True)


@helper
def _weigh_row(scene: _Scene, row: int, dy: int, dx: int) -> tuple[int, int]:
    """Where the second scratch plane holds w(P, P + move) and w(P, P - move) for this row.

    Rows come in order, from 2 radius + dy above the first one that is wanted.
    """
    pixels, fixed, stride, (_, _, left, right), (allowance, rate), scratch = scene
    radius, (squares, weights) = value_of(fixed), scratch[:2]
    left, right = left - radius - max(dx, 0), right + radius - min(dx, 0)
    last_row, offset = row + radius, dy * stride + dx
    for x in aligned_range(left - radius, right + radius):
        p = last_row * stride + x
        square = squared_distance(load(pixels, p), load(pixels, p + offset))
        push(squares, (radius, stride), last_row, x, square)
    # Only the last dy + 1 rows are kept, below a spare one.
    here, there = (last_row % (dy + 1) + 1) * stride, ((last_row + 1) % (dy + 1) + 1) * stride
    for x in aligned_range(left, right):
        exponent = minimum(rate * pushed_sum(squares, (radius, stride), x) - rate * allowance, 0.0)
        store(weights, here + x, where(exponent < _LEAST_EXPONENT, 0.0, quick_exp2(exponent)))
    return here, there - dx


@kernel
def _sum_weights(scene: _Scene, moves: Offsets, own: Planes, scales: Planes) -> None:
    """Each patch's own weight, and 1 over the sum of all its weights, or 0 if that is too small."""
    _, fixed, stride, (top, bottom, left, right), _, scratch = scene
    radius, weights = value_of(fixed), scratch[1]
    for k in range(len(moves)):
        dy, dx = moves[k, 0], moves[k, 1]
        for row in range(top - 3 * radius - dy, bottom + radius):
            here, there = _weigh_row(scene, row, dy, dx)
            if row >= top - radius:
                for x in aligned_range(left - radius, right + radius):
                    p = row * stride + x
                    ahead, behind = load(weights, here + x), load(weights, there + x)
                    store(scales, p, load(scales, p) + ahead + behind)
                    store(own, p, maximum(load(own, p), maximum(ahead, behind)))
    for p in aligned_range(0, (bottom + radius) * stride):
        total = load(scales, p) + load(own, p)
        store(scales, p, where(total > _LEAST_TOTAL, 1.0 / maximum(total, _LEAST_TOTAL), 0.0))


@kernel
def _add_candidates(scene: _Scene, moves: Offsets, scales: Planes, totals: Planes) -> None:
    """The weights are computed again, since keeping those of 612 moves takes as long."""
    pixels, fixed, stride, (top, bottom, left, right), _, (_, weights, forward, backward) = scene
    radius, patch = value_of(fixed), (value_of(fixed), stride)
    for k in range(len(moves)):
        dy, dx = moves[k, 0], moves[k, 1]
        offset = dy * stride + dx
        for row in range(top - 3 * radius - dy, bottom + radius):
            here, there = _weigh_row(scene, row, dy, dx)
            if row >= top - radius:
                for x in aligned_range(left - radius, right + radius):
                    scale = load(scales, row * stride + x)
                    push(forward, patch, row, x, scale * load(weights, here + x))
                    push(backward, patch, row, x, scale * load(weights, there + x))
            if row >= top + radius:
                for x in aligned_range(left, right):
                    p = (row - radius) * stride + x
                    ahead, behind = pushed_sum(forward, patch, x), pushed_sum(backward, patch, x)
                    total = load(totals, p) + ahead * load(pixels, p + offset)
                    store(totals, p, total + behind * load(pixels, p - offset))


@kernel
def _finish(scene: _Scene, span: Span, own: Planes, scales: Planes, totals: Planes) -> None:
    """Add each patch's own share, and divide by the number of patches that give an estimate."""
    pixels, fixed, stride, _, _, (shares, giving, share_columns, giving_columns) = scene
    patch, reach = (value_of(fixed), stride), value_of(fixed) * (stride + 1)
    for p in aligned_range(span[0] - reach, span[1] + reach):
        store(shares, p, load(own, p) * load(scales, p))
        store(giving, p, where(load(scales, p) > 0.0, 1.0, 0.0))
    sum_columns(shares, span[0], span[1], patch, share_columns)
    sum_columns(giving, span[0], span[1], patch, giving_columns)
    for p in aligned_range(span[0], span[1]):
        pixel, count = load(pixels, p), sum_along(giving_columns, p, patch[0], 1)
        total = load(totals, p) + sum_along(share_columns, p, patch[0], 1) * pixel
        store(totals, p, where(count > 0.0, total / maximum(count, 1.0), pixel))
