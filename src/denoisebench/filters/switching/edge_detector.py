"""The adaptive bilateral filter's detector: edge components, impulses and connected edges.

All of it is a reconstruction; `adaptive_bilateral` gives the rules.
"""

import numpy as np
from numpy.typing import NDArray

from denoisebench.core.arrays import Image, check_image
from denoisebench.filters.channelwise import each_channel
from denoisebench.filters.switching.directions import Steps, line_steps, line_sum
from denoisebench.kernels.compiling import kernel
from denoisebench.kernels.simd.lanes import (
    LANES,
    Planes,
    any_lane,
    load,
    maximum,
    minimum,
    slots,
    splat,
    store,
    where,
)
from denoisebench.kernels.simd.networks import Network, input_count, stacked_medians
from denoisebench.kernels.tiles import Span, Tile, map_tiles
from denoisebench.kernels.windows.medians import stack_medians
from denoisebench.kernels.windows.three_by_three import sort_nine, window_around

DETECTOR_REACH = 4
NO_EDGE = -1.0
HIDDEN = 1e15
"""A value too far from any other to get a weight, at whatever sigma_r."""

# The weights of a line sum add up to this. Sums are compared undivided, which keeps ties exact.
_LINE_WEIGHT = 6
_CROWD_FACTOR = 4
_IMPULSE = -2.0
_STACK = 4
_MEDIANS = stacked_medians(5, _STACK, np.float32)


def edge_component(image: Image) -> NDArray[np.float32]:
    """How badly each value continues the best of four lines through it, on 0..255.

    Along a horizontal, vertical or diagonal line of five pixels, take the mean distance of the
    other four from the middle one, the two adjacent ones counting twice; the edge component is
    the least of the four means. It is small on flat ground and along edges, and large at an
    impulse. The map has the image's shape: each channel has its own. This is a reconstruction,
    since the text of Zhang, Tian and Ren (2014) that we have does not define the term.
    """

    def rule(tile: Tile, plane: Planes, result: Planes) -> None:
        _measure_lines(plane, tile.span(2), line_steps(tile.stride), np.inf, result, tile.maps())

    sums = map_tiles(each_channel(rule), check_image(image), 2, np.float32)
    return np.multiply(sums, 255 / _LINE_WEIGHT, out=sums)


def detect(
    tile: Tile, plane: Planes, threshold: float, edge_threshold: float, connect_edges: bool
) -> tuple[Planes, Planes]:
    """Overwrite the impulses in `plane` with HIDDEN, and give two maps of the findings.

    The first has the number of the line that an edge follows, or NO_EDGE. The second has the 5x5
    median at each impulse. All hold at positions that are DETECTOR_REACH or more inside the tile.
    """
    maps, steps, threshold = tile.unset(3), line_steps(tile.stride), float(threshold)
    components, kinds, medians = maps[0], maps[1], maps[2]
    contrast = float(_LINE_WEIGHT * edge_threshold)
    _measure_lines(plane, tile.span(2), steps, contrast, components, kinds)
    _flag_impulses(
        plane, components, tile.span(3), tile.stride, _MEDIANS, threshold, kinds, medians
    )
    directions = components  # these have served
    _connect(plane, kinds, tile.span(DETECTOR_REACH), steps, threshold, connect_edges, directions)
    return directions, medians


@kernel
def _measure_lines(
    plane: Planes, span: Span, steps: Steps, contrast: float, components: Planes, kinds: Planes
) -> None:
    """A pixel's kind is the number of its edge's line, NO_EDGE, or later _IMPULSE."""
    for p in range(*span):
        least = greatest = line_sum(plane, p, steps[0])
        direction = splat(0.0)
        for line in range(1, 4):
            total = line_sum(plane, p, steps[line])
            direction = where(total < least, line, direction)
            least, greatest = minimum(least, total), maximum(greatest, total)
        store(components, p, least)
        store(kinds, p, where(greatest - least > contrast, direction, NO_EDGE))


@kernel
def _flag_impulses(
    plane: Planes,
    components: Planes,
    span: Span,
    stride: int,
    network: Network,
    threshold: float,
    kinds: Planes,
    medians: Planes,
) -> None:
    """Medians are taken only where they can matter, which after the first pass is seldom."""
    values, (start, stop, _) = slots(input_count(network), splat(0.0)), span
    limit = _LINE_WEIGHT * threshold
    for top in range(start, stop, _STACK * stride):
        for first in range(top, min(top + stride, stop), LANES):
            stack, suspect = range(first, min(first + _STACK * stride, stop), stride), False
            for p in stack:
                component = load(components, p)
                if any_lane(component > limit):
                    usual = sort_nine(window_around(component, components, p, stride))[4]
                    alone = component - usual > limit
                    store(kinds, p, where(alone, _IMPULSE, load(kinds, p)))
                    suspect |= any_lane(alone | (component > _CROWD_FACTOR * limit))
            if suspect:
                corner = first - 2 * (stride + 1)
                stack_medians(plane, len(plane) - LANES, corner, (stride, 1), network, values)
                for y, p in enumerate(stack):
                    rough = load(components, p) > _CROWD_FACTOR * limit
                    far = abs(load(plane, p) - values[y]) > _CROWD_FACTOR * threshold
                    store(medians, p, values[y])
                    store(kinds, p, where(rough & far, _IMPULSE, load(kinds, p)))


@kernel
def _connect(
    plane: Planes,
    kinds: Planes,
    span: Span,
    steps: Steps,
    threshold: float,
    connect_edges: bool,
    directions: Planes,
) -> None:
    for p in range(*span):
        kind, joined = load(kinds, p), splat(NO_EDGE)
        if connect_edges:
            for line in range(3, -1, -1):
                before, behind = load(kinds, p - steps[line]), load(kinds, p + steps[line])
                joined = where((before == line) & (behind == line), line, joined)
        store(directions, p, where(kind > NO_EDGE, kind, joined))
        if any_lane(kind == _IMPULSE):
            value, ends = load(plane, p), splat(np.inf)
            for line in range(4):
                both = load(plane, p - steps[line]) + load(plane, p + steps[line])
                ends = where(joined == line, both, ends)
            impulse = (kind == _IMPULSE) & (abs(value - 0.5 * ends) > threshold)
            store(plane, p, where(impulse, HIDDEN, value))
