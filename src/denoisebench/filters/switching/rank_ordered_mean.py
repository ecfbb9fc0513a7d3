"""The signal-dependent rank-ordered mean, SD-ROM."""

from collections.abc import Iterator

import numpy as np

from denoisebench.core.arrays import Image
from denoisebench.core.ranges import ITERATIONS, NOT_NEGATIVE
from denoisebench.filters.channelwise import each_channel
from denoisebench.filters.iterating import after, sweep_iterations
from denoisebench.kernels.compiling import kernel
from denoisebench.kernels.simd.lanes import Planes, load, splat, store, where
from denoisebench.kernels.tiled_image import TiledImage
from denoisebench.kernels.tiles import Span, Tile
from denoisebench.kernels.windows.three_by_three import sort_nine, window_around
from denoisebench.plugins.declaration import declare_filter

_THRESHOLDS = ("threshold_1", "threshold_2", "threshold_3", "threshold_4")


def _passes(image: Image, **thresholds: float) -> Iterator[TiledImage]:
    limits = np.array([thresholds[name] for name in _THRESHOLDS])

    def rule(tile: Tile, plane: Planes, result: Planes) -> None:
        _replace_outliers(plane, tile.span(1), tile.stride, limits, result)

    state = TiledImage(image, 1)
    while True:
        state.advance(each_channel(rule))
        yield state


@declare_filter(
    grid={
        "threshold_1": [0.5, 2, 4, 8, 16, 32, 64],
        "threshold_2": [1, 4, 10, 20, 35, 60, 100],
        "threshold_3": [2, 8, 20, 40, 65, 100, 160],
        "threshold_4": [0, 3, 10, 25, 50, 80, 130, 200],
        "iterations": [1, 2, 3, 4, 6, 8, 10],
    },
    ranges=dict.fromkeys(_THRESHOLDS, NOT_NEGATIVE) | {"iterations": ITERATIONS},
    label="SD-ROM",
    source="Abreu, Lightstone, Mitra and Arakawa 1996",
    basis="our reading",
    sweep=sweep_iterations(_passes),
)
def signal_dependent_rank_ordered_mean(
    image: Image,
    threshold_1: float = 8.0,
    threshold_2: float = 20.0,
    threshold_3: float = 40.0,
    threshold_4: float = 50.0,
    iterations: int = 2,
) -> Image:
    """Replace a value u by the median of its 8 neighbours if it lies well outside their ranks.

        r_1 <= ... <= r_8 are the neighbours, and ROM = (r_4 + r_5) / 2
        d_k = r_k - u if u <= ROM, else u - r_(9 - k)
        u becomes ROM if d_k > threshold_k for any k in 1..4

    The two-state filter of Abreu et al. (1996). We checked the rule against a one-dimensional
    implementation only, and the default thresholds are from memory. Our reading: repeated passes
    that each read the previous one's result, where the source recurses in raster order; and
    colour filtered channel by channel.

    Parameters
    ----------
    image : (H, W) or (H, W, 3); uint8, uint16, or float in 0..1.
    threshold_1, threshold_2, threshold_3, threshold_4 : on 0..255, from the outermost rank in.
    iterations : the number of passes.
    """
    values = (threshold_1, threshold_2, threshold_3, threshold_4)
    return after(iterations, _passes(image, **dict(zip(_THRESHOLDS, values, strict=True))))


@kernel
def _replace_outliers(
    plane: Planes, span: Span, stride: int, limits: Planes, result: Planes
) -> None:
    for p in range(*span):
        value = load(plane, p)
        ranks = sort_nine(window_around(splat(np.inf), plane, p, stride))
        mean = (ranks[3] + ranks[4]) * 0.5
        outlier = splat(0.0) > 0.0
        for k in range(4):
            outlier |= where(value <= mean, ranks[k] - value, value - ranks[7 - k]) > limits[k]
        store(result, p, where(outlier, mean, value))
