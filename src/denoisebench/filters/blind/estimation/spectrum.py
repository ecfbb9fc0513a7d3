"""The Gaussian noise that a floor stands for, by axis, frequency and brightness."""

import numpy as np

from denoisebench.filters.blind.estimation.bands import ramp
from denoisebench.filters.blind.estimation.floor import ANCHOR, COLOUR_ANCHOR, Floor
from denoisebench.filters.blind.estimation.signs import read_signs, vouched_sigmas
from denoisebench.filters.blind.model import FREQUENCIES, Gaussian, Values, opponent_axes

# A camera's noise falls with these powers of the frequency, from the end of a plateau.
_SLOPE, _COLOUR_SLOPE = 0.4, 0.8
_PLATEAU = 0.04
# Above this frequency, a camera has less noise in colour than in brightness.
_COLOUR_CORNER = 0.07

# A camera's smoothing and its JPEG wipe the noise off flat areas, where the floor is measured, and
# leave it in the detail. So much is assumed at the anchor, without and with a camera's mark.
_HIDDEN = (5.0, 6.5)
# That assumption fades in as the floor at the anchor rises between these.
_SHOWING = (1.0, 1.6)


def noise_in(floor: Floor, white_sigma: float) -> Gaussian:
    """`white_sigma` is what another method found, taking the noise for white."""
    axes, shares = opponent_axes(len(floor.shape)), floor.levels.shares
    signs = read_signs(floor)
    shape = _noise_shape(floor, signs.speckle)
    unit = Gaussian(axes, shape).sigma
    sigmas = vouched_sigmas(floor, signs, unit, white_sigma)
    hidden = Gaussian(axes, _hidden_spectrum(floor, signs.mark))
    spectrum = np.hypot(shape / unit * np.sqrt(shares @ sigmas**2), hidden.spectrum)
    gains = np.hypot(sigmas, hidden.sigma)
    gains /= np.sqrt(shares @ gains**2)
    return Gaussian(axes, spectrum, floor.levels.brightnesses, gains, floor.correlation)


def _noise_shape(floor: Floor, speckle: float) -> Values:
    """Return the floor's shape, kept within what noise can be."""
    if floor.in_colour:
        return np.ones_like(floor.shape)
    grey, colour, correlation = floor.shape[0], floor.shape[1:], floor.correlation
    camera = grey.copy()
    camera[:ANCHOR] = np.minimum(grey, grey[ANCHOR] * _camera_shape())[:ANCHOR]
    grey = np.sqrt(np.mean(grey[-2:] ** 2)) ** (1 - correlation) * camera**correlation

    low = slice(COLOUR_ANCHOR + 1)
    steepest = (FREQUENCIES[COLOUR_ANCHOR] / FREQUENCIES[low].clip(_PLATEAU)) ** _COLOUR_SLOPE
    colour = colour.copy()
    colour[:, low] = np.minimum(colour[:, low], colour[:, COLOUR_ANCHOR, None] * steepest)
    # Colour that outdoes brightness at low frequencies is picture. Only under speckle is it noise
    # at the higher ones.
    most = grey[low].max()
    colour *= np.minimum(1, most / colour[:, low].max(axis=1, keepdims=True)) ** (1 - speckle)
    colour = np.minimum(colour, most)
    return np.vstack([grey, np.maximum(colour, correlation * _in_colour(grey))])


def _hidden_spectrum(floor: Floor, mark: float) -> Values:
    channels = len(floor.shape)
    # The grey axis of a colour picture sums three channels.
    scale = np.sqrt(channels / 3)
    showing = ramp(floor.level * floor.shape[0, ANCHOR] / scale, *_SHOWING)
    grey = np.interp(mark, (0, 1), _HIDDEN) * scale * floor.correlation * showing * _camera_shape()
    return np.stack([grey, _in_colour(grey), _in_colour(grey)][:channels])


def _camera_shape() -> Values:
    """Return the usual spectrum of a camera's noise in brightness, as 1 at the anchor."""
    return np.asarray((FREQUENCIES[ANCHOR] / FREQUENCIES.clip(_PLATEAU)) ** _SLOPE)


def _in_colour(grey: Values) -> Values:
    return np.asarray(grey * np.minimum(1, _COLOUR_CORNER / FREQUENCIES))
