"""ROAD and ROLD: how far each pixel lies from the neighbours that are most like it."""

import numpy as np
from numpy.typing import NDArray

from denoisebench.core.arrays import Image, check_image
from denoisebench.core.ranges import Whole
from denoisebench.kernels.compiling import kernel
from denoisebench.kernels.simd.lanes import (
    Planes,
    channel_sum,
    load,
    log2,
    maximum,
    slots,
    splat,
    sqrt,
    store,
)
from denoisebench.kernels.simd.networks import Network, apply, input_count, selecting, size_of
from denoisebench.kernels.tiles import Offsets, Span, Tile, map_tiles

STATISTIC_WINDOW = Whole(3, 5, odd=True)

# Dong's b: differences below 2^-b of the full range count as none.
_OCTAVES = 5


def road(image: Image, window: int = 3) -> NDArray[np.float32]:
    """Rank-ordered absolute differences (Garnett et al. 2005): an (H, W) map in 0..255 m.

    The sum of a pixel's m smallest distances to its neighbours; m is 4 for a `window` of 3 and
    12 for one of 5. The distance of two colours is the root mean square over the channels, so
    that grey and colour share one scale.
    """
    sums = _statistic(image, window, 0)
    return np.multiply(sums, 255, out=sums)


def rold(image: Image, window: int = 3) -> NDArray[np.float32]:
    """Rank-ordered logarithmic differences (Dong, Chan and Xu 2007): an (H, W) map in 0..m.

    As `road`, with each distance d replaced by 1 + max(log2(d / 255), -5) / 5.
    """
    return _statistic(image, window, 1)


def summed_ranks(window: int) -> int:
    """Return the m of both statistics: half of the neighbours."""
    return window * window // 2


def tile_statistics(tile: Tile, window: int, with_rold: bool) -> tuple[Planes, Planes]:
    """ROAD, and 255 times ROLD (or ROAD again), which puts both in the same range."""
    roads = tile.maps()
    rolds = tile.maps() if with_rold else roads
    span, offsets = tile.span(window // 2), tile.offsets(window // 2, centre=False)
    nearest = selecting(len(offsets), summed_ranks(window))
    _sum_ranks(tile.pixels, span, offsets, nearest, with_rold, roads, rolds)
    return roads, rolds


def _statistic(image: Image, window: int, which: int) -> NDArray[np.float32]:
    """Compute one of `tile_statistics` for an image, divided by 255 as all float results are."""
    window = STATISTIC_WINDOW.check("window", window)

    def stage(tile: Tile) -> Planes:
        return tile_statistics(tile, window, with_rold=which == 1)[which]

    return map_tiles(stage, check_image(image), window // 2, np.float32, grey=True)


@kernel
def _sum_ranks(
    pixels: Planes,
    span: Span,
    offsets: Offsets,
    nearest: Network,
    with_rold: bool,
    roads: Planes,
    rolds: Planes,
) -> None:
    """Colours are ranked by their squared distances, so that only the nearest need a root."""
    gaps, grey = slots(input_count(nearest), splat(0.0)), pixels.ndim == 1
    for p in range(*span):
        centre = load(pixels, p)
        for k in range(input_count(nearest)):
            gap = centre - load(pixels, p + offsets[k])
            gaps[k] = channel_sum(abs(gap) if grey else gap * gap)
        apply(nearest, gaps)
        total, product = splat(0.0), splat(1.0)
        for k in range(size_of(nearest)):
            apart = gaps[k] if grey else sqrt(gaps[k] * (1 / 3))
            total += apart
            if with_rold:
                product *= maximum(apart * (2**_OCTAVES / 255), 1.0)
        store(roads, p, total)
        if with_rold:
            store(rolds, p, log2(product) * (255 / _OCTAVES))
