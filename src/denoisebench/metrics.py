"""Scores of an image against its reference, on the papers' 0..255 scale whatever the dtypes.

`peak` names the value of white in both, for 12-bit data in uint16 or floats of any range.
"""

import math
from collections.abc import Iterator

import numpy as np

from denoisebench.core.arrays import Image, check_image, levels
from denoisebench.core.errors import InputError
from denoisebench.kernels.ssim import C1, C2, mean_ssim

__all__ = ["mae", "ms_ssim", "ncd", "nmse", "psnr", "rmse", "ssim"]

# Scores are summed over bands of rows, so that a large photograph needs no float64 copies.
_BAND_PIXELS = 1 << 15
_SSIM_WINDOW = 11
_SSIM_BAND_ROWS = 1024
_SCALE_WEIGHTS = (0.0448, 0.2856, 0.3001, 0.2363, 0.1333)


def psnr(reference: Image, image: Image, *, peak: float | None = None) -> float:
    """Peak signal-to-noise ratio in decibels; infinite for identical images.

    Parameters
    ----------
    reference : the clean image, (H, W) or (H, W, 3), as uint8, uint16 or floats in 0..1.
    image : the one to score, of the same shape and any of those dtypes.
    peak : the value of white in both, such as 4095 for 12-bit data, or 255 for floats on 0..255.

    Returns
    -------
    20 log10(255 / RMSE). Higher is better.

    Examples
    --------
    >>> import numpy as np
    >>> from denoisebench.metrics import psnr
    >>> clean = np.full((16, 16), 100, np.uint8)
    >>> round(psnr(clean, clean + 10), 2)
    28.13
    """
    error = rmse(reference, image, peak=peak)
    return 20 * math.log10(255 / error) if error else math.inf


def mae(reference: Image, image: Image, *, peak: float | None = None) -> float:
    """Mean absolute error over all pixels and channels.

    Parameters
    ----------
    reference : the clean image, (H, W) or (H, W, 3), as uint8, uint16 or floats in 0..1.
    image : the one to score, of the same shape and any of those dtypes.
    peak : the value of white in both, such as 4095 for 12-bit data, or 255 for floats on 0..255.

    Returns
    -------
    The error in levels of 0..255. Lower is better.

    Examples
    --------
    >>> import numpy as np
    >>> from denoisebench.metrics import mae
    >>> clean = np.full((16, 16), 100, np.uint8)
    >>> round(mae(clean, clean + 10), 2)
    10.0
    """
    reference, image = _checked(reference, image, peak)
    total = sum(float(error.sum(dtype=np.float64)) for error in _errors(reference, image))
    return total / reference.size


def rmse(reference: Image, image: Image, *, peak: float | None = None) -> float:
    """Root of the mean squared error over all pixels and channels.

    Parameters
    ----------
    reference : the clean image, (H, W) or (H, W, 3), as uint8, uint16 or floats in 0..1.
    image : the one to score, of the same shape and any of those dtypes.
    peak : the value of white in both, such as 4095 for 12-bit data, or 255 for floats on 0..255.

    Returns
    -------
    The error in levels of 0..255. Lower is better.

    Examples
    --------
    >>> import numpy as np
    >>> from denoisebench.metrics import rmse
    >>> clean = np.full((16, 16), 100, np.uint8)
    >>> round(rmse(clean, clean + 10), 2)
    10.0
    """
    reference, image = _checked(reference, image, peak)
    return math.sqrt(sum(map(_sum_of_squares, _errors(reference, image))) / reference.size)


