"""Non-local means in its patchwise form, with the parameters that its authors published."""

import math
from typing import NamedTuple

import numpy as np

from denoisebench.core.arrays import Image
from denoisebench.core.ranges import NOT_NEGATIVE
from denoisebench.kernels.compiling import helper, kernel
from denoisebench.kernels.lanes import (
    Lanes,
    Planes,
    Scalar,
    load,
    maximum,
    minimum,
    quick_exp2,
    store,
    where,
)
from denoisebench.kernels.maths import LOG2_E, decay
from denoisebench.kernels.patches import (
    Patch,
    aligned_range,
    distance_columns,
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
_TILE_SHAPE = (64, 256)

Weighing = tuple[Scalar, Scalar]
"""The summed squared difference of two patches that noise explains, and the rate of the rest."""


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

    def stage(tile: Tile) -> Planes:
        # w(P, Q) = w(Q, P), so the later half of the offsets serves for all.
        offsets = tile.offsets(window // 2)[window**2 // 2 + 1 :]
        span, shape, result = tile.span(margin), (patch // 2, tile.stride), tile.like_pixels()
        own, scales, *scratch = tile.maps(6)
        search = (tile.pixels, span, shape, offsets, weighing, tuple(scratch))
        _sum_weights(*search, own, scales)
        _add_candidates(*search, scales, result)
        _finish(tile.pixels, span, shape, tuple(scratch), own, scales, result)
        return result

    return map_tiles(stage, image, margin, tile_shape=_TILE_SHAPE, aligned=True)


@helper
def _weight(columns: Planes, p: int, patch: Patch, weighing: Weighing) -> Lanes:
    allowance, rate = weighing
    exponent = minimum(rate * (sum_along(columns, p, patch[0], 1) - allowance), 0.0)
    return where(exponent < _LEAST_EXPONENT, 0.0, quick_exp2(exponent))


@helper
def _touching(span: Span, patch: Patch) -> tuple[int, int]:
    """The first and last position of the patches that cover some of the span."""
    reach = patch[0] * (patch[1] + 1)
    return span[0] - reach, span[1] + reach


@kernel
def _sum_weights(
    pixels: Planes,
    span: Span,
    patch: Patch,
    offsets: Offsets,
    weighing: Weighing,
    scratch: tuple[Planes, ...],
    own: Planes,
    scales: Planes,
) -> None:
    """Each patch's own weight, and 1 over the sum of all its weights, or 0 if that is too small."""
    first, last = _touching(span, patch)
    weights, columns = scratch[:2]
    for offset in offsets:
        distance_columns(pixels, first - offset, last, offset, patch, weights, columns)
        for p in aligned_range(first - offset, last):
            store(weights, p, _weight(columns, p, patch, weighing))
        for p in aligned_range(first, last):
            ahead, behind = load(weights, p), load(weights, p - offset)
            store(scales, p, load(scales, p) + ahead + behind)
            store(own, p, maximum(load(own, p), maximum(ahead, behind)))
    for p in aligned_range(first, last):
        total = load(scales, p) + load(own, p)
        store(scales, p, where(total > _LEAST_TOTAL, 1.0 / maximum(total, _LEAST_TOTAL), 0.0))


@kernel
def _add_candidates(
    pixels: Planes,
    span: Span,
    patch: Patch,
    offsets: Offsets,
    weighing: Weighing,
    scratch: tuple[Planes, ...],
    scales: Planes,
    totals: Planes,
) -> None:
    """The weights are computed again, since keeping those of 612 offsets takes as long."""
    first, last = _touching(span, patch)
    weights, forward, backward, columns = scratch
    for offset in offsets:
        distance_columns(pixels, first - offset, last, offset, patch, weights, columns)
        for p in aligned_range(first - offset, last):
            store(weights, p, _weight(columns, p, patch, weighing))
        for p in aligned_range(first, last):
            store(forward, p, load(weights, p) * load(scales, p))
            store(backward, p, load(weights, p - offset) * load(scales, p))
        sum_columns(forward, span[0], span[1], patch, columns)
        sum_columns(backward, span[0], span[1], patch, weights)
        for p in aligned_range(span[0], span[1]):
            ahead = sum_along(columns, p, patch[0], 1) * load(pixels, p + offset)
            behind = sum_along(weights, p, patch[0], 1) * load(pixels, p - offset)
            store(totals, p, load(totals, p) + ahead + behind)


@kernel
def _finish(
    pixels: Planes,
    span: Span,
    patch: Patch,
    scratch: tuple[Planes, ...],
    own: Planes,
    scales: Planes,
    totals: Planes,
) -> None:
    """Add each patch's own share, and divide by the number of patches that give an estimate."""
    first, last = _touching(span, patch)
    shares, giving, share_columns, giving_columns = scratch
    for p in aligned_range(first, last):
        store(shares, p, load(own, p) * load(scales, p))
        store(giving, p, where(load(scales, p) > 0.0, 1.0, 0.0))
    sum_columns(shares, span[0], span[1], patch, share_columns)
    sum_columns(giving, span[0], span[1], patch, giving_columns)
    for p in aligned_range(span[0], span[1]):
        pixel, count = load(pixels, p), sum_along(giving_columns, p, patch[0], 1)
        total = load(totals, p) + sum_along(share_columns, p, patch[0], 1) * pixel
        store(totals, p, where(count > 0.0, total / maximum(count, 1.0), pixel))
