"""The vocabulary of kernels: arithmetic on 16 neighbouring pixels at once.

A value of type Lanes holds one float32 per pixel, or three for a colour. It takes the usual
operators, broadcasting over scalars and channels, so a kernel is written as for one pixel.
The NumPy bodies here define each operation; `lowering` compiles them to vector instructions.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

LANES = 16
EXP2_FLOOR = -100.0

Lanes = Any
Mask = Any
Slots = Any
Scalar = float | np.float32
Planes = NDArray[np.float32]
"""Pixels in raster order: shape (N,) for grey or a map, (3, N) for colour."""


def load(planes: Planes, position: int) -> Lanes:
    return planes[..., position : position + LANES].copy()


def store(planes: Planes, position: int, value: Lanes) -> None:
    planes[..., position : position + LANES] = value


def gather(planes: Planes, positions: Lanes, offset: int) -> Lanes:
    """Load each lane from a position of its own, plus `offset`."""
    return planes[..., positions.astype(np.intp) + offset]


def add_to(totals: NDArray[np.float64], position: int, value: Lanes) -> None:
    """Accumulate in double precision, in which sums of whole numbers stay exact."""
    totals[position : position + LANES] += value


def splat(value: float) -> Lanes:
    return np.full(LANES, value, np.float32)


def lane_numbers() -> Lanes:
    return np.arange(LANES, dtype=np.float32)


def zero_like(value: Lanes) -> Lanes:
    return np.zeros_like(value)


def slots(count: int, like: Lanes) -> Slots:
    """Uninitialised room on the stack for `count` values. Call it outside of loops."""
    return [like] * count


def channel(value: Lanes, index: int) -> Lanes:
    """Return one channel, by a constant index. A grey value has the same in all three."""
    return value[index] if value.ndim == 2 else value


def channel_sum(value: Lanes) -> Lanes:
    return value.sum(axis=0) if value.ndim == 2 else value


def where(mask: Mask, chosen: Lanes, other: Lanes) -> Lanes:
    return np.asarray(np.where(mask, chosen, other), np.float32)


def any_lane(mask: Mask) -> bool:
    return bool(mask.any())


def minimum(first: Lanes, second: Lanes) -> Lanes:
    return np.minimum(first, second)


def maximum(first: Lanes, second: Lanes) -> Lanes:
    return np.maximum(first, second)


def sqrt(value: Lanes) -> Lanes:
    return np.sqrt(value)


def rint(value: Lanes) -> Lanes:
    return np.rint(value)


def exp2(value: Lanes) -> Lanes:
    """2 ** value, for value < 127. The floor keeps weights positive and clear of denormals."""
    return np.exp2(np.maximum(value, EXP2_FLOOR))


def quick_exp2(value: Lanes) -> Lanes:
    """Return `exp2` to a relative error of 2e-5, which is enough for the weights of a mean."""
    return exp2(value)


def log2(value: Lanes) -> Lanes:
    """Return the binary logarithm of positive values."""
    return np.log2(value)
