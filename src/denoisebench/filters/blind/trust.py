"""Trust: the probability that a value is not an impulse, given an estimate of the picture.

A genuine pixel is explained in one of two ways: as the estimate plus a Gaussian error whose
variance is measured nearby, or as a repeat of trusted neighbours, its *peers*. The second keeps
thin lines and text that the estimate has lost. Peers count in pairs: a single one is too often
another impulse, and the two would vouch for each other. Under salt and pepper, a straight run of
black or white is a third explanation.

Trust is the product of two probabilities: that the value is no salt or pepper, and that it is no
uniform impulse. Each is 1 where that kind of impulse does not occur.
"""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from denoisebench.filters.blind.constants import Constants
from denoisebench.filters.blind.line_evidence import line_evidence
from denoisebench.filters.blind.model import Gaussian, Hits, Impulses, Values
from denoisebench.kernels.compiling import helper, kernel
from denoisebench.kernels.maths import LOG2_E, squared_distance, squared_radii
from denoisebench.kernels.simd.lanes import (
    LANES,
    Lanes,
    Mask,
    Planes,
    Slots,
    any_lane,
    channel,
    channel_sum,
    exp2,
    load,
    log2,
    maximum,
    minimum,
    quick_exp2,
    slots,
    splat,
    sqrt,
    store,
    where,
    zero_like,
)
from denoisebench.kernels.tiles import Offsets, Span, Tile

REACH = 2
NEARNESS = (squared_radii(REACH, centre=False) ** -1).astype(np.float32)
MEAN_WEIGHTS = NEARNESS**3
_DECAY = -LOG2_E / 2
_ROOT_TWO_PI = math.sqrt(2 * math.pi)
# The least trust: it keeps every sum of weights positive, and products clear of denormals.
_TINY = 1e-9


class Belief(NamedTuple):
    """What the kernels assume. Variances are per channel, on 0..255."""

    rate: float
    independence: float
    """How much of a separate event an impulse in each channel of a pixel is."""
    brightness: float
    colour: float
    """The least variances along the grey axis and across it."""
    prior_weight: float
    peer_weight: float
    peer_brightness: float
    peer_colour: float


