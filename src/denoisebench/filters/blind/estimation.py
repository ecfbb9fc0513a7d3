"""`estimate_noise`: the kind and strength of an image's noise, from the image alone."""

from denoisebench.core.arrays import Image, check_image
from denoisebench.filters.blind.model import Noise
from denoisebench.filters.blind.rates import salt_and_pepper, uniform_rate
from denoisebench.filters.blind.sample import Sample
from denoisebench.filters.blind.sigma import gaussian_sigma

_LEAST_SIDE = 12
# Glints and stars in a clean photograph stay below this rate.
_LEAST_RATE = 0.003
_MOST_RATE = 0.95


def estimate_noise(image: Image) -> Noise:
    """Estimate the Gaussian noise and the impulses in an image; see docs/denoise.md.

    Parameters
    ----------
    image : (H, W) or (H, W, 3); uint8, uint16, or float in 0..1. Under 12 pixels on a side
        there is too little to go by, and no noise is reported.

    Returns
    -------
    A named tuple:
    sigma : the standard deviation of the Gaussian noise before clipping, on 0..255. It includes
        the photograph's own grain.
    p : the share of pixels hit by an impulse.
    impulses : `salt_pepper` (single channels set to black or white), `pixel_salt_pepper` (whole
        colour pixels set so), `uniform` (whole pixels replaced by any colour) or `none`.
    """
    return measure_noise(without_repeated_channels(check_image(image)))


def measure_noise(image: Image) -> Noise:
    """`estimate_noise` without the checks."""
    noise = Noise(0.0, 0.0, "none")
    if min(image.shape[:2]) < _LEAST_SIDE:
        return noise
    sample = Sample(image)
    extreme, uniform = salt_and_pepper(sample), Noise(0.0, uniform_rate(sample), "uniform")
    commoner = extreme if extreme.p > uniform.p else uniform
    if commoner.p >= _LEAST_RATE:
        noise = commoner._replace(p=min(commoner.p, _MOST_RATE))
    return noise._replace(sigma=gaussian_sigma(sample, noise))


def without_repeated_channels(image: Image) -> Image:
    """A grey picture stored as colour, as grey: its noise would not show in colour differences."""
    if image.ndim == 3 and all((row == row[:, :1]).all() for row in image):
        return image[..., 0]
    return image
