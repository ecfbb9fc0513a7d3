"""The Gaussian noise as if it were white, from how far trusted pixels lie from their neighbours."""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from denoisebench.filters.blind.constants import CONSTANTS
from denoisebench.filters.blind.estimation.clipping import SATURATED, spread_left
from denoisebench.filters.blind.model import Gaussian, Impulses, white_noise
from denoisebench.filters.blind.sample import PatchGrid
from denoisebench.filters.blind.trust import ImpulseDetector, neighbour_mean
from denoisebench.kernels.simd.lanes import Planes

FIRST_GUESS = 10.0
_MOST_ROUNDS = 10
_SETTLED = 0.05
_QUIET_SHARE = 0.25
_OUTLIER_SIGMAS = 3.5
# The lower quartile of a squared Gaussian, over its mean.
_QUARTILE = 0.1
# Noise shared by the channels is this much stronger along the grey axis, at least. Unlike
# texture it is even: the variances of the quieter patches lie within this factor.
_SHARED = 1.5
_EVEN = 1.5


def white_estimate(sample: PatchGrid, impulses: Impulses) -> Gaussian:
    """The noise as if white, given the impulses. Trust depends on it, so the two alternate."""
    tile, gaussian = sample.tile, white_noise(sample.channels, FIRST_GUESS)
    detector = ImpulseDetector(tile, impulses, CONSTANTS)
    trust = detector.first_trust()
    mean, noisiness = neighbour_mean(tile, trust)
    for done in range(_MOST_ROUNDS):
        for _ in range(2 if impulses.rate else 0):
            trust = detector.update(mean, trust, gaussian)
            mean, noisiness = neighbour_mean(tile, trust)
        errors = (tile.pixels - mean) / np.sqrt(1 + noisiness)
        before, gaussian = gaussian.sigma, _quiet_noise(sample, errors, trust)
        tolerance = _SETTLED * max(gaussian.sigma, FIRST_GUESS / 2)
        # The first round's trust is too raw for agreement with the guess to mean much.
        if (done and abs(gaussian.sigma - before) < tolerance) or not impulses.rate:
            break
    return gaussian


def _quiet_noise(sample: PatchGrid, errors: Planes, trust: Planes) -> Gaussian:
    values, errors, trust = sample.values, sample.patches(errors), sample.patches(trust)
    black, white = (_average(values == end, trust) * sample.clipped for end in (0, 255))
    usable = ((black + white).max(axis=0) < SATURATED) & ~sample.on_border
    if not usable.any():
        return white_noise(sample.channels, 0.0)
    errors = errors / (spread_left(black) * spread_left(white)).astype(np.float32)[..., None]
    weights, grey = trust.min(axis=0), errors.mean(axis=0)

    def sigma(squares: Planes) -> float:
        by_patch = np.quantile(_robust_mean(squares, weights)[usable], _QUIET_SHARE)
        # Dense print has no quiet patch, but it has calm pixels. They are the less precise witness.
        by_pixel = np.median(_robust_mean(sample.calm(squares), sample.calm(weights))[usable])
        return math.sqrt(by_patch if by_pixel > by_patch / 2 else by_pixel)

    if sample.channels == 1:
        return white_noise(1, sigma(grey * grey))
    # Detail is mostly brightness, so differences between channels are the better witness.
    colour = sigma(np.square(errors - grey).sum(axis=0) / 2)
    variances = _robust_mean(3 * grey * grey, weights)[usable]
    least, quiet, usual = np.quantile(variances, [0.1, _QUIET_SHARE, 0.4])
    shared = quiet > (_SHARED * colour) ** 2 and usual < _EVEN * least
    return white_noise(3, colour, math.sqrt(quiet) if shared else colour)


def _robust_mean(squares: Planes, weights: Planes) -> Planes:
    """Return each patch's mean square without its edges and strokes, approached from below."""
    variances = np.sort(squares)[:, squares.shape[1] // 4] / _QUARTILE
    for _ in range(3):
        inliers = squares <= _OUTLIER_SIGMAS**2 * variances[:, None]
        variances = _average(squares, weights * inliers)
    return variances


def _average(values: NDArray[Any], weights: Planes) -> Planes:
    return np.asarray(np.vecdot(values, weights) / np.maximum(weights.sum(axis=-1), 1e-20))
