"""The signs by which noise is told from fine texture, and how much of a floor they vouch for.

Noise is even (see `levels`), and its power levels off toward low frequencies, where a picture's
keeps rising. Noise also shows in the colours. What is in doubt is believed only as
far as a mistake would do little harm.
"""

from typing import NamedTuple

import numpy as np

from denoisebench.filters.blind.estimation.bands import ramp
from denoisebench.filters.blind.estimation.floor import ANCHOR, COLOUR_ANCHOR, Floor
from denoisebench.filters.blind.estimation.levels import believed_sigmas
from denoisebench.filters.blind.model import Values

# Indices into the model's frequencies.
_LOW, _HIGH = slice(0, 5), slice(8, 10)
_BELOW, _ABOVE = COLOUR_ANCHOR - np.array([1, 2]), COLOUR_ANCHOR + np.array([1, 2])

# Each pair is where a sign begins to count, and where it counts in full.
# A camera's mark: colour at its anchor over brightness at its own, and over colour an octave up.
_COLOUR_SHARE, _COLOUR_FALL = (0.6, 0.9), (2.6, 3.3)
_SPECKLE = (0.135, 0.18)
# The weaker colour's fall over the octave and a half around its anchor, and its height there.
_PLATEAU_FALL, _PLATEAU_SHARE = (1.5, 1.75), (0.75, 1.0)
_SOME_EVENNESS, _FULL_EVENNESS = (0.15, 0.4), (0.55, 0.85)
# Rises at which a floor may be texture, and at which it surely holds some.
_SLOPING, _STEEP = (3.0, 5.0), (10.0, 18.0)
_MOST_TEXTURE = 0.6
# With a sign in the colours, a floor this even holds no texture, however steep.
_COLOURED_EVENNESS = (0.5, 0.7)

# A doubtful floor is believed up to the first sigma, and less if it lies beyond the second.
_HARMLESS, _FAR = 4.0, 10.0
# With a sign in the colours, it is believed up to this many times that of the quietest blocks.
_COLOURED_LIMIT = 2.0


class Signs(NamedTuple):
    evenness: float
    rise: float
    """The floor in brightness at low frequencies over that at high ones."""
    mark: float
    """From 0 to 1: blotches of colour as strong as the grain, with the finer ones smoothed away."""
    speckle: float
    """From 0 to 1: a floor that is flat, even, and strong along both axes of colour. A texture
    seldom has more than two colours."""
    plateau: float
    """From 0 to 1: even the weaker axis of colour is as strong as the grain, and levels off."""


def read_signs(floor: Floor) -> Signs:
    grey, evenness = floor.shape[0], float(floor.levels.shares @ floor.levels.evenness)
    rise = float(np.exp(np.log(grey[_LOW]).mean() - np.log(grey[_HIGH]).mean()))
    if len(floor.shape) == 1:
        return Signs(evenness, rise, 0.0, 0.0, 0.0)
    colours = floor.shape[1:] / grey[ANCHOR]
    blotches, finer = np.sqrt(np.mean(colours[:, [COLOUR_ANCHOR, COLOUR_ANCHOR + 2]] ** 2, axis=0))
    mark = ramp(blotches, *_COLOUR_SHARE) * ramp(blotches / finer, *_COLOUR_FALL)
    speckle = ramp(colours[:, COLOUR_ANCHOR].min() * (1 + evenness) / rise, *_SPECKLE)
    weaker = colours.min(axis=0)
    fall = np.sqrt(weaker[_BELOW].prod() / weaker[_ABOVE].prod())
    plateau = (1 - ramp(fall, *_PLATEAU_FALL)) * ramp(weaker[COLOUR_ANCHOR], *_PLATEAU_SHARE)
    return Signs(evenness, rise, floor.correlation * mark, speckle, plateau)


def vouched_sigmas(floor: Floor, signs: Signs, unit: float, white_sigma: float) -> Values:
    """The noise at each of the floor's brightnesses, where a level of 1 is a sigma of `unit`.

    A white floor, however uneven, is believed up to `white_sigma`, which another method found.
    """
    quietest, correlation = unit * floor.level, floor.correlation
    in_colour = max(signs.mark, signs.speckle, signs.plateau)
    limit = max(_HARMLESS * min(1, _FAR / quietest) ** 2, (1 - correlation) * white_sigma)
    flatness = max(1, _SLOPING[0] / signs.rise) ** (2 * ramp(signs.evenness, *_SOME_EVENNESS))
    limit *= flatness * max(1, _COLOURED_LIMIT * quietest / limit) ** in_colour

    # Gravel or fur can be even in places. Without such a sign, a sloping floor must be so all over.
    doubt = correlation * (1 - in_colour) * ramp(signs.rise, *_SLOPING)
    doubt *= 1 - ramp(signs.evenness, *_FULL_EVENNESS)
    levels = floor.levels._replace(evenness=floor.levels.evenness * (1 - doubt))
    texture = _MOST_TEXTURE * correlation * ramp(signs.rise, *_STEEP)
    texture *= 1 - in_colour * ramp(signs.evenness, *_COLOURED_EVENNESS)
    return believed_sigmas(levels, limit / unit) * (unit * (1 - texture))
