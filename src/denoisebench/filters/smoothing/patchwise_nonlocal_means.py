"""Non-local means in its patchwise form, with the parameters that its authors published."""

import math
from functools import partial
from typing import NamedTuple

import numpy as np

from denoisebench.core.arrays import Image
from denoisebench.core.ranges import NOT_NEGATIVE
from denoisebench.kernels.compiling import kernel
from denoisebench.kernels.maths import LOG2_E, decay
from denoisebench.kernels.simd.fixed import Fixed, value_of
from denoisebench.kernels.simd.lanes import (
    Planes,
    Scalar,
    maximum,
    quick_exp2,
    store,
    where,
)
from denoisebench.kernels.simd.row_sums import sum_along
from denoisebench.kernels.tiles import Tile, map_tiles
from denoisebench.kernels.windows.patch_means import PatchState, add_up, average_patches
from denoisebench.kernels.windows.patches import (
    TILE_SHAPE,
    aligned_range,
    distance_columns,
    radius_of,
)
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
    allowance = np.float32(2 * min(sigma, 1e6) ** 2 * terms)
    rate = decay(h_per_sigma * sigma) / terms

    def stage(tile: Tile) -> Planes:
        weigh = partial(_weigh, tile.pixels, radius_of(patch), allowance, rate)
        return average_patches(tile, window, patch, weigh, _LEAST_TOTAL)

    return map_tiles(stage, image, margin, tile_shape=TILE_SHAPE, aligned=True)


@kernel
def _weigh(
    pixels: Planes, radius: Fixed, allowance: Scalar, rate: Scalar, search: PatchState, first: int
) -> None:
    stride, rings, columns = search.stride, search.rings, search.columns
    for index in range(1, len(search.batches)):
        batch = search.batches[index]
        band = distance_columns(pixels, None, stride, radius, search.box, batch, first, columns)
        top, bottom, left, right = band
        for y in range(top, bottom):
            row = (y - top + 2 * value_of(radius)) * stride
            for k in range(batch[2]):
                start = search.rows[index, y] + k * search.sizes[index]
                for x in aligned_range(left, right):
                    distance = maximum(sum_along(columns[k], row + x, radius), allowance)
                    exponent = rate * (distance - allowance)
                    weight = where(exponent < _LEAST_EXPONENT, 0.0, quick_exp2(exponent))
                    store(rings, start + x, weight)
            add_up(search, index, y)
