"""Impulse rates, counted only where the picture itself could hardly have made the value."""

from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from denoisebench.filters.blind.constants import CONSTANTS
from denoisebench.filters.blind.estimation.sigma import FIRST_GUESS
from denoisebench.filters.blind.model import Hits, Impulses, white_noise
from denoisebench.filters.blind.sample import PatchGrid
from denoisebench.filters.blind.trust import ImpulseDetector, repair
from denoisebench.kernels.compiling import kernel
from denoisebench.kernels.maths import insert_sorted, squared_distance
from denoisebench.kernels.quantiles import quantile
from denoisebench.kernels.simd.lanes import Planes, load, slots, splat, store
from denoisebench.kernels.tiles import Offsets, Span

Mask = NDArray[np.bool_]

_SAFEST_SHARE = 0.2
_ISOLATED_SHARE = 0.15
_SPARSE = 0.03
_MOSTLY = 0.75
_PEERS = 3
# Fewer outliers than this are as likely to be glints or stars.
_LEAST_COUNT = 3
# Glints and stars in a clean photograph stay below this share of the pixels.
_LEAST_RATE = 0.003
_MOST_RATE = 0.95
_CLEAR_MARGIN = 10


def measure_impulses(sample: PatchGrid) -> Impulses:
    """Return how often each kind of impulse occurs."""
    salt_pepper = salt_and_pepper(sample)
    uniform = _if_frequent(uniform_impulses(sample, _if_frequent(salt_pepper, sample)), sample)
    # Two of the 256 levels of a uniform impulse are black and white.
    rest = salt_pepper._replace(rate=salt_pepper.rate - uniform.rate / 128)
    return Impulses(uniform, _if_frequent(rest, sample))


def _if_frequent(hits: Hits, sample: PatchGrid) -> Hits:
    """Return no hits for a rate that a clean photograph may show, and cap the others."""
    if 1 - hits.spared(sample.channels) < _LEAST_RATE:
        return Hits()
    return hits._replace(rate=min(hits.rate, _MOST_RATE))


def salt_and_pepper(sample: PatchGrid) -> Hits:
    """Return the share of values set to black or white, and whether in single channels or in all.

    White is counted among the values whose neighbours are farthest from white, and black
    likewise. That choice ignores the value itself, so it is unbiased, and it leaves out
    saturated areas and the strokes of text.
    """
    extreme = np.stack([sample.values == 0, sample.values == 255])

    def count(lowest: Planes, highest: Planes) -> tuple[float, Mask]:
        gaps = np.stack([lowest, 255 - highest])
        safe = gaps >= max(1, quantile(gaps.ravel()[::7], 1 - _SAFEST_SHARE))
        hits = safe & extreme
        return min(1.0, 2 * _ratio(sample, hits, safe)), hits

    rate, hits = count(*sample.adjacent_range)
    if 0 < rate < _SPARSE:
        # These may be the dots of small print, which a wider window finds next to a letter.
        rate, hits = count(*sample.neighbour_range(2))
    in_all_channels = hits & extreme.all(axis=1, keepdims=True)
    return Hits(rate, bool(sample.channels == 3 and in_all_channels.sum() > _MOSTLY * hits.sum()))


def uniform_impulses(sample: PatchGrid, salt_pepper: Hits) -> Hits:
    """Return the share of values replaced by a random level, and whether in whole pixels.

    A pixel's isolation is the distance to its third most similar neighbour. Random probes put
    in the pixels' places show how isolated impulses are here. Far enough out there are only
    impulses, so the ratio of pixels to probes found there is the rate.
    """
    pixels = sample.tile.pixels
    probes = _probes(pixels.shape)
    if salt_pepper.rate:
        # Among salt and pepper a genuine value would be isolated too.
        detector = ImpulseDetector(sample.tile, Impulses(salt_pepper=salt_pepper), CONSTANTS)
        first_guess = white_noise(sample.channels, FIRST_GUESS)
        pixels = repair(sample.tile, *detector.local_estimate(first_guess, rounds=1), 0.0)
    # Black and white are left to the other estimate.
    ordinary = (sample.values > 0) & (sample.values < 255)

    def rate(found: Mask, expected: Mask, channels: int) -> float:
        """`found` has the isolated pixels among those with so many ordinary channels."""
        counted = (254 / 256) ** channels * salt_pepper.spared(channels)
        return _ratio(sample, found, expected) / counted

    found, expected, _ = _isolated(sample, pixels, probes)
    whole = Hits(rate(found & ordinary.all(axis=0), expected, sample.channels), whole_pixels=True)
    if sample.channels == 1 or max(whole.rate, salt_pepper.rate) < _LEAST_RATE:
        return whole

    channels = [_isolated(sample, *each) for each in zip(pixels, probes, strict=True)]
    found, expected, margins = map(np.stack, zip(*channels, strict=True))
    found &= ordinary
    single = rate(found, expected, 1)
    double = rate(found & np.roll(found, 1, 0), expected & np.roll(expected, 1, 0), 2)
    # Two given channels are hit as often as one if hits take whole pixels; else that squared.
    is_independent = double < (single + single**2) / 2
    # The tails of strong Gaussian noise isolate single values too, but seldom whole pixels.
    may_be_tails = margins.mean() < _CLEAR_MARGIN and single > sample.channels * whole.rate
    return Hits(single, whole_pixels=False) if is_independent and not may_be_tails else whole


def _ratio(sample: PatchGrid, found: Mask, possible: Mask) -> float:
    """Return how many impulses were `found` for each that was `possible` to find."""
    if np.count_nonzero(found) < _LEAST_COUNT:
        return 0.0
    overall = found.sum() / max(1, possible.sum())
    # Impulses fall on calm places as often as anywhere; the dots of small print do not.
    seen, chances = sample.calm(found).sum(), sample.calm(possible).sum()
    expected = overall * chances
    is_print = seen < min(expected / 2, expected - 2 * expected**0.5)  # and not by chance
    return float(seen / chances if is_print else overall)


def _isolated(sample: PatchGrid, pixels: Planes, probes: Planes) -> tuple[Mask, Mask, float]:
    """Mark the pixels, and the probes, that are as isolated as the most isolated probes.

    Also return how many times as isolated as the median pixel that is.
    """
    found, expected = isolation(sample, pixels, pixels), isolation(sample, pixels, probes)
    limit = quantile(expected, 1 - _ISOLATED_SHARE)
    usual = max(1, quantile(found.ravel()[::7], 0.5))
    return found > limit, expected > limit, float(limit / usual) ** 0.5


def isolation(sample: PatchGrid, pixels: Planes, centres: Planes) -> Planes:
    """Squared, as (patch, pixel), with `centres` in the place of each of `pixels` in turn."""
    tile, result = sample.tile, sample.tile.maps()
    _isolation(pixels, centres, tile.span(2), tile.offsets(2, centre=False), result)
    return sample.patches(result)[0]


@lru_cache(maxsize=1)
def _probes(shape: tuple[int, ...]) -> Planes:
    return np.random.default_rng(0).integers(1, 255, shape, np.uint8).astype(np.float32)


@kernel
def _isolation(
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
