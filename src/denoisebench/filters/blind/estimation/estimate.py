"""`estimate_noise`: the kind and strength of an image's noise, from the image alone."""

import numpy as np

from denoisebench.core.arrays import Image, check_image
from denoisebench.filters.blind.constants import CONSTANTS
from denoisebench.filters.blind.estimation.floor import measure_floor
from denoisebench.filters.blind.estimation.rates import measure_impulses
from denoisebench.filters.blind.estimation.sigma import white_estimate
from denoisebench.filters.blind.estimation.spectrum import noise_in
from denoisebench.filters.blind.layout import distinct_channels, used_range
from denoisebench.filters.blind.model import Gaussian, Impulses, Model, NoiseEstimate, white_noise
from denoisebench.filters.blind.sample import PatchGrid
from denoisebench.filters.blind.trust import ImpulseDetector, is_extreme, repair

LEAST_SIDE = 12
# Filling in more values than this would distort the spectrum, and any disturbs a faint one.
_MOST_RATE_FOR_SPECTRUM = 0.05
_LEAST_SIGMA_UNDER_IMPULSES = 5.0
# Clipping and detail make the channels' sigmas seem to differ by less than this factor.
_UNEQUAL = 2.0
# Halved twice, such a patch still holds a block.
_SPECTRUM_SIDE = 40


def estimate_noise(image: Image) -> NoiseEstimate:
    """Estimate the Gaussian noise and the impulses in an image; see docs/denoise.md.

    Parameters
    ----------
    image : (H, W) or (H, W, 3); uint8, uint16, or float in 0..1. Under 12 pixels on a side
        there is too little to go by, and no noise is reported.

    Returns
    -------
    sigma : the standard deviation of the Gaussian noise before clipping, on 0..255 of the bit
        depth in use. It includes the photograph's own grain. Where the noise differs between
        channels or with brightness, this is its root mean square. For a camera's noise it is rough.
    p : the share of pixels hit by an impulse of any kind.
    impulses : `salt_pepper` (single channels set to black or white), `pixel_salt_pepper` (whole
        colour pixels set so), `uniform` (pixels or single channels set to any level) or `none`.
        Where two kinds occur, this is the commoner.

    Examples
    --------
    >>> from skimage import data
    >>> from denoisebench import estimate_noise
    >>> from denoisebench.noise import add_noise
    >>> noisy = add_noise(data.camera(), sigma=20, p=0.2, impulses="salt_pepper").image
    >>> sigma, p, impulses = estimate_noise(noisy)
    >>> round(sigma, -1), round(p, 1), impulses
    (20.0, 0.2, 'salt_pepper')
    """
    checked = check_image(image)
    return measure_noise(checked[distinct_channels(checked).source]).noise


def measure_noise(image: Image) -> Model:
    """Return the whole model of the noise, for an image that is checked and repeats no channel."""
    if min(image.shape[:2]) < LEAST_SIDE:
        return Model(white_noise(3 if image.ndim == 3 else 1, 0.0), measured=False)
    used = used_range(image)
    sample = PatchGrid(image, used)
    impulses = measure_impulses(sample)
    gaussian = white_estimate(sample, impulses)
    if impulses.rate <= _MOST_RATE_FOR_SPECTRUM and not sample.is_drawn:
        detailed = _spectrum(PatchGrid(image, used, _SPECTRUM_SIDE), impulses, gaussian)
        if not impulses.rate or detailed.sigma > _LEAST_SIGMA_UNDER_IMPULSES:
            gaussian = detailed
    if np.ptp(gaussian.spectrum) == 0:
        gaussian = _along_own_colours(gaussian, sample, impulses.rate > 0)
    return Model(gaussian, impulses, sample.clipped, used)


def _spectrum(sample: PatchGrid, impulses: Impulses, first_guess: Gaussian) -> Gaussian:
    tile, values = sample.tile, sample.values
    clipped = is_extreme(values) * np.float32(sample.clipped)
    if impulses.rate:
        detector = ImpulseDetector(tile, impulses, CONSTANTS)
        mean, trust = detector.local_estimate(first_guess, rounds=2)
        values = sample.patches(repair(tile, mean, trust, 0.0))
        clipped *= sample.patches(trust)
    still = (sample.unrest == 0).astype(np.float32)
    floor = measure_floor(sample.squares(values), sample.squares(clipped), still)
    return first_guess if floor is None else noise_in(floor, first_guess.sigma)


def _along_own_colours(white: Gaussian, sample: PatchGrid, impulses: bool) -> Gaussian:
    """Noise that is independent between channels favours no axes, so the picture chooses them.

    Impulses would mislead that choice. Where some channels have far more of the noise, each
    axis gets its share.
    """
    variances, axes = sample.finest_variances(), sample.principal_axes()
    if variances.max() <= _UNEQUAL**2 * variances.min():
        return white if impulses else white._replace(axes=axes)
    factors = np.sqrt(axes**2 @ variances / variances.mean())
    return white._replace(axes=axes, spectrum=white.spectrum * factors[:, None])
