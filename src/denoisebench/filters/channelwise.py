"""Applies a rule for grey images to each channel of an image."""

from collections.abc import Callable

import numpy as np

from denoisebench.core.arrays import Image
from denoisebench.filters.iterating import STATE
from denoisebench.kernels.lanes import Planes
from denoisebench.kernels.tiles import Tile, map_tiles

# Taller than usual, since a rule works on one plane at a time.
_TILE_SHAPE = (64, 768)


def channel_pass(rule: Callable[..., None], image: Image, margin: int, *arguments: object) -> Image:
    """One pass of `rule(tile, plane, result, *arguments)`, which fills in one channel's result."""

    def stage(tile: Tile) -> Planes:
        results = tile.like_pixels()
        for plane, result in zip(*np.atleast_2d(tile.pixels, results), strict=True):
            rule(tile, plane, result, *arguments)
        return results

    return map_tiles(stage, image, margin, STATE, _TILE_SHAPE)
