"""Straight runs of black or white in one channel, which salt and pepper would rarely form."""

import math

import numpy as np

from denoisebench.kernels.compiling import kernel
from denoisebench.kernels.simd.lanes import Planes, exp2, load, store, where, zero_like
from denoisebench.kernels.tiles import Offsets, Span, Tile

_REACH = 3
_GAPS = 0.02


def line_evidence(tile: Tile, rate: float) -> Planes:
    """How much likelier the values around each one are if it lies on a line than by chance.

    Of the six nearest values in a row, a column or a diagonal, each repeats a black or white
    one with probability rate / 2 by chance, and on a line unless an impulse or a gap intervenes.
    """
    by_chance = rate / 2
    on_line = 1 - by_chance - _GAPS
    repeat, other = math.log2(on_line / by_chance), math.log2((1 - on_line) / (1 - by_chance))
    steps = np.array([step for step in range(-_REACH, _REACH + 1) if step], np.int64)
    lines = np.outer([1, tile.stride - 1, tile.stride, tile.stride + 1], steps)
    result = tile.like_pixels()
    _evidence(tile.pixels, tile.span(_REACH), lines, repeat, other, result)
    return result


@kernel
def _evidence(
    pixels: Planes, span: Span, lines: Offsets, repeat: float, other: float, result: Planes
) -> None:
    for p in range(*span):
        value = load(pixels, p)
        total = zero_like(value)
        for line in range(lines.shape[0]):
            bits = zero_like(value)
            for k in range(lines.shape[1]):
                bits += where(load(pixels, p + lines[line, k]) == value, repeat, other)
            total += exp2(bits)
        store(result, p, total)
