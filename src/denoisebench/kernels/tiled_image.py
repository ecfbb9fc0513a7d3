"""An image that stays cut into tiles from one pass of a filter to the next."""

from collections.abc import Callable
from functools import lru_cache

import numpy as np
from numpy import uint64 as unsigned

from denoisebench.core.arrays import Image
from denoisebench.kernels.compiling import kernel
from denoisebench.kernels.simd.lanes import LANES, Planes
from denoisebench.kernels.threads import for_each
from denoisebench.kernels.tiles import Offsets, Region, Tile, compiled_dtype, plain, regions

# Each pass pays for every tile, so those of a narrow image are taller.
_TILE_AREA, _WIDEST = 256 * 256, 768

Seam = tuple[int, int, Offsets, bool]
"""Two tiles' numbers; lines of the first one's margin, each with the line of the second that it
repeats; and whether these are columns."""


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
        """Join the tiles into an image of the original dtype."""
        result = np.empty(self._shape, compiled_dtype(self._dtype))
        for_each(lambda tile: tile.paste(tile.pixels, result), self.tiles)
        return result.astype(self._dtype, copy=False)

    def _mend_margins(self) -> None:
        grids = [(tile.pixels.reshape(-1, tile.length), tile.stride) for tile in self.tiles]
        for target, source, lines, upright in self._seams:
            _copy_lines(*grids[target], *grids[source], lines, upright)


@lru_cache(maxsize=8)
def _seams(cut: tuple[Region, ...]) -> list[Seam]:
    """List the copies between tiles: columns first, so that rows then bring the corners."""
    widths = [region.width for region in cut if region.top == 0]
    heights = [region.height for region in cut if region.left == 0]
    numbers = np.arange(len(cut)).reshape(len(heights), len(widths))

    def along(sizes: list[int], chains: Offsets, upright: bool) -> list[Seam]:
        seams = _chain_seams(sizes, cut[0].margin)
        return [(of[a], of[b], lines, upright) for of in chains.tolist() for a, b, lines in seams]

    return along(widths, numbers, True) + along(heights, numbers.T, False)


def _chain_seams(sizes: list[int], margin: int) -> list[tuple[int, int, Offsets]]:
    """List the copies within one row or one column of tiles."""
    starts = np.cumsum([0, *sizes])
    mirrored = np.pad(np.arange(starts[-1]), margin, "reflect")
    seams = []
    for target, size in enumerate(sizes):
        lines = np.r_[:margin, margin + size : 2 * margin + size]
        originals = mirrored[starts[target] + lines]
        owners = np.searchsorted(starts, originals, "right") - 1
        pairs = np.stack([lines, originals - starts[owners] + margin], axis=1)
        seams += [(target, source, pairs[owners == source]) for source in set(owners.tolist())]
    return seams


@kernel
def _copy_lines(
    target: Planes, stride: int, source: Planes, source_stride: int, lines: Offsets, upright: bool
) -> None:
    """The planes have an axis for channels even if grey. Unsigned indices cannot wrap around."""
    for c in range(len(target)):
        for k in range(len(lines)):
            line, original = lines[k, 0], lines[k, 1]
            if upright:
                for y in range((target.shape[1] - LANES) // stride):
                    value = source[c, unsigned(y * source_stride + original)]
                    target[c, unsigned(y * stride + line)] = value
            else:
                for x in range(stride):
                    value = source[c, unsigned(original * stride + x)]
                    target[c, unsigned(line * stride + x)] = value
