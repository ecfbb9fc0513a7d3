"""How much of the floor is noise, by axis, frequency and brightness.

Noise is even (see `levels`), and its power levels off toward low frequencies, where a picture's
keeps rising. What is in doubt is believed only as far as a mistake would do little harm.
"""

import numpy as np

from denoisebench.filters.blind.bands import ramp
from denoisebench.filters.blind.floor import Floor
from denoisebench.filters.blind.levels import believed_sigmas
from denoisebench.filters.blind.model import FREQUENCIES, Gaussian, Values, opponent_axes

# Indices into FREQUENCIES. Below its anchor, an axis's floor is mostly the picture's.
_LOW, _HIGH, _TOP = slice(0, 5), slice(8, 10), slice(10, 12)
_ANCHOR, _COLOUR_ANCHOR = 7, 3
# A camera's noise falls with these powers of the frequency, from the end of a plateau.
_SLOPE, _COLOUR_SLOPE = 0.4, 0.8
_PLATEAU = 0.04
# Above this frequency, a camera has less noise in colour than in brightness.
_COLOUR_CORNER = 0.07

# By how much a camera's floor rises from high frequencies to low: from noise alone to texture,
# which then takes this share of it.
_RISE = (10.0, 18.0)
_MOST_TEXTURE = 0.6
# An uneven floor is believed up to this sigma, less if it lies beyond the second,
_HARMLESS, _FAR = 4.0, 10.0
# and more if it rises by less than this, for white noise and for a camera's.
_FLAT_RISE = (3.0, 13.0)

# A camera's smoothing and its JPEG wipe the noise off flat areas, where the floor is measured, and
# leave it in the detail. So much is assumed at the anchor, as the floor there rises between these.
_HIDDEN = 5.5
_SHOWING = (1.0, 1.6)


def noise_in(floor: Floor, white_sigma: float) -> Gaussian:
    """A white floor, however uneven, is believed up to `white_sigma`, from another estimate."""
    levels, correlation, axes = floor.levels, floor.correlation, opponent_axes(len(floor.shape))
    shape = _noise_shape(floor)
    unit = Gaussian(axes, shape).sigma
    logarithms = np.log(floor.shape[0])
    rise = float(np.exp(logarithms[_LOW].mean() - logarithms[_HIGH].mean()))

    harmless = _HARMLESS * min(1, _FAR / (unit * floor.level)) ** 2
    limit = max(harmless, (1 - correlation) * white_sigma)
    white, camera = _FLAT_RISE
    limit *= max(1, white * (camera / white) ** correlation / rise) ** 2
    texture = _MOST_TEXTURE * correlation * ramp(rise, *_RISE)
    sigmas = believed_sigmas(levels, limit / unit) * (1 - texture)

    hidden = Gaussian(axes, _hidden_spectrum(floor))
    spectrum = np.hypot(shape * np.sqrt(levels.shares @ sigmas**2), hidden.spectrum)
    gains = np.hypot(unit * sigmas, hidden.sigma) + 1e-6
    gains /= np.sqrt(levels.shares @ gains**2)
    return Gaussian(axes, spectrum, levels.brightnesses, gains, correlation)


def _noise_shape(floor: Floor) -> Values:
    """The floor's shape, kept within what noise can be."""
    if floor.in_colour:
        return np.ones_like(floor.shape)
    grey, colour, correlation = floor.shape[0], floor.shape[1:], floor.correlation
    camera = grey.copy()
    camera[:_ANCHOR] = np.minimum(grey, grey[_ANCHOR] * _camera_shape())[:_ANCHOR]
    grey = np.sqrt(np.mean(grey[_TOP] ** 2)) ** (1 - correlation) * camera**correlation

    low = slice(_COLOUR_ANCHOR + 1)
    steepest = (FREQUENCIES[_COLOUR_ANCHOR] / FREQUENCIES[low].clip(_PLATEAU)) ** _COLOUR_SLOPE
    colour = colour.copy()
    colour[:, low] = np.minimum(colour[:, low], colour[:, _COLOUR_ANCHOR, None] * steepest)
    colour *= np.minimum(1, grey[low].max() / colour[:, low].max(axis=1, keepdims=True))
    return np.vstack([grey, np.maximum(colour, correlation * _in_colour(grey))])


def _hidden_spectrum(floor: Floor) -> Values:
    channels = len(floor.shape)
    # The grey axis of a colour picture sums three channels.
    scale = np.sqrt(channels / 3)
    showing = ramp(floor.level * floor.shape[0, _ANCHOR] / scale, *_SHOWING)
    grey = _HIDDEN * scale * floor.correlation * showing * _camera_shape()
    return np.stack([grey, _in_colour(grey), _in_colour(grey)][:channels])


def _camera_shape() -> Values:
    """The usual spectrum of a camera's noise in brightness, as 1 at the anchor."""
    return np.asarray((FREQUENCIES[_ANCHOR] / FREQUENCIES.clip(_PLATEAU)) ** _SLOPE)


def _in_colour(grey: Values) -> Values:
    return np.asarray(grey * np.minimum(1, _COLOUR_CORNER / FREQUENCIES))
