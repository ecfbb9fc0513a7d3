"""The pixels from which noise is estimated: a bounded number, whatever the image's size."""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from denoisebench.core.arrays import Image
from denoisebench.kernels.compiling import kernel
from denoisebench.kernels.lanes import Planes, load, maximum, minimum, store
from denoisebench.kernels.tiles import Offsets, Region, Span, Tile, plain

_SIDE = 16
_RIM = 3
_MOST_PATCHES = 400
_CALM_SHARE = 0.1


def snap(tile: Tile) -> None:
    """Drop the rounding errors of the input's dtype, which hard decisions would amplify."""
    np.clip(np.rint(tile.pixels * 1024) / 1024, 0, 255, out=tile.pixels)


class Sample:
    """Patches on an even grid, each with a rim of context, joined into one tile."""

    def __init__(self, image: Image) -> None:
        height, width = image.shape[:2]
        self.side = min(_SIDE, min(height, width) - 2 * _RIM)
        down, across = ((length - 2 * _RIM) // self.side for length in (height, width))
        thinning = min(1.0, (_MOST_PATCHES / (down * across)) ** 0.5)
        self.down = min(max(1, round(down * thinning)), _MOST_PATCHES)
        self.across = min(across, _MOST_PATCHES // self.down)
        rows, columns = self._spread(height, self.down), self._spread(width, self.across)
        mosaic = image[np.ix_(rows, columns)]
        self.tile = Tile(plain(mosaic), Region(0, 0, len(rows), len(columns), 0))
        self.channels = 3 if image.ndim == 3 else 1
        snap(self.tile)
        # Patches of one colour, such as a frame added later, say nothing of the rest's noise.
        self._kept = np.ones(self.down * self.across, bool)
        varied = np.ptp(self.patches(self.tile.pixels), axis=2).max(axis=0) > 0
        if varied.any():
            self._kept = varied
        self.values = self.patches(self.tile.pixels)
        self.lowest, self.highest = self.neighbour_range(1)
        unrest = (self.highest - self.lowest).sum(axis=0)
        self._calmest = np.argsort(unrest, kind="stable")[
            :, : math.ceil(_CALM_SHARE * self.side**2)
        ]

    def neighbour_range(self, radius: int) -> tuple[Planes, Planes]:
        """The least and greatest of the values around each one, as patches."""
        tile = self.tile
        lowest, highest = tile.like_pixels(), tile.like_pixels()
        ring = tile.offsets(radius, centre=False)
        _neighbour_range(tile.pixels, tile.span(radius), ring, lowest, highest)
        return self.patches(lowest), self.patches(highest)

    def calm(self, patches: NDArray[Any]) -> NDArray[Any]:
        """Each patch's pixels whose neighbours agree best; a pixel's own value plays no part."""
        return np.take_along_axis(patches, self._calmest, axis=1)

    def patches(self, planes: Planes) -> Planes:
        """Planes of the tile without the rims, as (channel, patch, pixel)."""
        outer, inner = self.side + 2 * _RIM, slice(_RIM, -_RIM)
        grid = planes[..., : self.tile.size].reshape(-1, self.down, outer, self.across, outer)
        cut = grid[:, :, inner, :, inner].swapaxes(2, 3)
        return cut.reshape(len(grid), self.down * self.across, -1)[:, self._kept]

    def _spread(self, length: int, count: int) -> Offsets:
        outer = self.side + 2 * _RIM
        starts = np.linspace(0, length - outer, count).astype(int)
        return (starts[:, None] + np.arange(outer)).ravel()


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
