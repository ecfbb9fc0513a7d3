"""A quadratic model of the PSNR around a place, which shows the way along a ridge."""

from functools import cache

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]

# In steps: how far from the centre a point counts half, and how far the model is trusted.
_NEAR, _TRUSTED = 1.5, 2.0
_DAMPINGS = np.geomspace(1e-3, 10, 16)


def summit(slope: Floats, curvature: Floats, low: Floats, high: Floats) -> tuple[Floats, float]:
    """The move between `low` and `high` that promises most, and its gain."""
    low, high = np.maximum(low, -_TRUSTED), np.minimum(high, _TRUSTED)
    # An axis that pushes against its bound stays there.
    free = np.where(slope > 0, high > 0, low < 0)
    bends, directions = np.linalg.eigh(-2 * curvature * np.outer(free, free))
    # Newton's step, damped ever more, until it is a short one up the slope.
    damped = bends - min(bends[0], 0) + _DAMPINGS[:, None]
    moves = np.clip((slope * free) @ directions / damped @ directions.T, low, high)
    promises = moves @ slope + np.sum(moves @ curvature * moves, axis=1)
    return moves[promises.argmax()], float(promises.max())


def fit(offsets: Floats, gains: Floats, expected: Floats) -> tuple[Floats, Floats]:
    """The slope and curvature that explain the `gains` at `offsets`, a row for each point.

    By weighted least squares. What the points leave open of the curvature stays as `expected`.
    """
    gains = gains - np.sum(offsets @ expected * offsets, axis=1)
    size = offsets.shape[1]
    first, second, damping = _terms(size)
    terms = np.hstack([offsets, offsets[:, first] * offsets[:, second]])
    weights = 1 / (1 + (np.linalg.norm(offsets, axis=1) / _NEAR) ** 4)
    terms, gains = terms * weights[:, None], gains * weights
    fitted = np.linalg.solve(terms.T @ terms + damping, terms.T @ gains)
    curvature = np.zeros((size, size))
    curvature[first, second] = fitted[size:] / 2
    return fitted[:size], expected + curvature + curvature.T


@cache
def _terms(size: int) -> tuple[NDArray[np.intp], NDArray[np.intp], Floats]:
    """The two axes of each product, and what holds the slopes and the products' factors near 0."""
    first, second = np.triu_indices(size)
    damping = np.r_[np.full(size, 1e-4), np.where(first == second, 1e-3, 1e-2)]
    return first, second, np.diag(damping)
