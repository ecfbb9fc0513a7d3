"""The floor of a picture's power: what even its quietest blocks have, by axis and frequency.

It holds the noise, and whatever texture the picture has everywhere.
"""

from typing import NamedTuple

import numpy as np

from denoisebench.filters.blind.estimation.bands import (
    RING_SIZES,
    Blocks,
    find_floor,
    measure_blocks,
    ramp,
)
from denoisebench.filters.blind.estimation.levels import Levels, measure_levels
from denoisebench.filters.blind.model import Values, opponent_axes
from denoisebench.filters.blind.planes import halve, mix
from denoisebench.kernels.simd.lanes import Planes

ANCHOR, COLOUR_ANCHOR = 7, 3
"""Indices into the model's frequencies. Below its anchor, an axis's floor is mostly picture."""

# Between blocks, at full, half and quarter size.
_STEPS = (6, 4, 2)
# By how much the floor falls from 0.32 cycles per pixel to the top: from white noise to a camera's.
_FALL = (1.45, 2.1)
# Levels are read from these rings on. White noise shows best in the finest, with least detail.
_MOST_RINGS, _FINEST_RINGS = 2, 5


class Floor(NamedTuple):
    shape: Values
    """The standard deviation by axis and frequency, where the level is 1."""
    levels: Levels
    level: float
    """That of the quietest blocks of any brightness."""
    correlation: float
    """From 0 for a floor that stays high to the finest frequencies to 1 for a camera's."""
    in_colour: bool
    """Whether it is white noise that is independent between channels, and was read from their
    differences, which hold little detail."""


def measure_floor(patches: Planes, clipped: Planes, still: Planes) -> Floor | None:
    """Measure the noise floor of (channel, patch, y, x); None if too few blocks are usable."""
    patches, scales = mix(opponent_axes(len(patches)), patches), []
    for step in _STEPS:
        scales.append(measure_blocks(patches, clipped, still, step))
        patches, clipped, still = halve(patches), halve(clipped), halve(still)
    fine = scales[0]
    if not len(fine.brightness):
        return None
    rings = find_floor(fine)
    in_colour, grey = _is_white_in_colour(rings), np.sqrt(rings[0])
    correlation = 0.0 if in_colour else ramp(grey[4] / grey[-2:].min(), *_FALL)
    axes = slice(1, 3) if in_colour else slice(0, 1)
    first = _MOST_RINGS if in_colour or correlation > 0.5 else _FINEST_RINGS
    levels = measure_levels(fine._replace(power=fine.power[axes]), rings[axes], first)
    if levels is None:
        return None
    level = np.sqrt(np.average(rings[axes, first:].mean(axis=0), weights=RING_SIZES[first:]))
    return Floor(_shape(scales, levels), levels, float(level), correlation, in_colour)


def _is_white_in_colour(rings: Values) -> bool:
    """Whether the finest colour differences are above rounding, and as strong as the others."""
    grey, colour = np.sqrt(rings[0]), np.sqrt(rings[-2:].mean(axis=0))
    return len(rings) == 3 and bool(colour[-1] > max(1, 0.6 * grey[-1], colour[2] / 1.5))


def _shape(scales: list[Blocks], levels: Levels) -> Values:
    """Return the rings of three scales, joined into one spectrum at the model's frequencies."""
    floors: list[Values] = []
    for blocks in scales:
        variances = np.interp(blocks.brightness, levels.brightnesses, levels.variances)
        # Too small a picture has no block at a coarse scale; white noise would give this.
        floors.append(find_floor(blocks.divided(variances)) if len(variances) else floors[-1] / 4)
    full, half, quarter = floors
    return np.sqrt(np.concatenate([16 * quarter[:, :3], 4 * half[:, 1:3], full[:, 1:]], axis=1))
