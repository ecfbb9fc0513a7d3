"""Orthonormal transforms of two blocks, or two stacks of blocks, side by side in the lanes."""

import math

import numpy as np
from numpy.typing import NDArray

from denoisebench.filters.blind.block_rows import join_high, join_low, weave_high, weave_low
from denoisebench.kernels.compiling import helper
from denoisebench.kernels.lanes import Lanes, Slots

BLOCK = 8

Rows = tuple[Lanes, ...]
"""The eight rows of two blocks."""

_C1, _C2, _C3, _C4, _C5, _C6, _C7 = (math.cos(k * math.pi / 16) / 2 for k in range(1, 8))
_ROOT_HALF = math.sqrt(0.5)
_SHORT_C1, _SHORT_C3 = _C2 / _ROOT_HALF, _C6 / _ROOT_HALF


def basis(split: bool) -> NDArray[np.float64]:
    """The transform along one side of a block, as a matrix."""
    return np.array(_columns(tuple(np.eye(BLOCK)), split))


@helper
def dct(rows: Rows, split: bool) -> Rows:
    """The two-dimensional DCT-II, transposed.

    If `split`, each half of a side has a DCT of its own, and their two means give way to their sum
    and difference. Those shorter waves ring less around an edge.
    """
    return _columns(_transpose(_columns(rows, split)), split)


@helper
def inverse_dct(rows: Rows, split: bool) -> Rows:
    return _inverse_columns(_transpose(_inverse_columns(rows, split)), split)


@helper
def haar(stack: Slots, count: int) -> None:
    """Transform across `count` blocks, a power of two, in place. The mean lands in the first."""
    gap = BLOCK
    while gap < count * BLOCK:
        _butterflies(stack, count, gap)
        gap *= 2


@helper
def inverse_haar(stack: Slots, count: int) -> None:
    gap = count * BLOCK // 2
    while gap >= BLOCK:
        _butterflies(stack, count, gap)
        gap //= 2


@helper
def sum_halves(value: Lanes) -> Lanes:
    """Each half's sum, in all of its lanes."""
    for _ in range(2):
        value = weave_low(value, value) + weave_high(value, value)
    return join_low(value, value) + join_high(value, value)


@helper
def _butterflies(stack: Slots, count: int, gap: int) -> None:
    start = 0
    while start < count * BLOCK:
        for row in range(BLOCK):
            a, b = stack[start + row] * _ROOT_HALF, stack[start + row + gap] * _ROOT_HALF
            stack[start + row], stack[start + row + gap] = a + b, a - b
        start += 2 * gap


@helper
def _transpose(rows: Rows) -> Rows:
    a, b, c, d = _transpose_quarters(rows[0], rows[1], rows[2], rows[3])
    e, f, g, h = _transpose_quarters(rows[4], rows[5], rows[6], rows[7])
    left = join_low(a, e), join_low(b, f), join_low(c, g), join_low(d, h)
    return left + (join_high(a, e), join_high(b, f), join_high(c, g), join_high(d, h))  # noqa: RUF005


@helper
def _transpose_quarters(a: Lanes, b: Lanes, c: Lanes, d: Lanes) -> Rows:
    a, b, c, d = weave_low(a, c), weave_high(a, c), weave_low(b, d), weave_high(b, d)
    return weave_low(a, c), weave_high(a, c), weave_low(b, d), weave_high(b, d)


@helper
def _columns(rows: Rows, split: bool) -> Rows:
    x0, x1, x2, x3, x4, x5, x6, x7 = rows
    if split:
        upper, y2, y4, y6 = _short_dct(x0, x1, x2, x3)
        lower, y3, y5, y7 = _short_dct(x4, x5, x6, x7)
        y0, y1 = _rotate(upper, lower, _ROOT_HALF, _ROOT_HALF)
        return y0, y1, y2, y3, y4, y5, y6, y7
    s0, s1, s2, s3 = x0 + x7, x1 + x6, x2 + x5, x3 + x4
    y1, y3, y5, y7 = _odd_part(x0 - x7, x1 - x6, x2 - x5, x3 - x4)
    y0, y4 = _rotate(s0 + s3, s1 + s2, _C4, _C4)
    y2, y6 = _rotate(s0 - s3, s1 - s2, _C2, _C6)
    return y0, y1, y2, y3, y4, y5, y6, y7


@helper
def _inverse_columns(rows: Rows, split: bool) -> Rows:
    y0, y1, y2, y3, y4, y5, y6, y7 = rows
    if split:
        upper, lower = _rotate(y0, y1, _ROOT_HALF, _ROOT_HALF)
        return _inverse_short_dct(upper, y2, y4, y6) + _inverse_short_dct(lower, y3, y5, y7)
    d0, d1, d2, d3 = _odd_part(y1, y3, y5, y7)
    a0, a1 = _rotate(y0, y4, _C4, _C4)
    b0, b1 = _rotate(y2, y6, _C2, _C6)
    s0, s1, s2, s3 = a0 + b0, a1 + b1, a1 - b1, a0 - b0
    return s0 + d0, s1 + d1, s2 + d2, s3 + d3, s3 - d3, s2 - d2, s1 - d1, s0 - d0


@helper
def _short_dct(a: Lanes, b: Lanes, c: Lanes, d: Lanes) -> Rows:
    y0, y2 = _rotate(a + d, b + c, 0.5, 0.5)
    y1, y3 = _rotate(a - d, b - c, _SHORT_C1, _SHORT_C3)
    return y0, y1, y2, y3


@helper
def _inverse_short_dct(y0: Lanes, y1: Lanes, y2: Lanes, y3: Lanes) -> Rows:
    s0, s1 = _rotate(y0, y2, 0.5, 0.5)
    d0, d1 = _rotate(y1, y3, _SHORT_C1, _SHORT_C3)
    return s0 + d0, s1 + d1, s1 - d1, s0 - d0


# Both matrices below are symmetric, so they serve the inverse too.
@helper
def _rotate(a: Lanes, b: Lanes, cosine: float, sine: float) -> Rows:
    return cosine * a + sine * b, sine * a - cosine * b


@helper
def _odd_part(a: Lanes, b: Lanes, c: Lanes, d: Lanes) -> Rows:
    return (
        _C1 * a + _C3 * b + _C5 * c + _C7 * d,
        _C3 * a - _C7 * b - _C1 * c - _C5 * d,
        _C5 * a - _C1 * b + _C7 * c + _C3 * d,
        _C7 * a - _C5 * b + _C3 * c - _C1 * d,
    )
