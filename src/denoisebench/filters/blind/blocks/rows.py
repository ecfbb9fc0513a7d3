"""Lane operations that treat a vector as two halves, each a row of an 8x8 block.

As in `lanes`, the NumPy bodies define the operations; `rows_lowering` compiles them.
"""

import numpy as np

from denoisebench.kernels.simd.lanes import LANES, Lanes, Planes

HALF = LANES // 2

# Indices into two vectors laid end to end. Processors shuffle fastest within or by quarters.
_QUARTER = HALF // 2
WEAVE_LOW = [
    start + step + source
    for start in range(0, LANES, _QUARTER)
    for step in range(2)
    for source in (0, LANES)
]
WEAVE_HIGH = [index + 2 for index in WEAVE_LOW]
JOIN_LOW = [
    start + step + source
    for start in (0, HALF)
    for source in (0, LANES)
    for step in range(_QUARTER)
]
JOIN_HIGH = [index + _QUARTER for index in JOIN_LOW]
FIRST_HALVES = [*range(HALF), *range(LANES, LANES + HALF)]
SECOND_HALVES = [index + HALF for index in FIRST_HALVES]


def load_halves(plane: Planes, first: int, second: int) -> Lanes:
    return np.concatenate([plane[first : first + HALF], plane[second : second + HALF]])


def add_halves(plane: Planes, first: int, second: int, value: Lanes) -> None:
    """Add each half at its own position; the two may overlap."""
    plane[first : first + HALF] += value[:HALF]
    plane[second : second + HALF] += value[HALF:]


def weave_low(a: Lanes, b: Lanes) -> Lanes:
    """In each half: a0 b0 a1 b1 a4 b4 a5 b5."""
    return np.concatenate([a, b])[WEAVE_LOW]


def weave_high(a: Lanes, b: Lanes) -> Lanes:
    """In each half: a2 b2 a3 b3 a6 b6 a7 b7."""
    return np.concatenate([a, b])[WEAVE_HIGH]


def join_low(a: Lanes, b: Lanes) -> Lanes:
    """In each half: a0 a1 a2 a3 b0 b1 b2 b3."""
    return np.concatenate([a, b])[JOIN_LOW]


def join_high(a: Lanes, b: Lanes) -> Lanes:
    """In each half: a4 a5 a6 a7 b4 b5 b6 b7."""
    return np.concatenate([a, b])[JOIN_HIGH]


def first_halves(a: Lanes, b: Lanes) -> Lanes:
    return np.concatenate([a, b])[FIRST_HALVES]


def second_halves(a: Lanes, b: Lanes) -> Lanes:
    return np.concatenate([a, b])[SECOND_HALVES]


SHUFFLES = {
    weave_low: WEAVE_LOW,
    weave_high: WEAVE_HIGH,
    join_low: JOIN_LOW,
    join_high: JOIN_HIGH,
    first_halves: FIRST_HALVES,
    second_halves: SECOND_HALVES,
}
