"""The adaptive bilateral filter's detector: edge components, impulses and connected edges.

All of it is a reconstruction; `adaptive_bilateral` gives the rules.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from denoisebench.core.arrays import Image, check_image
from denoisebench.filters.channelwise import each_channel
from denoisebench.filters.switching.directions import Steps, line_steps, line_sum
from denoisebench.kernels.compiling import kernel
from denoisebench.kernels.lanes import (
    Planes,
    load,
    maximum,
    minimum,
    splat,
    store,
    where,
)
from denoisebench.kernels.medians import window_medians
from denoisebench.kernels.sorting_network import sort_nine, window_around
from denoisebench.kernels.tiles import Span, Tile, map_tiles

DETECTOR_REACH = 4
NO_EDGE = -1.0

# The weights of a line sum add up to this. Sums are compared undivided, which keeps ties exact.
_LINE_WEIGHT = 6
_CROWD_FACTOR = 4


class Findings(NamedTuple):
    """Maps of one channel of a tile."""

    impulses: Planes
    """1 for an impulse, else 0."""
    directions: Planes
    """The number of the line that an edge follows, or NO_EDGE."""
    medians: Planes
    """Of the 5x5 windows."""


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
) -> Findings:
    """The findings hold at positions that are DETECTOR_REACH or more inside the tile."""
    components, impulses, directions = tile.unset(3)
    steps, threshold = line_steps(tile.stride), float(threshold)
    _measure_lines(
        plane, tile.span(2), steps, float(_LINE_WEIGHT * edge_threshold), components, directions
    )
    found = Findings(impulses, directions, window_medians(plane, tile.size, tile.stride, 5))
    _flag_impulses(plane, components, tile.span(3), tile.stride, threshold, *found)
    if not connect_edges:
        return found
    connected = tile.unset()
    _connect(plane, tile.span(DETECTOR_REACH), steps, threshold, impulses, directions, connected)
    return found._replace(directions=connected)


@kernel
def _measure_lines(
    plane: Planes, span: Span, steps: Steps, contrast: float, components: Planes, directions: Planes
) -> None:
    for p in range(*span):
        least, greatest, direction = splat(np.inf), splat(0.0), splat(0.0)
        for line in range(4):
            total = line_sum(plane, p, steps[line])
            direction = where(total < least, line, direction)
            least, greatest = minimum(least, total), maximum(greatest, total)
        store(components, p, least)
        store(directions, p, where(greatest - least > contrast, direction, NO_EDGE))


@kernel
def _flag_impulses(
    plane: Planes,
    components: Planes,
    span: Span,
    stride: int,
    threshold: float,
    impulses: Planes,
    directions: Planes,
    medians: Planes,
) -> None:
    for p in range(*span):
        component = load(components, p)
        usual = sort_nine(window_around(component, components, p, stride))[4]
        alone = component - usual > _LINE_WEIGHT * threshold
        rough = component > _LINE_WEIGHT * _CROWD_FACTOR * threshold
        far = abs(load(plane, p) - load(medians, p)) > _CROWD_FACTOR * threshold
        impulse = alone | (rough & far)
        store(impulses, p, where(impulse, 1.0, 0.0))
        store(directions, p, where(impulse, NO_EDGE, load(directions, p)))


@kernel
def _connect(
    plane: Planes,
    span: Span,
    steps: Steps,
    threshold: float,
    impulses: Planes,
    directions: Planes,
    connected: Planes,
) -> None:
    for p in range(*span):
        direction, impulse = load(directions, p), load(impulses, p)
        for line in range(4):
            before, behind = p - steps[line], p + steps[line]
            between = (load(directions, before) == line) & (load(directions, behind) == line)
            gap = between & (direction == NO_EDGE)
            expected = (load(plane, before) + load(plane, behind)) * 0.5
            impulse = where(gap & (abs(load(plane, p) - expected) <= threshold), 0.0, impulse)
            direction = where(gap, line, direction)
        store(connected, p, direction)
        store(impulses, p, impulse)
