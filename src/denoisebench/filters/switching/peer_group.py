"""The fast peer-group filter."""

import inspect
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import DTypeLike

from denoisebench.core.arrays import Image, convert
from denoisebench.core.ranges import Real, Whole
from denoisebench.filters.iterating import STATE
from denoisebench.filters.vector.ordering import (
    L2,
    Window,
    least,
    map_windows,
    read_sums,
    tally_windows,
)
from denoisebench.kernels.compiling import helper, kernel
from denoisebench.kernels.lanes import (
    Lanes,
    Planes,
    Scalar,
    Slots,
    load,
    slots,
    splat,
    store,
    where,
)
from denoisebench.kernels.maths import insert_sorted, squared_distance
from denoisebench.kernels.scoring import Errors, Judge, Sheet, tally
from denoisebench.kernels.tiles import Offsets
from denoisebench.plugins.declaration import Sweep, declare_filter

PEER_SOURCE = "Smolka and Chydzinski 2005, as described by Malik and Smolka 2012"
# No two colours are further apart than 442, at which the filter changes nothing.
PEER_RANGES = {"distance": Real(0, 442, low_allowed=False), "peers": Whole(1, 8)}
PEER_GRID: dict[str, list[float]] = {
    "distance": [0.5, 4, 8, 12, 18, 27, 40, 70, 442],
    "peers": [1, 2, 3, 5, 8],
}


@declare_filter(PEER_GRID, ranges=PEER_RANGES, label="PG", source=PEER_SOURCE, basis="source")
def peer_group(image: Image, distance: float = 45.0, peers: int = 3) -> Image:
    """Keep a pixel that has `peers` of its 8 neighbours within the Euclidean `distance`.

    Any other becomes the vector median of its 3x3 window. Smolka and Chydzinski (2005).
    """
    return replace_loners(image, distance, peers, image.dtype)


def replace_loners(image: Image, distance: float, peers: int, dtype: DTypeLike) -> Image:
    reach = np.float32(distance**2)
    return map_windows(_switch, image, 3, (L2,), reach, peers, dtype=dtype)


def first_step(smooth: Callable[..., Image], image: Image, **params: Any) -> Image:
    """A declared filter's result, not rounded, for the peer-group step to work on."""
    return inspect.unwrap(smooth)(convert(image, STATE), **params)


def sweep_distance(smooth: Callable[..., Image]) -> Sweep:
    """The first step, the vector medians and the distances to peers serve every threshold."""

    def score(
        judge: Judge, image: Image, distance: list[float], peers: int, **params: Any
    ) -> list[Errors]:
        first = first_step(smooth, image, **params)
        reaches = np.square(distance).astype(np.float32)
        return tally_windows(_tally_switches, judge, first, 3, L2, peers, reaches)

    return Sweep("distance", score)


@helper
def _last_peer(pixels: Planes, p: int, offsets: Offsets, peers: int, nearest: Slots) -> Lanes:
    """The squared distance to the `peers`-th nearest neighbour; the centre itself comes first."""
    for k in range(len(offsets)):
        apart = squared_distance(load(pixels, p), load(pixels, p + offsets[k]))
        insert_sorted(nearest, k, peers + 1, apart)
    return nearest[peers]


@kernel
def _switch(window: Window, sums: Planes, reach: Scalar, peers: int, result: Planes) -> None:
    pixels, span, offsets = window
    values = slots(len(offsets), splat(0.0))
    for p in range(*span):
        kept = _last_peer(pixels, p, offsets, peers, values) <= reach
        read_sums(sums, p, offsets, values)
        store(result, p, where(kept, load(pixels, p), least(pixels, p, offsets, values)))


@kernel
def _tally_switches(
    window: Window, sums: Planes, peers: int, reaches: Planes, sheet: Sheet
) -> None:
    pixels, span, offsets = window
    values = slots(len(offsets), splat(0.0))
    for p in range(*span):
        apart = _last_peer(pixels, p, offsets, peers, values)
        read_sums(sums, p, offsets, values)
        median = least(pixels, p, offsets, values)
        for result in range(len(reaches)):
            tally(sheet, result, p, where(apart <= reaches[result], load(pixels, p), median))
