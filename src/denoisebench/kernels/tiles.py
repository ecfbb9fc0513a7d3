"""Cuts an image into cache-sized tiles of float32 planes, and puts results back together.

A tile is flat: the neighbour at (dy, dx) of position p is p + dy * stride + dx. A kernel is
one loop over positions that runs straight through the margins, whose results are dropped.
The cut depends on the image alone, so results do not depend on the number of threads.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import DTypeLike, NDArray

from denoisebench.core.arrays import Image, white
from denoisebench.kernels.packing import pack, unpack
from denoisebench.kernels.simd.lanes import LANES, Planes
from denoisebench.kernels.threads import for_each

Offsets = NDArray[np.int64]
Span = tuple[int, int, int]
"""The arguments of `range` that visit a tile's positions, a vector of lanes at a time."""

TILE_SHAPE = (96, 768)

# Once glibc has freed a block this large, it recycles smaller ones rather than map fresh pages.
np.empty(30 << 20, np.uint8)


@dataclass(frozen=True, slots=True)
class Region:
    """A rectangle of an image, and the margin of context around it."""

    top: int
    left: int
    height: int
    width: int
    margin: int
    aligned: bool = False
    """Widen its tile so that every row starts a cache line, for kernels that mostly move data."""


class Tile:
    """A region's pixels on the 0..255 scale, mirrored where its margin leaves the image."""

    def __init__(self, image: Image, region: Region) -> None:
        self.region = region
        self.stride = region.width + 2 * region.margin
        if region.aligned:
            self.stride += -self.stride % LANES
        self.size = (region.height + 2 * region.margin) * self.stride
        # The last vector of a span may hang over the end.
        self.length = self.size + LANES
        self.pixels = self.unset(*image.shape[2:])
        self.pixels[..., self.size :] = 0
        corner = (region.top - region.margin, region.left - region.margin)
        unpack(image, corner, self.stride, self.size, 255 / white(image.dtype), self.pixels)

    def span(self, reach: int) -> Span:
        """Return the positions that lie at least `reach` pixels inside the tile."""
        inset = reach * (self.stride + 1)
        return inset, self.size - inset, LANES

    def offsets(self, radius: int, centre: bool = True) -> Offsets:
        """Return the offsets from a position to each pixel of its window, in raster order."""
        return _offsets(radius, self.stride, centre)

    def like_pixels(self) -> Planes:
        return self.maps(*self.pixels.shape[:-1])

    def maps(self, *count: int) -> Planes:
        """Zeroed planes of one value per pixel: a single one, or a stack of `count`."""
        return _zeroed(self.unset(*count))

    def unset(self, *count: int) -> Planes:
        """Return uninitialised `maps`, for planes that are written before they are read."""
        if not self.region.aligned:
            return np.empty((*count, self.length), np.float32)
        return aligned_empty(*count, self.length)

    def rows(self, planes: Planes) -> Planes:
        """A view of these planes with an axis for rows and one for columns, margins included."""
        return planes[..., : self.size].reshape(*planes.shape[:-1], -1, self.stride)

    def paste(self, planes: Planes, image: Image) -> None:
        """Write the region's part of `planes` to `image`, rounding if that holds integers."""
        region = self.region
        box = (region.top, region.left, region.height, region.width)
        pack(planes, self.span(region.margin)[0], self.stride, box, white(image.dtype), image)


def map_tiles(
    stage: Callable[[Tile], Planes],
    image: Image,
    margin: int,
    dtype: DTypeLike | None = None,
    tile_shape: tuple[int, int] = TILE_SHAPE,
    grey: bool = False,
    aligned: bool = False,
) -> Image:
    """Apply `stage` to every tile. The result is like `image`, unless `dtype` or `grey` differ.

    Float results are not clipped, so float32 can carry a filter's state between its steps.
    """
    source = plain(image)
    wanted = np.dtype(image.dtype if dtype is None else dtype)
    result = np.empty(image.shape[:2] if grey else image.shape, compiled_dtype(wanted))

    def work(region: Region) -> None:
        tile = Tile(source, region)
        tile.paste(stage(tile), result)

    for_each(work, regions(image.shape[0], image.shape[1], margin, tile_shape, aligned))
    return result.astype(wanted, copy=False)


@lru_cache(maxsize=32)
def regions(
    height: int,
    width: int,
    margin: int,
    tile_shape: tuple[int, int] = TILE_SHAPE,
    aligned: bool = False,
) -> tuple[Region, ...]:
    def cuts(length: int, most: int) -> list[tuple[int, int]]:
        count = -(-length // max(most, 4 * margin))
        return list(pairwise(length * index // count for index in range(count + 1)))

    return tuple(
        Region(top, left, bottom - top, right - left, margin, aligned)
        for top, bottom in cuts(height, tile_shape[0])
        for left, right in cuts(width, tile_shape[1])
    )


def aligned_empty(*shape: int) -> Planes:
    """Return an array that starts a cache line and holds anything."""
    room = np.empty(math.prod(shape) + LANES, np.float32)
    start = -room.ctypes.data // room.itemsize % LANES
    return room[start : start - LANES].reshape(shape)


def aligned_zeros(*shape: int) -> Planes:
    return _zeroed(aligned_empty(*shape))


def _zeroed(planes: Planes) -> Planes:
    planes.view(np.uint8).fill(0)  # NumPy fills bytes faster than floats
    return planes


def plain(image: Image) -> Image:
    """Convert to one layout and few dtypes, since each kind of array is compiled anew."""
    view = np.ascontiguousarray(image, compiled_dtype(image.dtype)).view()
    view.flags.writeable = False
    return view


def compiled_dtype(dtype: np.dtype[Any]) -> np.dtype[Any]:
    if dtype.kind == "f":
        return np.dtype(np.float32 if dtype.itemsize <= 4 else np.float64)
    return dtype.newbyteorder("=")


@lru_cache(maxsize=256)
def _offsets(radius: int, stride: int, centre: bool) -> Offsets:
    steps = np.arange(-radius, radius + 1, dtype=np.int64)
    offsets = (steps[:, None] * stride + steps).ravel()
    return offsets if centre else np.delete(offsets, len(offsets) // 2)
