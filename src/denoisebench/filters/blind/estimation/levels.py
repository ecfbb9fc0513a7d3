"""The noise's strength at each brightness, and how much of it may be texture instead.

Noise is *even*: among blocks of one brightness, its power varies no more than chance allows.
Texture comes and goes.
"""

from statistics import NormalDist
from typing import NamedTuple

import numpy as np

from denoisebench.filters.blind.estimation.bands import RING_SIZES, Blocks, quiet_variances, ramp
from denoisebench.filters.blind.model import Values

_BINS = 12
_LEAST_BLOCKS = 16
_LEAST_SHARE = 0.002
_QUIET_SHARE = 0.4
_LOW_QUANTILE = 0.1
# The spread of the blocks' power over what chance gives: from noise to what may well be texture.
_UNEVENNESS = (1.5, 2.4)
# The unevenness that a bin of one block would be charged for its lack of evidence.
_CHANCE = 3.0
# Bins of this evenness that cover this share of the picture speak for the rest.
_SURE, _ENOUGH = 0.7, 0.1


class Levels(NamedTuple):
    """One entry for each bin of brightness that holds enough blocks."""

    brightnesses: Values
    shares: Values
    variances: Values
    """The floor's mean power in the coefficients that were looked at."""
    evenness: Values
    """From 0 for what may well be texture to 1 for noise."""


def measure_levels(blocks: Blocks, floor: Values, first_ring: int) -> Levels | None:
    """`floor` is that of all blocks together. Rings below `first_ring` hold too much detail."""
    # Narrower in the dark, where the noise changes fastest.
    bins = np.minimum(np.sqrt(blocks.brightness.clip(0) / 255) * _BINS, _BINS - 1).astype(int)
    filled = np.flatnonzero(np.bincount(bins) >= max(_LEAST_BLOCKS, _LEAST_SHARE * len(bins)))
    if not len(filled):
        return None
    members, sizes = bins == filled[:, None], RING_SIZES[first_ring:].astype(float)
    brightnesses = np.array([blocks.brightness[member].mean() for member in members])
    floors = np.stack([quiet_variances(blocks.power[:, m], floor, _QUIET_SHARE) for m in members])
    floors = floors[..., first_ring:]
    variances = (floors @ sizes).mean(axis=1) / sizes.sum()

    # The rise of the noise within a bin is no unevenness.
    totals = blocks.power[..., first_ring:].sum(axis=(0, 2, 3))
    totals = totals / np.interp(blocks.brightness, brightnesses, variances)
    evenness = [
        _evenness(totals[m], rings, sizes) for m, rings in zip(members, floors, strict=True)
    ]
    counts = members.sum(axis=1)
    return Levels(brightnesses, counts / counts.sum(), variances, np.array(evenness))


def believed_sigmas(levels: Levels, limit: float) -> Values:
    """The floor at each brightness where it is even, and no more than `limit` where it is not."""
    sigmas = np.sqrt(levels.variances)
    sure, limits = levels.evenness > _SURE, np.full(len(sigmas), limit)
    if levels.shares[sure].sum() > _ENOUGH:
        limits = np.interp(levels.brightnesses, levels.brightnesses[sure], sigmas[sure]).clip(limit)
    return np.asarray(sigmas * np.minimum(1, limits / sigmas) ** (1 - levels.evenness))


def _evenness(totals: Values, variances: Values, sizes: Values) -> float:
    """Only the quieter half of the blocks is looked at, since the other holds the edges."""
    low, median = np.quantile(totals, [_LOW_QUANTILE, 0.5]) + 1e-9
    # The relative spread of a sum of squared Gaussians with these variances.
    spread = np.sqrt(2 * np.sum(sizes * variances**2)) / np.sum(sizes * variances)
    unevenness = np.log(median / low) / (spread * NormalDist().inv_cdf(1 - _LOW_QUANTILE))
    return 1 - ramp(unevenness + _CHANCE / len(totals) ** 0.5, *_UNEVENNESS)
