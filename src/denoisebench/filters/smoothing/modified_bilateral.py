"""The modified bilateral filter, which weighs pixels by their cheapest path from the centre."""

import numpy as np
from numpy.typing import NDArray

from denoisebench.core.arrays import Image
from denoisebench.core.ranges import POSITIVE, WINDOW
from denoisebench.kernels.compiling import helper, kernel
from denoisebench.kernels.maths import decay, distance, soft_average, subtract_least
from denoisebench.kernels.scoring import Errors, Scorer, Sheet, tally
from denoisebench.kernels.simd.fixed import Fixed, value_of
from denoisebench.kernels.simd.lanes import (
    Planes,
    Scalar,
    Slots,
    any_lane,
    load,
    minimum,
    quick_exp2,
    slots,
    splat,
    store,
    zero_like,
)
from denoisebench.kernels.tiles import Offsets, Region, Span, Tile, map_tiles, plain
from denoisebench.plugins.declaration import Sweep, declare_filter

Graph = tuple[Planes, int, Fixed]
"""A tile's step costs, its stride, and the window's radius."""


def _score_h(
    scorer: Scorer, image: Image, window: int, h: list[float], include_center: bool
) -> list[Errors]:
    """Path costs do not depend on h."""
    radius, rates = window // 2, np.array([decay(value) for value in h])

    def stage(tile: Tile, sheet: Sheet) -> None:
        offsets, graph = tile.offsets(radius, include_center), _graph(tile, radius)
        _tally_averages(tile.pixels, tile.span(radius + 1), offsets, graph, rates, sheet)

    return scorer.tiles(stage, image, radius + 1, len(h))


@declare_filter(
    grid={"h": [15, 22, 33, 50, 75, 110, 165, 250, 375, 560]},
    ranges={"window": WINDOW, "h": POSITIVE},
    label="MBF",
    source="Malik and Smolka 2012, equations 6 to 8",
    basis="source",
    sweep=Sweep("h", _score_h),
)
def modified_bilateral(
    image: Image, window: int = 5, h: float = 200.0, include_center: bool = False
) -> Image:
    """Average each window under weights of how cheaply a pixel connects to its centre x.

        w(x, y) = exp(-C(x, y)^2 / h^2)

    C is the least sum of Euclidean colour steps along an 8-connected path from x to y inside
    the window: exactly Dijkstra's result. Malik and Smolka (2012), equations 6 to 8. Where all
    weights would underflow, the result is the formula's limit.

    Parameters
    ----------
    image : (H, W) or (H, W, 3); uint8, uint16, or float in 0..1.
    window : the side of the square window.
    h : the scale of path costs, on 0..255.
    include_center : count x too, with weight 1. The paper leaves it out.
    """
    radius, rate = window // 2, decay(h)

    def stage(tile: Tile) -> Planes:
        result, offsets = tile.like_pixels(), tile.offsets(radius, include_center)
        _average(tile.pixels, tile.span(radius + 1), offsets, _graph(tile, radius), rate, result)
        return result

    return map_tiles(stage, image, radius + 1)


def path_costs(window: Image) -> NDArray[np.float32]:
    """Return the cost C from the centre of one square window to each of its pixels."""
    side, radius = len(window), len(window) // 2
    tile = Tile(plain(window), Region(radius, radius, 1, 1, radius + 1))
    costs = tile.maps(side * side)
    _store_costs(tile.span(radius + 1)[0], _graph(tile, radius), costs)
    return costs[:, 0].reshape(side, side)


def _graph(tile: Tile, radius: int) -> Graph:
    steps = tile.maps(4)
    _step_costs(tile.pixels, tile.span(1), tile.offsets(1), steps)
    return steps, tile.stride, Fixed(radius)


@kernel
def _step_costs(pixels: Planes, span: Span, offsets: Offsets, steps: Planes) -> None:
    """Compute the cost from each pixel to its neighbours up-left, up, up-right and left."""
    for p in range(*span):
        for k in range(4):
            store(steps[k], p, distance(load(pixels, p), load(pixels, p + offsets[k])))


