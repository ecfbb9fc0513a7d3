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
from denoisebench.kernels.maths import squared_distance
from denoisebench.kernels.scoring import EXACT_TERMS, Errors, Scorer, Sheet, errors_at, record
from denoisebench.kernels.simd.lanes import (
    LANES,
    Planes,
    Scalar,
    Slots,
    load,
    slots,
    splat,
    store,
    where,
)
from denoisebench.kernels.simd.networks import Network, apply, sorting
from denoisebench.kernels.tiles import Offsets
from denoisebench.plugins.declaration import Sweep, declare_filter

PEER_SOURCE = "Smolka and Chydzinski 2005, as described by Malik and Smolka 2012"
# No two colours are further apart than 442, at which the filter changes nothing.
PEER_RANGES = {"distance": Real(0, 442, low_allowed=False), "peers": Whole(1, 8)}
PEER_GRID: dict[str, list[float]] = {
    "distance": [0.5, 4, 8, 12, 18, 27, 40, 70, 442],
    "peers": [1, 2, 3, 5, 8],
}
_NEIGHBOURS = 8
_BY_DISTANCE = sorting(_NEIGHBOURS, _NEIGHBOURS)


@declare_filter(PEER_GRID, ranges=PEER_RANGES, label="PG", source=PEER_SOURCE, basis="source")
def peer_group(image: Image, distance: float = 45.0, peers: int = 3) -> Image:
    """Keep a pixel that has `peers` of its 8 neighbours within the Euclidean `distance`.

    Any other becomes the vector median of its 3x3 window. Smolka and Chydzinski (2005).
    """
    return replace_loners(image, distance, peers, image.dtype)


def replace_loners(image: Image, distance: float, peers: int, dtype: DTypeLike) -> Image:
    reach = np.float32(distance**2)
    return map_windows(_switch, image, 3, (L2,), _BY_DISTANCE, reach, peers, dtype=dtype)


def first_step(smooth: Callable[..., Image], image: Image, **params: Any) -> Image:
    """Return a declared filter's result, not rounded, for the peer-group step to work on."""
    return inspect.unwrap(smooth)(convert(image, STATE), **params)


def sweep_distance(smooth: Callable[..., Image]) -> Sweep:
    """Score many thresholds, reusing the first step, the medians and the distances to peers.

    They serve every number of peers too, so all of those are scored, and kept for later sweeps.
    """

    def score(
        scorer: Scorer, image: Image, distance: list[float], peers: int, **params: Any
    ) -> list[Errors]:
        def score_all() -> list[Errors]:
            first = first_step(smooth, image, **params)
            reaches = np.square(distance).astype(np.float32)
            arguments = (_BY_DISTANCE, np.tile(reaches, _NEIGHBOURS))
            return tally_windows(_tally_switches, scorer, first, 3, L2, *arguments)

        scores = scorer.remembered(image, (smooth, *distance, *params.items()), score_all)
        return scores[(peers - 1) * len(distance) : peers * len(distance)]

    return Sweep("distance", score)


@helper
def _rank_neighbours(
    pixels: Planes, p: int, offsets: Offsets, order: Network, squares: Slots
) -> None:
    """The squared distances to the neighbours, in rising order."""
    for k in range(_NEIGHBOURS):
        neighbour = load(pixels, p + offsets[k + (k >= _NEIGHBOURS // 2)])
        squares[k] = squared_distance(load(pixels, p), neighbour)
    apply(order, squares)


@kernel
def _switch(
    window: Window, sums: Planes, order: Network, reach: Scalar, peers: int, result: Planes
) -> None:
    pixels, span, offsets = window
    values = slots(len(offsets), splat(0.0))
    for p in range(*span):
        _rank_neighbours(pixels, p, offsets, order, values)
        kept = values[peers - 1] <= reach
        read_sums(sums, p, offsets, values)
        store(result, p, where(kept, load(pixels, p), least(pixels, p, offsets, values)))


@kernel
def _tally_switches(
    window: Window, sums: Planes, order: Network, reaches: Planes, sheet: Sheet
) -> None:
    """`reaches` has an equal part for each number of peers. A pixel's two errors serve them all."""
    pixels, (start, stop, _), offsets = window
    values, ranks = slots(len(offsets), splat(0.0)), slots(_NEIGHBOURS * EXACT_TERMS, splat(0.0))
    squared_gains, absolute_gains = slots(EXACT_TERMS, splat(0.0)), slots(EXACT_TERMS, splat(0.0))
    for first in range(start, stop, EXACT_TERMS * LANES):
        positions = range(first, min(first + EXACT_TERMS * LANES, stop), LANES)
        all_squared = all_absolute = splat(0.0)
        for n, p in enumerate(positions):
            read_sums(sums, p, offsets, values)
            squared, absolute = errors_at(sheet, p, least(pixels, p, offsets, values))
            all_squared, all_absolute = all_squared + squared, all_absolute + absolute
            kept_squared, kept_absolute = errors_at(sheet, p, load(pixels, p))
            squared_gains[n], absolute_gains[n] = squared - kept_squared, absolute - kept_absolute
            _rank_neighbours(pixels, p, offsets, order, values)
            for k in range(_NEIGHBOURS):
                ranks[k * EXACT_TERMS + n] = values[k]
        for result in range(len(reaches)):
            rank = result * _NEIGHBOURS // len(reaches)
            squared, absolute = all_squared, all_absolute
            for n in range(len(positions)):
                kept = ranks[rank * EXACT_TERMS + n] <= reaches[result]
                squared -= where(kept, squared_gains[n], 0.0)
                absolute -= where(kept, absolute_gains[n], 0.0)
            record(sheet, result, squared, absolute)
