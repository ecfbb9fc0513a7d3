"""Quantiles by one partition. `np.quantile` partitions at several ranks, ten times as slowly."""

import math

import numpy as np

from denoisebench.kernels.simd.lanes import Planes


def quantile(values: Planes, share: float) -> float:
    """Return what `np.quantile` does."""
    rank, fraction = divmod(share * (values.size - 1), 1)
    upper = _from_rank(values, int(rank))
    return float(upper[0] + fraction * (upper[1:].min() - upper[0]) if fraction else upper[0])


def higher_quantile(values: Planes, share: float) -> float:
    """Return what `np.quantile` does with `method="higher"`: always one of the values."""
    return float(_from_rank(values, math.ceil(share * (values.size - 1)))[0])


def _from_rank(values: Planes, rank: int) -> Planes:
    """Return the value of this rank, then those above it in any order."""
    # Negated, since a partition is 30 times as slow where most values are the least, such as 0.
    return -np.partition(-values.ravel(), -1 - rank)[-1 - rank :: -1]
