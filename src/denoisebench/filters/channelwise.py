"""Applies a rule for grey images to each channel of a tile."""

from collections.abc import Callable

import numpy as np

from denoisebench.kernels.simd.lanes import Planes
from denoisebench.kernels.tiles import Tile


def each_channel(rule: Callable[..., None], *arguments: object) -> Callable[[Tile], Planes]:
    """A stage of `rule(tile, plane, result, *arguments)`, which fills in one channel's result."""

    def stage(tile: Tile) -> Planes:
        results = np.empty_like(tile.pixels)
        for channel in range(3) if results.ndim == 2 else [...]:
            rule(tile, tile.pixels[channel], results[channel], *arguments)
        return results

    return stage
