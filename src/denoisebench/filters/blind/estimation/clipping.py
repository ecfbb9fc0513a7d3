"""How much of a Gaussian's spread survives clipping at black or white."""

import math
from functools import cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

# Noise on pure black or white clips half the values. A patch with far more shows no noise.
SATURATED = 0.7


def spread_left(shares: NDArray[Any]) -> NDArray[np.float64]:
    """Return the standard deviation of a unit Gaussian with these shares clipped at one end."""
    return np.asarray(np.interp(shares, *_table()))


@cache
def _table() -> tuple[NDArray[np.float64], NDArray[np.float64]]:
    bounds = np.linspace(-4, 1, 51)
    shares = np.array([math.erfc(-bound / math.sqrt(2)) / 2 for bound in bounds])
    density = np.exp(-(bounds**2) / 2) / math.sqrt(2 * math.pi)
    mean = bounds * shares + density
    return shares, np.sqrt(bounds**2 * shares + 1 - shares + bounds * density - mean**2)
