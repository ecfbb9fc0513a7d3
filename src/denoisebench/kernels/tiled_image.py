"""An image that stays cut into tiles from one pass of a filter to the next."""

from collections.abc import Callable
from functools import lru_cache

import numpy as np

from denoisebench.core.arrays import Image
from denoisebench.kernels.lanes import Planes
from denoisebench.kernels.threads import for_each
from denoisebench.kernels.tiles import Offsets, Region, Tile, compiled_dtype, plain, regions

# Each pass pays for every tile, so those of a narrow image are taller.
_TILE_AREA, _WIDEST = 192 * 192, 576

Seam = tuple[int, Offsets, int, Offsets]
"""A tile's number and some lines of its margin, then the tile and the lines that they repeat."""


class TiledImage:
    """Between passes only the margins are copied, and nothing is rounded."""

    def __init__(self, image: Image, margin: int) -> None:
        self._shape, self._dtype, source = image.shape, image.dtype, plain(image)
        rows = _TILE_AREA // min(max(image.shape[1], 192), _WIDEST)
        cut = regions(image.shape[0], image.shape[1], margin, (rows, _WIDEST))
        self.tiles = [Tile(source, region) for region in cut]
        self._seams, self._stale = _seams(cut), False

    def advance(self, stage: Callable[[Tile], Planes]) -> None:
        """Replace the pixels of every tile by the new planes that `stage` makes of it."""

        def work(tile: Tile) -> None:
            tile.pixels = stage(tile)
            tile.pixels[..., tile.size :] = 0

        if self._stale:
            self._mend_margins()
        for_each(work, self.tiles)
        self._stale = True

    def image(self) -> Image:
        """In the dtype that it came in."""
        result = np.empty(self._shape, compiled_dtype(self._dtype))
        for_each(lambda tile: tile.paste(tile.pixels, result), self.tiles)
        return result.astype(self._dtype, copy=False)

    def _mend_margins(self) -> None:
        """Columns first, so that whole rows then bring the corners along."""
        grids = [tile.rows(tile.pixels) for tile in self.tiles]
        column_seams, row_seams = self._seams
        for target, columns, source, originals in column_seams:
            grids[target][..., columns] = grids[source][..., originals]
        for target, rows, source, originals in row_seams:
            grids[target][..., rows, :] = grids[source][..., originals, :]


@lru_cache(maxsize=8)
def _seams(cut: tuple[Region, ...]) -> tuple[list[Seam], list[Seam]]:
    widths = [region.width for region in cut if region.top == 0]
    heights = [region.height for region in cut if region.left == 0]
    numbers = np.arange(len(cut)).reshape(len(heights), len(widths))

    def along(sizes: list[int], chains: Offsets) -> list[Seam]:
        seams = _chain_seams(sizes, cut[0].margin)
        return [(chain[a], at, chain[b], of) for chain in chains for a, at, b, of in seams]

    return along(widths, numbers), along(heights, numbers.T)


def _chain_seams(sizes: list[int], margin: int) -> list[Seam]:
    """Those of one row or one column of tiles."""
    starts = np.cumsum([0, *sizes])
    mirrored = np.pad(np.arange(starts[-1]), margin, "reflect")
    seams = []
    for target, size in enumerate(sizes):
        lines = np.r_[:margin, margin + size : 2 * margin + size]
        originals = mirrored[starts[target] + lines]
        owners = np.searchsorted(starts, originals, "right") - 1
        for source in np.unique(owners).tolist():
            own = owners == source
            seams.append((target, lines[own], source, originals[own] - starts[source] + margin))
    return seams
