"""The papers' noise: Gaussian noise, then impulses, then rounding and clipping to 8 bits."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from denoisebench.core.arrays import Image, check_image, convert
from denoisebench.core.ranges import FRACTION, NOT_NEGATIVE, Choice


class Noisy(NamedTuple):
    image: Image
    impulses: NDArray[np.bool_]
    """Which values were replaced; the image's shape."""


def add_noise(
    image: Image,
    sigma: float = 0.0,
    p: float = 0.0,
    impulses: str = "uniform",
    seed: int = 0,
    channel_rate: float | None = None,
    clip: bool = True,
    correlated: bool = False,
    shared_gaussian: bool = False,
    rounded: bool = True,
) -> Noisy:
    """Add Gaussian noise and then impulses, after Malik and Smolka (2012), section 4.

    Parameters
    ----------
    image : (H, W) or (H, W, 3); uint8, uint16, or float in 0..1. It is first rounded to 8 bits.
    sigma : the standard deviation of the Gaussian noise, on 0..255.
    p : the share of pixels hit by an impulse.
    impulses : `uniform` (model U) replaces a whole pixel by uniform values. `salt_pepper`
        (model I) sets each channel to 0 or 255 with probability 1 - (1 - p)^(1/channels).
        `none` adds no impulses.
    seed : the same seed gives the same noise.
    channel_rate : if given, each channel is hit on its own with this probability, whatever p.
    clip : if false, the result is float32 and may leave 0..1.
    correlated : for `salt_pepper`, a pixel that is hit gets one value, 0 or 255, in R, in G,
        in B or in all three, equally often.
    shared_gaussian : add the same Gaussian draw to all channels of a pixel.
    rounded : if false, and `clip` is too, the values are not rounded to whole grey levels.

    Returns
    -------
    A named tuple:
    image : the noisy image; uint8, unless `clip` is false.
    impulses : a boolean array of the image's shape, true where a value was replaced.

    Examples
    --------
    >>> import numpy as np
    >>> from denoisebench.noise import add_noise
    >>> grey = np.full((200, 200, 3), 128, np.uint8)
    >>> noisy = add_noise(grey, sigma=10, p=0.2, impulses="uniform", seed=1)
    >>> print(noisy.image.dtype, f"{noisy.impulses.mean():.0%} impulses")
    uint8 20% impulses
    """
    clean = convert(check_image(image), np.uint8)
    sigma, p = NOT_NEGATIVE.check("sigma", sigma), FRACTION.check("p", p)
    impulses = Choice("none", "salt_pepper", "uniform").check("impulses", impulses)
    random = np.random.default_rng(seed)
    noisy: NDArray[Any] = clean.astype(np.float32, order="C")
    per_pixel = (*clean.shape[:2], 1)[: clean.ndim]
    if sigma:
        shape = per_pixel if shared_gaussian else clean.shape
        noisy += random.standard_normal(shape, np.float32) * np.float32(sigma)
    hit = np.zeros(clean.shape, bool)
    if impulses == "uniform" and channel_rate is not None:
        hit = random.random(clean.shape, np.float32) < channel_rate
        values = np.flatnonzero(hit)
        noisy.reshape(-1)[values] = random.integers(0, 256, len(values), np.uint8)
    elif impulses == "uniform":
        pixels = np.flatnonzero(random.random(clean.shape[:2], np.float32) < p)
        rows = noisy.reshape(-1, *clean.shape[2:])
        rows[pixels] = random.integers(0, 256, (len(pixels), *clean.shape[2:]), np.uint8)
        hit.reshape(rows.shape)[pixels] = True
    elif impulses == "salt_pepper" and correlated:
        draws = random.random(per_pixel, np.float32)
        hit = draws < p
        if clean.ndim == 3:
            target = random.integers(0, 4, per_pixel)  # 3 stands for all channels
            hit = np.dstack([hit & ((target == channel) | (target == 3)) for channel in range(3)])
        values = np.flatnonzero(hit)
        noisy.reshape(-1)[values] = 255 * (draws.take(values // (hit.size // draws.size)) < p / 2)
    elif impulses == "salt_pepper":
        if channel_rate is None:
            channel_rate = 1 - (1 - p) ** (1 / 3 if clean.ndim == 3 else 1)
        draws = random.random(clean.shape, np.float32)
        hit = draws < channel_rate
        values = np.flatnonzero(hit)
        noisy.reshape(-1)[values] = 255 * (draws.reshape(-1)[values] < channel_rate / 2)
    if rounded or clip:
        np.rint(noisy, out=noisy)
    return Noisy(np.clip(noisy, 0, 255, out=noisy).astype(np.uint8) if clip else noisy / 255, hit)
