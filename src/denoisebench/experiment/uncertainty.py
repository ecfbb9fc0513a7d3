"""Means over noise seeds, with their 95% intervals."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray


class Interval(NamedTuple):
    mean: float
    low: float
    high: float


def interval(values: ArrayLike) -> Interval:
    """Student's t interval of the mean. One value, or an infinite one, gives it no width."""
    from scipy.special import stdtrit

    sample = np.asarray(values, float)
    mean = float(sample.mean())
    if len(sample) < 2 or not math.isfinite(mean):
        return Interval(mean, mean, mean)
    half = float(stdtrit(len(sample) - 1, 0.975) * sample.std(ddof=1)) / math.sqrt(len(sample))
    return Interval(mean, mean - half, mean + half)


def gains(first: ArrayLike, second: ArrayLike) -> NDArray[np.float64]:
    """Paired differences, in which two infinite PSNRs are equal."""
    a, b = np.asarray(first, float), np.asarray(second, float)
    return np.subtract(a, b, out=np.zeros(np.broadcast(a, b).shape), where=a != b)
