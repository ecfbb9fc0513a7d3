"""Non-local means."""

import numpy as np

from denoisebench.core.arrays import Image
from denoisebench.core.ranges import NOT_NEGATIVE, POSITIVE, WINDOW, Whole
from denoisebench.kernels.compiling import helper, kernel
from denoisebench.kernels.maths import decay
from denoisebench.kernels.simd.fixed import Fixed, value_of
from denoisebench.kernels.simd.lanes import LANES, Planes, Scalar, load, maximum, quick_exp2, store
from denoisebench.kernels.simd.row_sums import sum_along
from denoisebench.kernels.tiles import Offsets, Tile, map_tiles
from denoisebench.kernels.windows.patches import (
    BAND,
    BATCH,
    TILE_SHAPE,
    Batch,
    Box,
    aligned_range,
    distance_columns,
    later_half,
    radius_of,
    region_box,
    room_for_columns,
)
from denoisebench.plugins.declaration import declare_filter

_Scene = tuple[Planes, int, Box]
"""A tile's pixels, its stride, and its region."""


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
    terms = patch**2 * (3 if image.ndim == 3 else 1)
    allowance, rate = np.float32(2 * min(sigma, 1e6) ** 2 * terms), decay(h) / terms
    # Loops overhang, and need a row to spare; patches of one pixel leave none.
    margin, batches = window // 2 + max(patch // 2, 1), later_half(window)

    def stage(tile: Tile) -> Planes:
        totals, weights = tile.like_pixels(), tile.unset()
        totals[:], weights[:] = tile.pixels, 1
        scene = tile.pixels, tile.stride, region_box(tile)
        columns = room_for_columns(tile, patch, BATCH + 1)
        _search(scene, radius_of(patch), batches, allowance, rate, columns, totals, weights)
        return np.divide(totals, weights, out=totals)

    return map_tiles(stage, image, margin, tile_shape=TILE_SHAPE, aligned=True)


@kernel
def _search(
    scene: _Scene,
    radius: Fixed,
    batches: Offsets,
    allowance: Scalar,
    rate: Scalar,
    columns: Planes,
    totals: Planes,
    weights: Planes,
) -> None:
    (pixels, stride, box), likeness = scene, columns[BATCH]
    for first in range(box[0] - batches[-1, 0], box[1], BAND):
        for batch in batches:
            band = distance_columns(pixels, None, stride, radius, box, batch, first, columns)
            top, bottom, left, right = band
            for y in range(top, bottom):
                row = (y - top + 2 * value_of(radius)) * stride
                for k in range(batch[2]):
                    for x in aligned_range(left, right):
                        distance = sum_along(columns[k], row + x, radius)
                        excess = maximum(distance, allowance) - allowance
                        store(likeness, k * stride + x, quick_exp2(rate * excess))
                _add_row(scene, batch, y, likeness, totals, weights)


@helper
def _add_row(
    scene: _Scene, batch: Batch, y: int, likeness: Planes, totals: Planes, weights: Planes
) -> None:
    """Add the pixel at either end of each move from row y to the sums of that at the other."""
    (pixels, stride, (_, _, left, right)), (dy, dx, count) = scene, batch
    for back in range(2):
        for x in range(left, right, LANES):
            p = (y + back * dy) * stride + x
            total, weight_sum = load(totals, p), load(weights, p)
            for k in range(count):
                weight = load(likeness, k * stride + x - back * (dx + k))
                total += weight * load(pixels, p + (1 - 2 * back) * (dy * stride + dx + k))
                weight_sum += weight
            store(totals, p, total)
            store(weights, p, weight_sum)