@dataclass
class ImpulseDetector:
    """Decides how far to trust the values of one tile."""

    tile: Tile
    impulses: Impulses
    constants: Constants

    def first_trust(self) -> Planes:
        """Even odds for values that may be salt or pepper; all others start out trusted."""
        if self.impulses.salt_pepper.rate:
            return 1 - is_extreme(self.tile.pixels) * np.float32(0.5)
        return np.ones_like(self.tile.pixels)

    def update(self, estimate: Planes, trust: Planes, gaussian: Gaussian) -> Planes:
        """Do one step of expectation maximisation, from the neighbours' present `trust`."""
        (uniform, salt_pepper), variances = self.impulses, gaussian.variances().mean(axis=1)
        result = np.ones_like(trust)
        if salt_pepper.rate:
            belief = self._belief(salt_pepper, variances.mean(keepdims=True))
            self._test_salt_pepper(estimate, trust, belief, result)
        if uniform.rate and (uniform.whole_pixels or trust.ndim == 1):
            belief = self._belief(uniform, variances)
            self._test_uniform(self.tile.pixels, estimate, trust, belief, result)
        elif uniform.rate:
            belief = self._belief(uniform, variances.mean(keepdims=True))
            for values, guess, weights, own in zip(
                self.tile.pixels, estimate, trust, result, strict=True
            ):
                self._test_uniform(values, guess, weights, belief, own)
        return np.maximum(result, _TINY, out=result)

    def local_estimate(self, gaussian: Gaussian, rounds: int) -> tuple[Planes, Planes]:
        """Return the trusted neighbours' mean and the trust, after updating each by the other."""
        trust = self.first_trust()
        mean, _ = neighbour_mean(self.tile, trust)
        for _ in range(rounds):
            trust = self.update(mean, trust, gaussian)
            mean, _ = neighbour_mean(self.tile, trust)
        return mean, trust

    def _test_salt_pepper(
        self, estimate: Planes, trust: Planes, belief: Belief, result: Planes
    ) -> None:
        """Write to `result` the probability that each value is no salt or pepper."""
        pixels, squares = self.tile.pixels, _outside(self.tile.span(0), self.tile.pixels)
        _trust_channels(
            pixels, estimate, trust, *self._window, belief, self._lines, squares, result
        )

    def _test_uniform(
        self, pixels: Planes, estimate: Planes, trust: Planes, belief: Belief, result: Planes
    ) -> None:
        """Multiply `result` by the probability that each pixel is no uniform impulse.

        The channels that `result` distrusts already are lost, and have no say.
        """
        missing, errors = self.tile.maps(), self.tile.unset(2)
        errors[:, self.tile.size :] = 0  # the last vector reads beyond the tile
        if self.impulses.salt_pepper.rate:
            lost = result < 0.5
            np.atleast_2d(lost).sum(axis=0, out=missing)
            # Detail is mostly brightness, so a lost channel is given the error of the others.
            kept = np.atleast_2d((pixels - estimate) * ~lost)
            shared = kept.sum(axis=0) / np.maximum(len(kept) - missing, 1)
            pixels = np.where(lost, estimate + shared, pixels)
        weights = np.atleast_2d(trust).mean(axis=0)
        _trust_pixels(pixels, estimate, weights, *self._window, belief, missing, errors, result)

    @property
    def _window(self) -> tuple[Span, Offsets, Planes]:
        return self.tile.span(REACH), self.tile.offsets(REACH, centre=False), NEARNESS

    @cached_property
    def _lines(self) -> Planes:
        evidence = line_evidence(self.tile, self.impulses.salt_pepper.rate)
        return evidence * np.float32(self.constants.line_weight)

    def _belief(self, hits: Hits, variances: Values) -> Belief:
        """`variances` are the noise's along each axis, or one for a test of single channels."""
        constants = self.constants
        brightness, colour = float(variances[0]), float(variances[-2:].mean())
        return Belief(
            hits.rate,
            1 / len(np.atleast_2d(self.tile.pixels)) if hits.whole_pixels else 1.0,
            brightness + constants.misfit**2,
            colour + constants.misfit**2,
            constants.prior_weight,
            constants.peer_weight,
            2 * brightness + constants.peer_brightness**2,
            2 * colour + constants.peer_colour**2,
        )


def neighbour_mean(tile: Tile, trust: Planes) -> tuple[Planes, Planes]:
    """The trusted mean around each pixel, without it, and the share of noise variance left."""
    span, offsets = tile.span(REACH), tile.offsets(REACH, centre=False)
    mean, noisiness = _outside(span, tile.pixels), _outside(span, trust)
    # Channel by channel, since the sums of all would not fit the registers.
    for planes in zip(*np.atleast_2d(tile.pixels, trust, mean, noisiness), strict=True):
        _neighbour_mean(span, offsets, MEAN_WEIGHTS, *planes)
    return mean, noisiness


def repair(tile: Tile, estimate: Planes, trust: Planes, sigma: float) -> Planes:
    """Return each value's expectation before impulses and clipping."""
    result = _outside(tile.span(0), tile.pixels)
    _repair(tile.pixels, estimate, trust, tile.span(0), max(sigma, 1e-6), result)
    return result


def _outside(span: Span, planes: Planes) -> Planes:
    """Return a copy of `planes` outside the span only, for a kernel that writes all within."""
    (start, stop, _), result = span, np.empty_like(planes)
    result[..., :start], result[..., stop:] = planes[..., :start], planes[..., stop:]
    return result


