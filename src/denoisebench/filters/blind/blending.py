"""Joins tiles without seams, for a filter that reaches further than their margins."""

from collections.abc import Callable
from threading import Lock

import numpy as np

from denoisebench.core.arrays import Image, white
from denoisebench.kernels.simd.lanes import Planes
from denoisebench.kernels.threads import for_each
from denoisebench.kernels.tiles import Tile, plain, regions


def map_blended(
    stage: Callable[[Tile], Planes], image: Image, margin: int, tile_shape: tuple[int, int]
) -> Image:
    """Apply `stage` to every tile, and fade each into the next over half of their margins."""
    source, cut = plain(image), regions(image.shape[0], image.shape[1], margin, tile_shape)
    result, lock = np.zeros_like(source), Lock()
    finished: dict[int, tuple[Tile, Planes]] = {}
    joined = 0

    def work(index: int) -> None:
        nonlocal joined
        tile = Tile(source, cut[index])
        planes = stage(tile)
        # In raster order, so that rounding does not depend on which thread was first.
        with lock:
            finished[index] = tile, planes
            while joined in finished:
                _blend_in(*finished.pop(joined), result)
                joined += 1

    for_each(work, range(len(cut)))
    return result.astype(image.dtype, copy=False)


def _blend_in(tile: Tile, planes: Planes, image: Image) -> None:
    """Add a tile to the weighted mean of those above it and to its left."""
    region = tile.region
    rows, own_rows, rise_y, fall_y = _fades(region.top, region.height, region.margin, len(image))
    columns, own_columns, rise_x, fall_x = _fades(
        region.left, region.width, region.margin, image.shape[1]
    )
    rise_y, fall_y = rise_y[:, None], fall_y[:, None]
    so_far = rise_y * fall_y * fall_x
    share = so_far * rise_x / (1 - rise_y + so_far)

    target = np.moveaxis(np.atleast_3d(image[rows, columns]), 2, 0)
    values = tile.rows(np.atleast_2d(planes))[:, own_rows, own_columns]
    values = share * values / np.float32(255 / white(image.dtype)) + (1 - share) * target
    if image.dtype.kind != "f":
        np.clip(np.rint(values, out=values), 0, white(image.dtype), out=values)
    target[:] = values


def _fades(start: int, length: int, margin: int, whole: int) -> tuple[slice, slice, Planes, Planes]:
    """Return a tile's extent along one axis, in the image and in itself, and its two ramps."""
    stop = start + length
    first, last = max(0, start - margin // 2), min(whole, stop + margin // 2)
    centres = np.arange(first, last, dtype=np.float32) + 0.5
    rise = 0.5 + (centres - start) / margin if start else np.ones_like(centres)
    fall = 0.5 + (stop - centres) / margin if stop < whole else np.ones_like(centres)
    own = slice(first - start + margin, last - start + margin)
    return slice(first, last), own, np.minimum(rise, 1), np.minimum(fall, 1)
