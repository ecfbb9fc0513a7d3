"""The adaptive centre-weighted median filter, ACWMF."""

from collections.abc import Iterator
from itertools import count

import numpy as np

from denoisebench.core.arrays import Image
from denoisebench.core.ranges import ITERATIONS, NOT_NEGATIVE, Whole
from denoisebench.filters.channelwise import each_channel
from denoisebench.filters.iterating import after, sweep_iterations
from denoisebench.kernels.compiling import kernel
from denoisebench.kernels.simd.lanes import Planes, load, maximum, minimum, splat, store, where
from denoisebench.kernels.tiled_image import TiledImage
from denoisebench.kernels.tiles import Span, Tile
from denoisebench.kernels.windows.three_by_three import clamp, sort_nine, sort_two, window_around
from denoisebench.plugins.declaration import declare_filter

_DELTAS = np.array([40.0, 25.0, 10.0, 5.0])
_CAUTION_STEP = 20


def _passes(
    image: Image, threshold: float, mad_weight: float, cautious_passes: int
) -> Iterator[TiledImage]:
    state = TiledImage(image, 1)
    for done in count():
        caution = _CAUTION_STEP * max(cautious_passes - done, 0)
        deltas = threshold / _DELTAS[0] * _DELTAS + caution
        state.advance(each_channel(_rule, deltas, float(mad_weight)))
        yield state


@declare_filter(
    grid={
        "threshold": [0.5, 4, 12, 25, 40, 70, 130],
        "mad_weight": [0.02, 0.1, 0.3, 0.6, 1.2, 2.4],
        "cautious_passes": [0, 1, 3, 5],
        "iterations": [1, 2, 3, 4, 6, 8, 10],
    },
    ranges={
        "threshold": NOT_NEGATIVE,
        "mad_weight": NOT_NEGATIVE,
        "cautious_passes": Whole(0, 12),
        "iterations": ITERATIONS,
    },
    label="ACWMF",
    source="Chen and Wu 2001",
    basis="our reading",
    sweep=sweep_iterations(_passes),
)
def adaptive_center_weighted_median(
    image: Image,
    threshold: float = 40.0,
    mad_weight: float = 0.3,
    cautious_passes: int = 0,
    iterations: int = 1,
) -> Image:
    """Replace a value u by its 3x3 median m_0 if any centre-weighted median is far from it.

        m_k = the median of the window and 2k more copies of u
        MAD = the median of the window's distances from m_0
        u becomes m_0 if |m_k - u| > mad_weight * MAD + delta_k for any k in 0..3

    Chen and Wu (2001), with the rule that two public implementations have. Two things are our
    reading. Colour goes channel by channel. And a pass reads only the previous one's result,
    whereas the implementation that we ran works in place, and so gives other values.

    Parameters
    ----------
    image : (H, W) or (H, W, 3); uint8, uint16, or float in 0..1.
    threshold : delta_0, on 0..255. The deltas keep the source's proportions, 40 : 25 : 10 : 5.
    mad_weight : how much local contrast raises the thresholds; the source's s.
    cautious_passes : this many first passes have their deltas raised, the last of them by 20, the
        one before by 40, and so on. Three of four passes is usual for heavy noise.
    iterations : the number of passes, cautious ones included.
    """
    return after(iterations, _passes(image, threshold, mad_weight, cautious_passes))


def _rule(tile: Tile, plane: Planes, result: Planes, deltas: Planes, mad_weight: float) -> None:
    _replace_outliers(plane, tile.span(1), tile.stride, deltas, mad_weight, result)


@kernel
def _replace_outliers(
    plane: Planes, span: Span, stride: int, deltas: Planes, mad_weight: float, result: Planes
) -> None:
    for p in range(*span):
        value = load(plane, p)
        ranks = sort_nine(window_around(splat(np.inf), plane, p, stride))
        median = clamp(value, ranks[3], ranks[4])
        # Distances rise outwards on both sides, so these pairs part the near four from the far.
        fourth, fifth = splat(0.0), splat(np.inf)
        for k in range(4):
            near, far = sort_two(median - ranks[k], ranks[4 + k] - median)
            fourth, fifth = maximum(fourth, near), minimum(fifth, far)
        allowance = mad_weight * clamp(abs(value - median), fourth, fifth)
        outlier = splat(0.0) > 0.0
        for k in range(4):
            # More copies of the centre let it pass further out among its neighbours' ranks.
            outlier |= maximum(ranks[3 - k] - value, value - ranks[4 + k]) > allowance + deltas[k]
        store(result, p, where(outlier, median, value))