@kernel
def _trust_pixels(
    pixels: Planes,
    estimate: Planes,
    trust: Planes,
    span: Span,
    offsets: Offsets,
    nearness: Planes,
    belief: Belief,
    missing: Planes,
    errors: Planes,
    result: Planes,
) -> None:
    """Errors of brightness and of colour get a variance each: detail is mostly brightness."""
    likenesses = slots(len(offsets), splat(0.0))
    channels = 3 if pixels.ndim == 2 else 1
    for p in range(0, pixels.shape[-1] - LANES, LANES):
        along, across = _split(load(pixels, p) - load(estimate, p), channels)
        store(errors[0], p, along)
        store(errors[1], p, across)
    for p in range(*span):
        value, guess = load(pixels, p), _clip(load(estimate, p))
        weights = splat(belief.prior_weight)
        brightness = weights * belief.brightness
        colour = weights * (2 * belief.colour)
        for k in range(len(offsets)):
            q = p + offsets[k]
            weight = load(trust, q) * nearness[k]
            brightness += weight * load(errors[0], q)
            colour += weight * load(errors[1], q)
            weights += weight
        _compare(pixels, p, offsets, belief, likenesses)
        peers, pairs = splat(0.0), splat(0.0)
        for k in range(len(offsets)):
            peer = load(trust, p + offsets[k]) * nearness[k] * likenesses[k]
            pairs += peer * peers
            peers += peer
        brightness = maximum(brightness / weights, belief.brightness)
        colour = maximum(colour / (2 * weights), belief.colour)
        along, across = _split(value - guess, channels)
        fit = exp2(_DECAY * (along / brightness + across / colour))
        fit /= _volume(brightness, colour, channels)
        peers = pairs / _volume(splat(belief.peer_brightness), splat(belief.peer_colour), channels)
        genuine = (1 - belief.rate) * (fit + belief.peer_weight * peers)
        spread = sqrt(colour if channels == 3 else brightness)
        if any_lane(load(missing, p) > 0):
            # A lost channel was made to fit, and must count for neither explanation.
            genuine *= exp2(load(missing, p) * log2(spread * (_ROOT_TWO_PI / 256)))
        if any_lane(is_extreme(value)):
            # A clipped value stands for the whole tail beyond it.
            tails = maximum(spread * _mills(abs(value - guess) / spread), 1.0)
            genuine *= _product(where(is_extreme(value), tails, 1.0), channels)
        posterior = genuine / (genuine + belief.rate / 256**channels)
        store(result, p, load(result, p) * posterior)


@kernel
def _trust_channels(
    pixels: Planes,
    estimate: Planes,
    trust: Planes,
    span: Span,
    offsets: Offsets,
    nearness: Planes,
    belief: Belief,
    lines: Planes,
    squares: Planes,
    result: Planes,
) -> None:
    """Only black and white values are in doubt. Peers vouch for all channels at once."""
    channels = 3 if pixels.ndim == 2 else 1
    for p in range(0, pixels.shape[-1] - LANES, LANES):
        error = load(pixels, p) - load(estimate, p)
        store(squares, p, error * error)
    for p in range(*span):
        # Two loops, since the sums of both would not fit the registers.
        value, guess = load(pixels, p), _clip(load(estimate, p))
        weights, peers, pairs = zero_like(value) + belief.prior_weight, splat(0.0), splat(0.0)
        for k in range(len(offsets)):
            q = p + offsets[k]
            unlike = squared_distance(value, load(pixels, q))
            likeness = quick_exp2(unlike * (_DECAY / belief.peer_colour))
            peer = _least(load(trust, q)) * nearness[k] * likeness
            pairs += peer * peers
            peers += peer
        errors = weights * belief.colour
        for k in range(len(offsets)):
            q = p + offsets[k]
            weight = load(trust, q) * nearness[k]
            errors += weight * load(squares, q)
            weights += weight
        gap = abs(value - guess) * sqrt(weights / maximum(errors, weights * belief.colour))
        clipped = (1 - belief.rate) / _ROOT_TWO_PI * exp2(_DECAY * gap * gap) * _mills(gap)
        genuine = minimum(clipped + load(lines, p), 1.0)
        either, extreme = genuine + belief.rate / 2, is_extreme(value)
        alone = _product(where(extreme, either, 1.0), channels)
        if belief.independence < 1:
            alone = exp2(belief.independence * log2(alone))
        repeated = belief.peer_weight * pairs
        posterior = (repeated * either + alone * genuine) / ((repeated + alone) * either)
        if belief.independence < 1:
            # One channel that cannot be genuine condemns the whole pixel.
            posterior = zero_like(value) + _least(where(extreme, posterior, 1.0))
        store(result, p, where(extreme, posterior, 1.0))