def nmse(reference: Image, image: Image, *, peak: float | None = None) -> float:
    """Squared error over the reference's energy; infinite for any error against black.

    Parameters
    ----------
    reference : the clean image, (H, W) or (H, W, 3), as uint8, uint16 or floats in 0..1.
    image : the one to score, of the same shape and any of those dtypes.
    peak : the value of white in both, such as 4095 for 12-bit data, or 255 for floats on 0..255.

    Returns
    -------
    A ratio, 0 for identical images. Lower is better.

    Examples
    --------
    >>> import numpy as np
    >>> from denoisebench.metrics import nmse
    >>> clean = np.full((16, 16), 100, np.uint8)
    >>> round(nmse(clean, clean + 10), 4)
    0.01
    """
    reference, image = _checked(reference, image, peak)
    error = sum(map(_sum_of_squares, _errors(reference, image)))
    energy = sum(_sum_of_squares(levels(reference[rows])) for rows in _bands(reference))
    return _ratio(error, energy)


def ncd(reference: Image, image: Image, *, peak: float | None = None) -> float:
    """Normalised colour difference in CIE Luv, taking pixels as sRGB under D65.

    Grey counts as equal red, green and blue. Any error against black is infinite.

    Parameters
    ----------
    reference : the clean image, (H, W) or (H, W, 3), as uint8, uint16 or floats in 0..1.
    image : the one to score, of the same shape and any of those dtypes.
    peak : the value of white in both, such as 4095 for 12-bit data, or 255 for floats on 0..255.

    Returns
    -------
    A ratio, 0 for identical images. Lower is better.

    Examples
    --------
    >>> import numpy as np
    >>> from denoisebench.metrics import ncd
    >>> clean = np.full((16, 16), 100, np.uint8)
    >>> round(ncd(clean, clean + 10), 2)
    0.1
    """
    from skimage.color.colorconv import gray2rgb, rgb2luv

    def luv(band: Image) -> Image:
        return rgb2luv(levels(gray2rgb(band) if band.ndim == 2 else band) / 255)

    reference, image = _checked(reference, image, peak)
    error = magnitude = 0.0
    for rows in _bands(reference):
        wanted = luv(reference[rows])
        error += float(np.linalg.norm(wanted - luv(image[rows]), axis=-1).sum())
        magnitude += float(np.linalg.norm(wanted, axis=-1).sum())
    return _ratio(error, magnitude)


def ssim(reference: Image, image: Image, *, peak: float | None = None) -> float:
    """Structural similarity with an 11x11 Gaussian window of sigma 1.5, averaged over channels.

    A side shorter than the window is mirrored out to its length. The sums are in float32, which
    costs up to 1e-4 on images that are flat and nearly white or black.

    Parameters
    ----------
    reference : the clean image, (H, W) or (H, W, 3), as uint8, uint16 or floats in 0..1.
    image : the one to score, of the same shape and any of those dtypes.
    peak : the value of white in both, such as 4095 for 12-bit data, or 255 for floats on 0..255.

    Returns
    -------
    A number up to 1, which identical images reach. Higher is better.

    Examples
    --------
    >>> import numpy as np
    >>> from denoisebench.metrics import ssim
    >>> clean = np.full((16, 16), 100, np.uint8)
    >>> round(ssim(clean, clean + 10), 3)
    0.995
    """
    reference, image = (_at_least(_SSIM_WINDOW, each) for each in _checked(reference, image, peak))
    margin = _SSIM_WINDOW - 1
    scored_rows = len(reference) - margin
    total = 0.0
    for top in range(0, scored_rows, _SSIM_BAND_ROWS):
        height = min(_SSIM_BAND_ROWS, scored_rows - top)
        rows = slice(top, top + height + margin)
        total += height * mean_ssim(reference[rows], image[rows])
    return total / scored_rows


