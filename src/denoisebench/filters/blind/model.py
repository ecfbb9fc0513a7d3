"""The noise that the blind filter assumes: Gaussian noise with a spectrum, and impulses."""

from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from denoisebench.filters.blind.blocks.transforms import BLOCK
from denoisebench.filters.blind.layout import FULL_RANGE, UsedRange
from denoisebench.kernels.simd.lanes import Planes

Values = NDArray[np.float64]
Kind = Literal["none", "salt_pepper", "pixel_salt_pepper", "uniform"]

_AXES = np.array([[1, 1, 1], [1, 0, -1], [1, -2, 1]], np.float32)
OPPONENT = _AXES / np.linalg.norm(_AXES, axis=1, keepdims=True)
"""Brightness and two colour differences, as orthonormal rows."""

RADII = np.hypot(*np.mgrid[:BLOCK, :BLOCK]).ravel()
"""Each DCT coefficient's frequency, in half cycles per block."""
FREQUENCIES = np.array([18, 34, 47, 67, 94, 134, 188, 256, 319, 378, 450, 550]) / 1000
"""Where a spectrum is given, in cycles per pixel."""


class NoiseEstimate(NamedTuple):
    """Gaussian noise, then impulses, then clipping."""

    sigma: float
    """The standard deviation of the Gaussian noise before clipping, on 0..255."""
    p: float
    """The share of pixels hit by an impulse, in one channel or more."""
    impulses: Kind
    """Black or white in single channels or in whole pixels, or any level.
    Of two kinds, it is the commoner."""


class Hits(NamedTuple):
    """How often one kind of impulse occurs."""

    rate: float = 0.0
    """The share of values hit."""
    whole_pixels: bool = False
    """Whether all channels of a pixel are hit at once, rather than each on its own."""

    def spared(self, channels: int) -> float:
        """Return the share of pixels with no channel hit."""
        return (1 - self.rate) ** (1 if self.whole_pixels else channels)


class Impulses(NamedTuple):
    """Some values get a random level; then some of all values become black or white."""

    uniform: Hits = Hits()
    salt_pepper: Hits = Hits()

    @property
    def rate(self) -> float:
        """The share of values hit by either kind."""
        return self.uniform.rate + (1 - self.uniform.rate) * self.salt_pepper.rate


class Gaussian(NamedTuple):
    """Noise whose standard deviation is spectrum[axis, frequency] * gain(brightness), on 0..255.

    White noise has a flat spectrum and a single gain.
    """

    axes: Planes
    """Orthonormal colours as rows, along which the noise is taken to be independent."""
    spectrum: Values
    brightnesses: Values = np.zeros(1)
    gains: Values = np.ones(1)
    """At `brightnesses`. Their mean square over the image is 1."""
    correlation: float = 0.0
    """From 0 for noise that is independent between pixels to 1 for a camera's."""

    def variances(self, scale: int = 0) -> Values:
        """Return the variance by axis and DCT coefficient, in the image halved `scale` times."""
        frequencies = np.log(np.maximum(RADII, 0.7) / (2 * BLOCK * 2**scale))
        rows = [np.interp(frequencies, np.log(FREQUENCIES), row**2) for row in self.spectrum]
        return np.stack(rows) / 4**scale

    def variance_gains(self, colours: Planes) -> Values:
        """Return the factors on each axis's variance at these (channel, y, x).

        In a strong colour, one channel may have far more noise than the brightness suggests.
        """
        curve = self.brightnesses, self.gains**2
        by_channel = np.einsum("ac,cyx->ayx", self.axes**2, np.interp(colours, *curve))
        return np.asarray(np.maximum(by_channel, np.interp(colours.mean(axis=0), *curve)))

    @property
    def sigma(self) -> float:
        """The standard deviation of one value."""
        return float(np.sqrt(self.variances().mean()))

    @property
    def strongest(self) -> float:
        """The sigma of the white noise that matches this one at its strongest frequency."""
        return float(np.sqrt(self.variances().mean(axis=0).max()))

    def times(self, factor: float) -> "Gaussian":
        return self._replace(spectrum=self.spectrum * factor)


class Model(NamedTuple):
    """All that is known of an image's noise."""

    gaussian: Gaussian
    impulses: Impulses = Impulses()
    clipped: bool = True
    """Whether black and white stand for all that lay beyond them."""
    used: UsedRange = FULL_RANGE
    """The part of the dtype's range that the other fields take as 0..255."""
    measured: bool = True
    """False for an image that is too small."""

    @property
    def shares(self) -> dict[Kind, float]:
        """For each kind of impulse that occurs, the share of pixels that show it."""
        uniform, salt_pepper = (hits.spared(len(self.gaussian.axes)) for hits in self.impulses)
        dots = self.impulses.salt_pepper.whole_pixels
        shares: dict[Kind, float] = {
            "pixel_salt_pepper" if dots else "salt_pepper": 1 - salt_pepper,
            "uniform": (1 - uniform) * salt_pepper,
        }
        return {kind: share for kind, share in shares.items() if share}

    @property
    def noise(self) -> NoiseEstimate:
        """The summary that `estimate_noise` returns."""
        shares = self.shares
        commoner: Kind = max(shares, key=shares.__getitem__) if shares else "none"
        sigma = self.gaussian.sigma * self.used.share_of_depth
        return NoiseEstimate(sigma, sum(shares.values(), 0.0), commoner)


def white_noise(channels: int, sigma: float, brightness_sigma: float | None = None) -> Gaussian:
    """Noise independent between pixels, which may be stronger along the grey axis."""
    spectrum = np.full((channels, len(FREQUENCIES)), float(sigma))
    if brightness_sigma is not None:
        spectrum[0] = brightness_sigma
    return Gaussian(opponent_axes(channels), spectrum)


def opponent_axes(channels: int) -> Planes:
    return OPPONENT if channels == 3 else np.ones((1, 1), np.float32)