@kernel
def _neighbour_mean(
    span: Span,
    offsets: Offsets,
    nearness: Planes,
    pixels: Planes,
    trust: Planes,
    mean: Planes,
    noisiness: Planes,
) -> None:
    for p in range(*span):
        total, weights, squares = splat(0.0), splat(0.0), splat(0.0)
        for k in range(len(offsets)):
            weight = load(trust, p + offsets[k]) * nearness[k]
            total += weight * load(pixels, p + offsets[k])
            weights += weight
            squares += weight * weight
        store(mean, p, total / weights)
        store(noisiness, p, squares / (weights * weights))


@kernel
def _repair(
    pixels: Planes, estimate: Planes, trust: Planes, span: Span, sigma: float, result: Planes
) -> None:
    for p in range(*span):
        value, guess = load(pixels, p), _clip(load(estimate, p))
        gap = minimum(abs(value - guess) / sigma, 100.0)
        overshoot = sigma * (1 / _mills(gap) - gap)
        value += where(value == 255, overshoot, where(value == 0, -overshoot, 0.0))
        store(result, p, guess + load(trust, p) * (value - guess))


@helper
def _compare(pixels: Planes, p: int, offsets: Offsets, belief: Belief, likenesses: Slots) -> None:
    """How like each neighbour the pixel at `p` is, from 0 to 1."""
    channels, value = 3 if pixels.ndim == 2 else 1, load(pixels, p)
    decay = _DECAY / belief.peer_colour
    grey_decay = (_DECAY / belief.peer_brightness - decay) / channels
    # Two loops, since the processor overlaps short chains of steps better than long ones.
    for k in range(len(offsets)):
        difference = load(pixels, p + offsets[k]) - value
        total = channel_sum(difference)
        likenesses[k] = total * total * grey_decay + channel_sum(difference * difference) * decay
    for k in range(len(offsets)):
        likenesses[k] = quick_exp2(likenesses[k])


@helper
def _mills(gap: Lanes) -> Lanes:
    """Return the normal tail beyond `gap` >= 0 over the density there, to about 1%."""
    return math.pi / ((math.pi - 1) * gap + sqrt(gap * gap + 2 * math.pi))


@helper
def _split(difference: Lanes, channels: int) -> tuple[Lanes, Lanes]:
    """Return the squared length along the grey axis, and across it."""
    total = channel_sum(difference)
    along = total * total * (1 / channels)
    return along, channel_sum(difference * difference) - along


@helper
def _volume(brightness: Lanes, colour: Lanes, channels: int) -> Lanes:
    """Return the normaliser of a Gaussian with these variances along and across the grey axis."""
    line = _ROOT_TWO_PI * sqrt(brightness)
    return line * (2 * math.pi * colour) if channels == 3 else line


@helper
def _least(value: Lanes) -> Lanes:
    return minimum(minimum(channel(value, 0), channel(value, 1)), channel(value, 2))


@helper
def _product(value: Lanes, channels: int) -> Lanes:
    first = channel(value, 0)
    return first * channel(value, 1) * channel(value, 2) if channels == 3 else first


@helper
def is_extreme(value: Lanes) -> Mask:
    """Exactly black or white. Unclipped noise may lie beyond."""
    return (value == 0) | (value == 255)


@helper
def _clip(value: Lanes) -> Lanes:
    return minimum(maximum(value, 0.0), 255.0)
