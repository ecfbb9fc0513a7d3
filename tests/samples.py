"""Small seeded images for tests."""

from functools import cache

import numpy as np
from skimage import data

from denoisebench import read_image
from denoisebench.noise import add_noise


@cache
def _photograph():
    return data.astronaut()


def clean(shape=(19, 23), grey=False):
    """A crop of a face, with edges and smooth parts."""
    crop = _photograph()[85 : 85 + shape[0], 180 : 180 + shape[1]]
    return (crop[..., 1] if grey else crop).copy()


def noisy(shape=(19, 23), grey=False, sigma=15, p=0.2, impulses="uniform", seed=1):
    return add_noise(clean(shape, grey), sigma, p, impulses, seed).image


def assert_matches(result, expected, tolerance=0.51):
    """A uint8 result against an oracle's unrounded one: by default only rounding may differ."""
    np.testing.assert_allclose(result, np.clip(expected, 0, 255), rtol=0, atol=tolerance)


def ink_at_edge(figure_file):
    """A label that leaves its canvas crosses the outermost pixels."""
    pixels = read_image(figure_file)
    return min(pixels[[0, -1]].min(), pixels[:, [0, -1]].min()) < 250
