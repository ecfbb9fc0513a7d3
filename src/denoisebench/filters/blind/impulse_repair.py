"""`with_impulse_repair`: any Gaussian denoiser behind the blind filter's handling of impulses."""

import inspect
from collections.abc import Callable
from contextlib import suppress
from functools import partial, wraps
from typing import Any

import numpy as np

from denoisebench.core.arrays import Image, check_image, convert
from denoisebench.core.errors import InputError
from denoisebench.filters.blind.estimation.estimate import measure_noise
from denoisebench.filters.blind.layout import FULL_RANGE, distinct_channels
from denoisebench.filters.blind.restoration import beyond_grain, restore
from denoisebench.plugins.contract import guarded


def with_impulse_repair(denoiser: Callable[..., Image]) -> Callable[..., Image]:
    """Turn a denoiser for Gaussian noise of known sigma into a blind filter for mixed noise.

    `denoise` first measures the noise and restores the noisy image y to x. Then

        result = denoiser(t y' + (1 - t) x, sigma sqrt(1 - r))

    where t is the probability that a value is no impulse, and y' is y with clipping undone. So
    the denoiser sees the original Gaussian noise, with the impulses filled in. The filled values,
    a share r of all, have no such noise, and the sigma that it is told allows for that. Like
    `denoise`, the filter keeps a grain of sigma 3 or less; it then does not call the denoiser.

    Parameters
    ----------
    denoiser : a function `denoiser(image, sigma)`. It gets a float64 image with white at 1, which
        the noise may overshoot, and sigma on 0..255. It returns an image of the same shape.

    Returns
    -------
    A function of an image alone, which returns the image's shape and dtype. It passes keyword
    arguments on to the denoiser. Put `@declare_filter()` above it to compare it with others.

    Examples
    --------
    >>> from scipy.ndimage import gaussian_filter
    >>> from skimage import data
    >>> from denoisebench import metrics, with_impulse_repair
    >>> from denoisebench.noise import add_noise
    >>> @with_impulse_repair
    ... def blur(image, sigma):
    ...     return gaussian_filter(image, sigma / 20)
    >>> clean = data.camera()[:128, :128]
    >>> noisy = add_noise(clean, sigma=20, p=0.2, impulses="uniform").image
    >>> metrics.psnr(clean, blur(noisy)) > metrics.psnr(clean, noisy) + 10
    True
    """
    if not callable(denoiser):
        raise InputError(f"with_impulse_repair takes a function f(image, sigma), not {denoiser!r}")

    @wraps(denoiser, updated=())
    def told(image: Image, /, sigma: float, **params: Any) -> Image:
        return denoiser(image, sigma, **params)

    told.__name__ = getattr(denoiser, "__name__", type(denoiser).__name__)
    checked = guarded(told)

    @wraps(told, updated=())
    def blind(image: Image, **params: Any) -> Image:
        call = partial(checked, **params)
        return repair_then_denoise(check_image(image), lambda x, sigma: call(x, sigma=sigma))

    # `declare_filter` reads the parameters from the signature, and sigma is none of them.
    with suppress(ValueError):  # compiled functions may have no signature
        given = list(inspect.signature(denoiser).parameters.values())
        blind.__signature__ = inspect.Signature(given[:1] + given[2:])  # type: ignore[attr-defined]
    return blind


def repair_then_denoise(image: Image, denoiser: Callable[[Image, float], Image]) -> Image:
    """Do the work of `with_impulse_repair`, for an image that is checked."""
    channels = distinct_channels(image)
    picture = image[channels.source]
    model = measure_noise(picture)
    original = convert(picture, np.float32) * np.float32(255)
    result = model.used.normalised(original) / np.float32(255)
    result = restore(result, model._replace(used=FULL_RANGE), impulses_only=True)
    if sigma := beyond_grain(model.gaussian).sigma:
        result = denoiser(result, sigma * (1 - model.impulses.rate) ** 0.5)
    result = np.clip(model.used.in_own_units(255 * result, original) / 255, 0, 1)
    return channels.put_back(convert(result, image.dtype).astype(image.dtype, copy=False), image)
