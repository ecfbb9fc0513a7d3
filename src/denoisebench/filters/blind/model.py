"""The noise that the blind filter assumes: Gaussian noise with a spectrum, and impulses."""

from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from denoisebench.filters.blind.blocks.transforms import BLOCK
from denoisebench.kernels.simd.lanes import Planes

Values = NDArray[np.float64]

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
    impulses: Literal["none", "salt_pepper", "pixel_salt_pepper", "uniform"]
    """Black or white in single channels or in whole pixels, or any colour in whole pixels."""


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

    noise: NoiseEstimate
    gaussian: Gaussian
    clipped: bool = True
    """Whether black and white stand for all that lay beyond them."""
    stretch: float = 1.0
    """The dtype's white over the data's. Intensities are on 0..255 after multiplying by this."""
    measured: bool = True
    """False for an image that is too small."""


def white_noise(channels: int, sigma: float, brightness_sigma: float | None = None) -> Gaussian:
    """Noise independent between pixels, which may be stronger along the grey axis."""
    spectrum = np.full((channels, len(FREQUENCIES)), float(sigma))
    if brightness_sigma is not None:
        spectrum[0] = brightness_sigma
    return Gaussian(opponent_axes(channels), spectrum)


def opponent_axes(channels: int) -> Planes:
    return OPPONENT if channels == 3 else np.ones((1, 1), np.float32)


def value_rate(noise: NoiseEstimate, channels: int) -> float:
    """Return the share of single values hit by an impulse."""
    return 1 - (1 - noise.p) ** (1 / channels) if noise.impulses == "salt_pepper" else noise.p
