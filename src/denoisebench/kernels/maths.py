"""Distances and weights that many filters share."""

import math

import numpy as np

from denoisebench.kernels.compiling import helper
from denoisebench.kernels.simd.lanes import (
    Lanes,
    Planes,
    Scalar,
    Slots,
    channel_sum,
    load,
    maximum,
    minimum,
    quick_exp2,
    splat,
    sqrt,
    zero_like,
)
from denoisebench.kernels.tiles import Offsets

LOG2_E = math.log2(math.e)
SAFE_EXPONENT = -70.0
"""Sums of weights above 2 ** this are untouched by the floor of exp2."""


def decay(length: float) -> np.float32:
    """The k for which exp2(k * d^2) = exp(-d^2 / length^2), kept finite at extreme lengths."""
    return np.float32(-LOG2_E / min(max(length, 1e-10), 1e10) ** 2)


def gaussian_decay(sigma: float) -> np.float32:
    """Return the k for which exp2(k * d^2) = exp(-d^2 / (2 sigma^2))."""
    return decay(math.sqrt(2) * sigma)


def squared_radii(radius: int, centre: bool = True) -> Planes:
    """Return each window pixel's squared distance from the centre, in raster order."""
    steps = np.arange(-radius, radius + 1, dtype=np.float32) ** 2
    squares = (steps[:, None] + steps).ravel()
    return squares if centre else np.delete(squares, len(squares) // 2)


@helper
def squared_distance(first: Lanes, second: Lanes) -> Lanes:
    difference = first - second
    return channel_sum(difference * difference)


@helper
def distance(first: Lanes, second: Lanes) -> Lanes:
    difference = first - second
    return sqrt(channel_sum(difference * difference))


@helper
def subtract_least(values: Slots, count: int) -> None:
    """Shift energies so that the best weight is 1; else all of them might underflow together."""
    least = values[0]
    for k in range(1, count):
        least = minimum(least, values[k])
    for k in range(count):
        values[k] = values[k] - least


@helper
def weighted_mean(pixels: Planes, p: int, offsets: Offsets, weights: Slots) -> Lanes:
    total, weight = zero_like(load(pixels, p)), splat(0.0)
    for k in range(len(offsets)):
        total += weights[k] * load(pixels, p + offsets[k])
        weight += weights[k]
    return total / weight


@helper
def soft_average(pixels: Planes, p: int, offsets: Offsets, energies: Slots, rate: Scalar) -> Lanes:
    """Return the mean of the window at p under the weights exp2(rate * energy)."""
    total, weights = zero_like(load(pixels, p)), splat(0.0)
    for k in range(len(offsets)):
        weight = quick_exp2(rate * energies[k])
        total += weight * load(pixels, p + offsets[k])
        weights += weight
    return total * (1.0 / weights)


@helper
def insert_sorted(smallest: Slots, filled: int, count: int, value: Lanes) -> None:
    """Keep the `count` smallest values in rising order; `filled` values came before this one."""
    for k in range(min(filled, count)):
        kept = smallest[k]
        smallest[k] = minimum(kept, value)
        value = maximum(kept, value)
    if filled < count:
        smallest[filled] = value