@helper
def _find_costs(graph: Graph, p: int, costs: Slots) -> None:
    """Relax the windows at p in alternating raster sweeps, until one changes nothing.

    `costs` has a frame of infinities, which keeps paths inside the window.
    """
    radius = value_of(graph[2])
    side = 2 * radius + 3
    for node in range(side * side):
        costs[node] = splat(np.inf)
    costs[side * side // 2] = splat(0.0)
    changed = 1 << (radius + 1)
    while changed:
        changed = _relax(graph, p, costs, -1, _relax(graph, p, costs, 1, changed))


@helper
def _relax(graph: Graph, p: int, costs: Slots, way: int, earlier: int) -> int:
    """Relax the costs forwards (way 1) or backwards (-1). Return a bit for each row that fell.

    A row is passed over if neither it nor the one before it fell in the `earlier` sweep or this.
    """
    steps, stride, radius = graph[0], graph[1], value_of(graph[2])
    side, changed = 2 * radius + 3, 0
    # A step's cost is stored at the later of its two pixels.
    ahead = 0 if way == 1 else 1
    for row in range(-radius, radius + 1):
        bit = radius + 1 + way * row
        if not (earlier >> bit | (earlier | changed) >> (bit - way)) & 1:
            continue
        start = side * side // 2 + way * row * side
        previous, fell = splat(np.inf), splat(0.0) > 0.0
        left, middle = splat(np.inf), costs[start - way * (side + radius)]
        for column in range(-radius, radius + 1):
            node, q = start + way * column, p + way * (row * stride + column)
            old, right = costs[node], costs[node - way * (side - 1)]
            cost = minimum(old, left + load(steps[0], q + ahead * (stride + 1)))
            cost = minimum(cost, middle + load(steps[1], q + ahead * stride))
            cost = minimum(cost, right + load(steps[2], q + ahead * (stride - 1)))
            costs[node] = previous = minimum(cost, previous + load(steps[3], q + ahead))
            fell |= previous < old
            left, middle = middle, right
        changed |= any_lane(fell) << bit
    return changed


@helper
def _find_energies(graph: Graph, p: int, costs: Slots, count: int, energies: Slots) -> None:
    """Squared costs in raster order; without the centre if `count` is even."""
    _find_costs(graph, p, costs)
    window, k = 2 * value_of(graph[2]) + 1, 0
    for row in range(1, window + 1):
        for column in range(1, window + 1):
            if count % 2 or not row == column == value_of(graph[2]) + 1:
                cost = costs[row * (window + 2) + column]
                energies[k] = cost * cost
                k += 1
    subtract_least(energies, count)


@kernel
def _average(
    pixels: Planes, span: Span, offsets: Offsets, graph: Graph, rate: Scalar, result: Planes
) -> None:
    costs, energies = (
        slots((2 * value_of(graph[2]) + 3) ** 2, splat(0.0)),
        slots(len(offsets), splat(0.0)),
    )
    for p in range(*span):
        _find_energies(graph, p, costs, len(offsets), energies)
        store(result, p, soft_average(pixels, p, offsets, energies, rate))


@kernel
def _tally_averages(
    pixels: Planes, span: Span, offsets: Offsets, graph: Graph, rates: Planes, sheet: Sheet
) -> None:
    """For many rates, aligned copies of the colours and two short loops beat `soft_average`."""
    count, costs = len(offsets), slots((2 * value_of(graph[2]) + 3) ** 2, splat(0.0))
    energies, weights = slots(count, splat(0.0)), slots(count, splat(0.0))
    colours = slots(count, load(pixels, 0))
    for p in range(*span):
        _find_energies(graph, p, costs, count, energies)
        for k in range(count):
            colours[k] = load(pixels, p + offsets[k])
        for result, rate in enumerate(rates):
            for k in range(count):
                weights[k] = quick_exp2(rate * energies[k])
            total, weight = zero_like(colours[0]), splat(0.0)
            for k in range(count):
                total += weights[k] * colours[k]
                weight += weights[k]
            tally(sheet, result, p, total * (1.0 / weight))


@kernel
def _store_costs(p: int, graph: Graph, result: Planes) -> None:
    window = 2 * value_of(graph[2]) + 1
    costs = slots((window + 2) ** 2, splat(0.0))
    _find_costs(graph, p, costs)
    for k in range(window * window):
        store(result[k], 0, costs[(k // window + 1) * (window + 2) + k % window + 1])