def ms_ssim(reference: Image, image: Image, *, peak: float | None = None) -> float:
    """Multi-scale SSIM of Wang, Simoncelli and Bovik (2003), averaged over channels.

    It is the product of the contrast-structure terms of four scales and the SSIM of a fifth, each
    to the power of its weight. Five scales need sides of 161 pixels. A smaller image gets as many
    as fit, with their weights scaled to the same sum.

    Parameters
    ----------
    reference : the clean image, (H, W) or (H, W, 3), as uint8, uint16 or floats in 0..1.
    image : the one to score, of the same shape and any of those dtypes.
    peak : the value of white in both, such as 4095 for 12-bit data, or 255 for floats on 0..255.

    Returns
    -------
    A number from 0 to 1, which identical images reach. Higher is better.

    Examples
    --------
    >>> import numpy as np
    >>> from denoisebench.metrics import ms_ssim
    >>> clean = np.full((16, 16), 100, np.uint8)
    >>> round(ms_ssim(clean, clean + 10), 3)
    0.995
    """
    from scipy.ndimage import gaussian_filter

    def local_mean(values: Image) -> Image:
        return gaussian_filter(values, 1.5, radius=5, axes=(0, 1))[5:-5, 5:-5]

    pair = (_at_least(_SSIM_WINDOW, each) for each in _checked(reference, image, peak))
    x, y = (np.atleast_3d(levels(each)) for each in pair)
    terms: list[Image] = []
    while len(terms) < len(_SCALE_WEIGHTS) and min(x.shape[:2]) >= _SSIM_WINDOW:
        mean_x, mean_y = local_mean(x), local_mean(y)
        product, squares = mean_x * mean_y, mean_x**2 + mean_y**2
        contrast = (2 * (local_mean(x * y) - product) + C2) / (
            local_mean(x * x + y * y) - squares + C2
        )
        terms.append(contrast.mean(axis=(0, 1)))
        x, y = _halved(x), _halved(y)
    terms[-1] = (contrast * (2 * product + C1) / (squares + C1)).mean(axis=(0, 1))
    weights = np.array(_SCALE_WEIGHTS[: len(terms)])[:, None]
    weights *= sum(_SCALE_WEIGHTS) / weights.sum()
    return float(np.prod(np.maximum(terms, 0) ** weights, axis=0).mean())


def _halved(image: Image) -> Image:
    """Average blocks of 2x2 pixels. An odd side repeats its last line."""
    even = np.pad(image, [(0, len(image) % 2), (0, image.shape[1] % 2), (0, 0)], "edge")
    return (even[::2, ::2] + even[1::2, ::2] + even[::2, 1::2] + even[1::2, 1::2]) / 4


def _checked(reference: Image, image: Image, peak: float | None) -> tuple[Image, Image]:
    reference = check_image(reference, "reference", any_range=peak is not None)
    image = check_image(image, any_range=peak is not None)
    if peak is not None and not 0 < peak < math.inf:
        raise InputError(f"peak is {peak}; give the value of white, a number above 0")
    if peak is not None:
        reference, image = (np.divide(each, peak, dtype=np.float64) for each in (reference, image))
    if reference.shape != image.shape:
        raise InputError(
            f"the reference has shape {reference.shape} and the image {image.shape}; "
            "give two of the same size, both grey or both colour"
        )
    return reference, image


def _bands(image: Image) -> Iterator[slice]:
    height = max(1, _BAND_PIXELS // image.shape[1])
    return (slice(top, top + height) for top in range(0, len(image), height))


def _errors(reference: Image, image: Image) -> Iterator[Image]:
    """Absolute differences, band by band; uint8 if both images are, which is much faster."""
    for rows in _bands(reference):
        wanted, got = reference[rows], image[rows]
        if wanted.dtype == got.dtype == np.uint8:
            yield np.maximum(wanted, got) - np.minimum(wanted, got)
        else:
            yield np.abs(levels(wanted) - levels(got))


def _sum_of_squares(values: Image) -> float:
    # Not np.dot: its BLAS threads would fight the other jobs for cores.
    if values.dtype == np.uint8:
        return float(np.square(values, dtype=np.uint16).sum(dtype=np.uint64))
    return float(np.square(values).sum())


def _ratio(error: float, scale: float) -> float:
    if not error:
        return 0.0
    return error / scale if scale else math.inf


def _at_least(side: int, image: Image) -> Image:
    """Return the image mirrored out to `side` where it is shorter."""
    missing = [max(0, side - length) for length in image.shape[:2]]
    if not any(missing):
        return image
    return np.pad(
        image, [*((n // 2, n - n // 2) for n in missing), (0, 0)][: image.ndim], mode="reflect"
    )
