"""Lane operations that treat a vector as two halves, each a row of an 8x8 block.

As in `lanes`, the NumPy bodies define the operations; `block_rows_lowering` compiles them.
"""

import numpy as np

from denoisebench.kernels.lanes import LANES, Lanes, Planes

HALF = LANES // 2

# Indices into two vectors laid end to end.
WEAVE_LOW = [
    start + step + source for start in (0, HALF) for step in range(4) for source in (0, LANES)
]
WEAVE_HIGH = [index + 4 for index in WEAVE_LOW]


def load_halves(plane: Planes, first: int, second: int) -> Lanes:
    return np.concatenate([plane[first : first + HALF], plane[second : second + HALF]])


def add_halves(plane: Planes, first: int, second: int, value: Lanes) -> None:
    """Add each half at its own position; the two may overlap."""
    plane[first : first + HALF] += value[:HALF]
    plane[second : second + HALF] += value[HALF:]


def weave_low(a: Lanes, b: Lanes) -> Lanes:
    """In each half: a0 b0 a1 b1 a2 b2 a3 b3."""
    return np.concatenate([a, b])[WEAVE_LOW]


def weave_high(a: Lanes, b: Lanes) -> Lanes:
    """In each half: a4 b4 a5 b5 a6 b6 a7 b7."""
    return np.concatenate([a, b])[WEAVE_HIGH]
