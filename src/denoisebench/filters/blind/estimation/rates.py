"""Impulse rates, counted only where the picture itself could hardly have made the value."""

from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from denoisebench.filters.blind.model import NoiseEstimate
from denoisebench.filters.blind.sample import PatchGrid
from denoisebench.kernels.compiling import kernel
from denoisebench.kernels.maths import insert_sorted, squared_distance
from denoisebench.kernels.quantiles import quantile
from denoisebench.kernels.simd.lanes import Planes, load, slots, splat, store
from denoisebench.kernels.tiles import Offsets, Span

_SAFEST_SHARE = 0.2
_LONELIEST_SHARE = 0.15
_SPARSE = 0.03
_MOSTLY = 0.75
_PEERS = 3
# Fewer outliers than this are as likely to be glints or stars.
_LEAST_COUNT = 3


def salt_and_pepper(sample: PatchGrid) -> NoiseEstimate:
    """Return the share of pixels set to black or white, and whether in single channels or in all.

    White is counted among the values whose neighbours are farthest from white, and black
    likewise. That choice ignores the value itself, so it is unbiased, and it leaves out
    saturated areas and the strokes of text.
    """
    extreme = np.stack([sample.values == 0, sample.values == 255])

    def count(lowest: Planes, highest: Planes) -> tuple[float, NDArray[np.bool_]]:
        gaps = np.stack([lowest, 255 - highest])
        safe = gaps >= max(1, quantile(gaps.ravel()[::7], 1 - _SAFEST_SHARE))
        hits = safe & extreme
        return min(1.0, float(2 * np.count_nonzero(hits) / max(1, safe.sum()))), hits

    rate, hits = count(*sample.adjacent_range)
    if 0 < rate < _SPARSE:
        # These may be the dots of small print, which a wider window finds next to a letter.
        rate, hits = count(*sample.neighbour_range(2))
    if hits.sum() < _LEAST_COUNT:
        return NoiseEstimate(0.0, 0.0, "none")
    in_all_channels = hits & extreme.all(axis=1, keepdims=True)
    if sample.channels == 3 and in_all_channels.sum() > _MOSTLY * hits.sum():
        return NoiseEstimate(0.0, rate, "pixel_salt_pepper")
    return NoiseEstimate(0.0, 1 - (1 - rate) ** sample.channels, "salt_pepper")


def uniform_rate(sample: PatchGrid) -> float:
    """Return the share of pixels replaced by a random colour.

    A pixel's loneliness is the distance to its third most similar neighbour. Random probes put
    in the pixels' places show how lonely impulses are here. Far enough out there are only
    impulses, so the ratio of pixels to probes found there is the rate.
    """
    probes = loneliness(sample, _probes(sample.tile.pixels.shape))
    limit = quantile(probes, 1 - _LONELIEST_SHARE)
    # Black and white are left to the other estimate.
    ordinary = ((sample.values > 0) & (sample.values < 255)).all(axis=0)
    lonely, expected = (loneliness(sample, sample.tile.pixels) > limit) & ordinary, probes > limit
    if np.count_nonzero(lonely) < _LEAST_COUNT:
        return 0.0
    overall = lonely.sum() / max(1, expected.sum())
    # Impulses fall on calm places as often as anywhere; the lonely pixels of small print do not.
    calm = sample.calm(lonely).sum() / max(1, sample.calm(expected).sum())
    return float((overall if calm > overall / 2 else calm) * (256 / 254) ** sample.channels)


def loneliness(sample: PatchGrid, centres: Planes) -> Planes:
    """Squared, as (patch, pixel), with `centres` in the place of each pixel in turn."""
    tile, result = sample.tile, sample.tile.maps()
    _loneliness(tile.pixels, centres, tile.span(2), tile.offsets(2, centre=False), result)
    return sample.patches(result)[0]


@lru_cache(maxsize=1)
def _probes(shape: tuple[int, ...]) -> Planes:
    return np.random.default_rng(0).integers(1, 255, shape, np.uint8).astype(np.float32)


@kernel
def _loneliness(
    pixels: Planes, centres: Planes, span: Span, offsets: Offsets, result: Planes
) -> None:
    nearest = slots(_PEERS, splat(0.0))
    for p in range(*span):
        centre = load(centres, p)
        for k in range(len(offsets)):
            insert_sorted(
                nearest, k, _PEERS, squared_distance(centre, load(pixels, p + offsets[k]))
            )
        store(result, p, nearest[_PEERS - 1])
