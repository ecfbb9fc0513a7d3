"""The signs in the colours, on floors that are written down rather than measured."""

import numpy as np
import pytest

from denoisebench.filters.blind.estimation.floor import Floor
from denoisebench.filters.blind.estimation.levels import Levels
from denoisebench.filters.blind.estimation.signs import read_signs, vouched_sigmas
from denoisebench.filters.blind.model import FREQUENCIES

FLAT = np.ones(len(FREQUENCIES))
FALLING = FREQUENCIES[0] / FREQUENCIES


def uneven_floor(*axes):
    one = np.ones(1)
    levels = Levels(*[one] * len(Levels._fields))._replace(evenness=0 * one)
    return Floor(np.stack(axes), levels, level=1.0, correlation=1.0, in_colour=False)


@pytest.mark.parametrize(
    ("colours", "plateau"),
    [
        ((FLAT, FLAT), 1),
        ((FLAT, 0.1 * FLAT), 0),  # a texture of two colours
        ((20 * FALLING, 20 * FALLING), 0),  # strong, but rising as a picture does
        ((), 0),
    ],
)
def test_a_plateau_needs_both_axes_of_colour_strong_and_level(colours, plateau):
    assert read_signs(uneven_floor(FLAT, *colours)).plateau == plateau


@pytest.mark.parametrize("sign", ["mark", "speckle", "plateau"])
def test_any_sign_in_the_colours_vouches_for_an_uneven_floor(sign):
    floor = uneven_floor(FLAT, FLAT, FLAT)
    none = read_signs(floor)._replace(mark=0, speckle=0, plateau=0)
    assert vouched_sigmas(floor, none, 20, 0) < 4
    assert vouched_sigmas(floor, none._replace(**{sign: 1}), 20, 0) == pytest.approx([20])
