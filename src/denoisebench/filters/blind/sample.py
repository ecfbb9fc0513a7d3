"""The pixels from which noise is estimated: a bounded number, whatever the image's size."""

import math
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from denoisebench.core.arrays import Image
from denoisebench.filters.blind.layout import FULL_RANGE, STEPS, UsedRange
from denoisebench.filters.blind.planes import halve
from denoisebench.kernels.compiling import kernel
from denoisebench.kernels.simd.lanes import Planes, load, maximum, minimum, store
from denoisebench.kernels.tiles import Offsets, Region, Span, Tile, plain

_SIDE = 16
_RIM = 3
_MOST_PATCHES = 400
_CALM_SHARE = 0.1
_CELL = 8
_STROKE = 32


class PatchGrid:
    """Patches on an even grid, each with a rim of context, joined into one tile."""

    def __init__(self, image: Image, used: UsedRange = FULL_RANGE, side: int = _SIDE) -> None:
        height, width = image.shape[:2]
        self.side = min(side, min(height, width) - 2 * _RIM)
        down, across = ((length - 2 * _RIM) // self.side for length in (height, width))
        thinning = min(1.0, (_MOST_PATCHES / (down * across)) ** 0.5)
        self.down = min(max(1, round(down * thinning)), _MOST_PATCHES)
        self.across = min(across, _MOST_PATCHES // self.down)
        mosaic = self._strips(self._strips(image, 0, self.down), 1, self.across)
        self.tile = Tile(plain(mosaic), Region(0, 0, mosaic.shape[0], mosaic.shape[1], 0))
        self.channels = 3 if image.ndim == 3 else 1
        self.tile.pixels = used.normalised(self.tile.pixels)
        self.clipped = bool(self.tile.pixels.min() >= 0 and self.tile.pixels.max() <= 255)
        # Patches of one colour, such as a frame added later, say nothing of the rest's noise.
        self._kept = np.ones(self.down * self.across, bool)
        self.values = self.patches(self.tile.pixels)
        varied = (self.values != self.values[..., :1]).any(axis=(0, 2))
        if varied.any() and not varied.all():
            self._kept, self.values = varied, self.values.compress(varied, axis=1)

    @cached_property
    def adjacent_range(self) -> tuple[Planes, Planes]:
        return self.neighbour_range(1)

    @cached_property
    def unrest(self) -> Planes:
        """The range of each pixel's neighbours, summed over the channels, as (patch, y, x)."""
        lowest, highest = self.adjacent_range
        return np.reshape((highest - lowest).sum(axis=0), (-1, self.side, self.side))

    @cached_property
    def _calmest(self) -> Offsets:
        area = self.side**2
        count = math.ceil(_CALM_SHARE * area)
        # The position in the low digits settles ties alike on every processor.
        keys = (self.unrest.reshape(-1, area) * STEPS).astype(np.int64) * area + np.arange(area)
        return np.sort(keys)[:, :count] % area

    @cached_property
    def on_border(self) -> NDArray[np.bool_]:
        """Which patches lie partly in an area of one colour. In print, that is the paper: none."""
        has_still = (self.unrest == 0).mean(axis=(1, 2)) > _CALM_SHARE / 2
        partly = has_still & (self.unrest.max(axis=(1, 2)) > _STROKE * self.channels)
        return np.asarray(partly & (not partly.all() and not self.is_drawn))

    @cached_property
    def is_drawn(self) -> bool:
        """Whether strong edges mostly lie next to spots of one colour, as in clean print."""
        count = max(1, self.side // _CELL)
        size = self.side // count
        cells = self.unrest[:, : count * size, : count * size].reshape(-1, count, size, count, size)
        least, most = cells.min(axis=2).min(axis=3), cells.max(axis=2).max(axis=3)
        return bool(2 * np.sum((least == 0) & (most > _STROKE * self.channels)) > np.sum(most > 0))

    def principal_axes(self) -> Planes:
        """Orthonormal colours as rows, from that with the most detail to that with the least."""
        coarse = halve(self.squares(self.values)).astype(np.float64)
        steps = [np.diff(coarse, axis=axis).reshape(self.channels, -1) for axis in (2, 3)]
        scatter = sum(np.einsum("in,jn->ij", step, step) for step in steps)
        return np.ascontiguousarray(np.linalg.eigh(scatter)[1].T[::-1], np.float32)

    def finest_variances(self) -> Planes:
        """Return each channel's power in chessboard patterns, in the median patch."""
        steps = np.diff(np.diff(self.squares(self.values), axis=2), axis=3) / 2
        return np.asarray(np.median(np.mean(steps**2, axis=(2, 3)), axis=1))

    def neighbour_range(self, radius: int) -> tuple[Planes, Planes]:
        """Return the least and greatest of the values around each one, as patches."""
        tile = self.tile
        lowest, highest = np.empty_like(tile.pixels), np.empty_like(tile.pixels)
        ring = tile.offsets(radius, centre=False)
        _neighbour_range(tile.pixels, tile.span(radius), ring, lowest, highest)
        return self.patches(lowest), self.patches(highest)

    def calm(self, patches: NDArray[Any]) -> NDArray[Any]:
        """Pick from (..., patch, pixel) those whose neighbours agree best, whatever they are."""
        return patches[..., np.arange(len(self._calmest))[:, None], self._calmest]

    def patches(self, planes: Planes) -> Planes:
        """Planes of the tile without the rims, as (channel, patch, pixel)."""
        outer, inner = self.side + 2 * _RIM, slice(_RIM, -_RIM)
        grid = planes[..., : self.tile.size].reshape(-1, self.down, outer, self.across, outer)
        cut = grid[:, :, inner, :, inner].swapaxes(2, 3)
        every = cut.reshape(len(grid), self.down * self.across, -1)
        return every if self._kept.all() else every.compress(self._kept, axis=1)

    def squares(self, patches: Planes) -> Planes:
        """Return a view as (channel, patch, y, x)."""
        return patches.reshape(self.channels, -1, self.side, self.side)

    def _strips(self, image: Image, axis: int, count: int) -> Image:
        outer = self.side + 2 * _RIM
        starts = np.linspace(0, image.shape[axis] - outer, count).astype(int)
        cuts = [slice(start, start + outer) for start in starts]
        return np.concatenate([image[:, cut] if axis else image[cut] for cut in cuts], axis)


@kernel
def _neighbour_range(
    pixels: Planes, span: Span, offsets: Offsets, lowest: Planes, highest: Planes
) -> None:
    for p in range(*span):
        low = high = load(pixels, p + offsets[0])
        for k in range(1, len(offsets)):
            other = load(pixels, p + offsets[k])
            low, high = minimum(low, other), maximum(high, other)
        store(lowest, p, low)
        store(highest, p, high)
