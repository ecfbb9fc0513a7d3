"""Orthogonal transforms of a block, and across a stack of blocks.

They are not normalised, which saves a quarter of the arithmetic: see `squared_norms`.
"""

import math
from functools import cache

import numpy as np
from numpy.typing import NDArray

from denoisebench.filters.blind.blocks.rows import (
    add_halves,
    first_halves,
    join_high,
    join_low,
    load_halves,
    second_halves,
    weave_high,
    weave_low,
)
from denoisebench.kernels.compiling import helper
from denoisebench.kernels.simd.lanes import Lanes, Planes, Slots
from denoisebench.kernels.tiles import Offsets

BLOCK = 8
PAIRS = BLOCK // 2
"""A stack holds a block in so many slots, two rows in each."""

Rows = tuple[Lanes, ...]
"""A block's rows, in the first halves. The second go unused, and the compiler drops them: eight
whole vectors would fill all the registers of AVX2."""

_C3, _C5, _C7 = (math.cos(k * math.pi / 16) / math.cos(math.pi / 16) for k in (3, 5, 7))
_TANGENT = math.tan(math.pi / 8)


def basis(split: bool) -> NDArray[np.float64]:
    """Return the transform along one side of a block, as an orthonormal matrix."""
    waves = np.array(_columns(tuple(np.eye(BLOCK)), split))
    return np.asarray(waves / np.linalg.norm(waves, axis=1, keepdims=True))


@cache
def squared_norms(count: int, split: bool) -> Planes:
    """Return the squared norms of the basis functions of `haar` and `dct` on `count` blocks."""
    side = np.square(_columns(tuple(np.eye(BLOCK)), split)).sum(axis=1)
    across = [2 * (k & -k) or count for k in range(count)]
    return np.outer(across, np.outer(side, side)).ravel().astype(np.float32)


@helper
def dct(stack: Slots, k: int, split: bool) -> tuple[Lanes, ...]:
    """Return the two-dimensional DCT-II of block `k`, transposed, as pairs of rows.

    If `split`, each half of a side has a DCT of its own, and their two means give way to their sum
    and difference. Those shorter waves ring less around an edge.
    """
    return _paired(_columns(_transpose(_columns(_rows(stack, k), split)), split))


@helper
def inverse_dct(stack: Slots, k: int, split: bool) -> tuple[Lanes, ...]:
    return _paired(_inverse_columns(_transpose(_inverse_columns(_rows(stack, k), split)), split))


@helper
def haar(plane: Planes, stride: int, group: Offsets, stack: Slots) -> None:
    """Transform across a group's blocks, into the stack. Their sum lands in the first."""
    for k in range(0, len(group), 4):
        p, q, r, s = group[k], group[k + 1], group[k + 2], group[k + 3]
        for pair in range(PAIRS):
            top, low, slot = 2 * pair * stride, (2 * pair + 1) * stride, k * PAIRS + pair
            a, b = load_halves(plane, p + top, p + low), load_halves(plane, q + top, q + low)
            c, d = load_halves(plane, r + top, r + low), load_halves(plane, s + top, s + low)
            stack[slot + PAIRS], stack[slot + 3 * PAIRS] = a - b, c - d
            stack[slot], stack[slot + 2 * PAIRS] = (a + b) + (c + d), (a + b) - (c + d)
    gap = 4
    while gap < len(group):
        _butterflies(stack, len(group), gap)
        gap *= 2


@helper
def add_inverse_haar(plane: Planes, stride: int, group: Offsets, stack: Slots) -> None:
    """Add the blocks to the plane, each in its place. This spoils the stack."""
    gap = len(group) // 2
    while gap >= 2:
        _butterflies(stack, len(group), gap)
        gap //= 2
    # Block by block: a load must wait for any earlier store that it partly overlaps.
    for k in range(len(group)):
        even, sign = (k & ~1) * PAIRS, 1 - 2 * (k & 1)
        for pair in range(PAIRS):
            p = group[k] + 2 * pair * stride
            add_halves(plane, p, p + stride, stack[even + pair] + sign * stack[even + PAIRS + pair])


@helper
def sum_lanes(value: Lanes) -> Lanes:
    """Return the sum of all lanes, in every lane."""
    value = first_halves(value, value) + second_halves(value, value)
    for _ in range(2):
        value = weave_low(value, value) + weave_high(value, value)
    return join_low(value, value) + join_high(value, value)


@helper
def _butterflies(stack: Slots, count: int, gap: int) -> None:
    start = 0
    while start < count * PAIRS:
        for pair in range(PAIRS):
            first, second = start + pair, start + pair + gap * PAIRS
            stack[first], stack[second] = stack[first] + stack[second], stack[first] - stack[second]
        start += 2 * gap * PAIRS


@helper
def _rows(stack: Slots, k: int) -> Rows:
    a, c, e, g = stack[k * PAIRS], stack[k * PAIRS + 1], stack[k * PAIRS + 2], stack[k * PAIRS + 3]
    b, d, f, h = second_halves(a, a), second_halves(c, c), second_halves(e, e), second_halves(g, g)
    return a, b, c, d, e, f, g, h


@helper
def _paired(rows: Rows) -> tuple[Lanes, ...]:
    a, b, c, d, e, f, g, h = rows
    return first_halves(a, b), first_halves(c, d), first_halves(e, f), first_halves(g, h)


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
        return upper + lower, upper - lower, y2, y3, y4, y5, y6, y7
    y0, y2, y4, y6 = _short_dct(x0 + x7, x1 + x6, x2 + x5, x3 + x4)
    y1, y3, y5, y7 = _odd_part(x0 - x7, x1 - x6, x2 - x5, x3 - x4)
    return y0, y1, y2, y3, y4, y5, y6, y7


@helper
def _inverse_columns(rows: Rows, split: bool) -> Rows:
    y0, y1, y2, y3, y4, y5, y6, y7 = rows
    if split:
        return _inverse_short_dct(y0 + y1, y2, y4, y6) + _inverse_short_dct(y0 - y1, y3, y5, y7)
    s0, s1, s2, s3 = _inverse_short_dct(y0, y2, y4, y6)
    d0, d1, d2, d3 = _odd_part(y1, y3, y5, y7)
    return s0 + d0, s1 + d1, s2 + d2, s3 + d3, s3 - d3, s2 - d2, s1 - d1, s0 - d0


@helper
def _short_dct(a: Lanes, b: Lanes, c: Lanes, d: Lanes) -> Rows:
    y1, y3 = _rotate(a - d, b - c)
    return (a + d) + (b + c), y1, (a + d) - (b + c), y3


@helper
def _inverse_short_dct(y0: Lanes, y1: Lanes, y2: Lanes, y3: Lanes) -> Rows:
    s0, s1 = y0 + y2, y0 - y2
    d0, d1 = _rotate(y1, y3)
    return s0 + d0, s1 + d1, s1 - d1, s0 - d0


# Both matrices below are symmetric, so they serve the inverse too.
@helper
def _rotate(a: Lanes, b: Lanes) -> Rows:
    return a + _TANGENT * b, _TANGENT * a - b


@helper
def _odd_part(a: Lanes, b: Lanes, c: Lanes, d: Lanes) -> Rows:
    return (
        a + _C3 * b + _C5 * c + _C7 * d,
        _C3 * a - c - _C7 * b - _C5 * d,
        _C5 * a - b + _C7 * c + _C3 * d,
        _C7 * a - d - _C5 * b + _C3 * c,
    )
