"""Pixels in their own units: floats of any range, signed integers, and 12 bits among 16."""

from collections.abc import Callable

import numpy as np

from denoisebench.core.arrays import Image

_TAIL = 0.001
_SMALLEST_SPAN = 0.25
"""Floats within 0..1 that span less than this are not taken to have white at 1."""
_REMOVED = 0.25
"""The share of the range by which a filter moves a pixel that it takes for an impulse."""


def has_white(pixels: Image) -> bool:
    """Whether the dtype alone says which values are black and white."""
    return pixels.dtype.kind == "u" and pixels.dtype.itemsize <= 2


def value_range(pixels: Image) -> tuple[float, float]:
    """Return what to take as black and white: 0 and 1 if plausible, else the extremes."""
    return _plausible(float(pixels.min()), float(pixels.max()))


def to_unit(pixels: Image, black: float, white: float) -> Image:
    """Floats with black at 0 and white at 1, not clipped."""
    scaled = np.subtract(pixels, black, dtype=np.float64)
    scaled /= white - black
    return scaled


def filter_in_own_units(
    apply: Callable[[Image], Image], pixels: Image, missing: float | None = None
) -> Image:
    """Filter pixels of any dtype and range with a function that wants floats in 0..1.

    A few far outliers, such as stars, would squeeze all else into a sliver of that range. They
    pass through the filter clipped, and keep their values unless it removes them.
    Pixels that are `missing` in all channels stay so; the filter sees their nearest neighbours.
    """
    if missing is not None and (gaps := np.atleast_3d(pixels == missing).all(axis=2)).any():
        from scipy.ndimage import distance_transform_edt

        nearest = distance_transform_edt(gaps, return_distances=False, return_indices=True)
        filled = pixels.copy() if gaps.all() else filter_in_own_units(apply, pixels[*nearest])
        filled[gaps] = missing
        return filled
    if has_white(pixels):
        return apply(pixels)
    black, white = _working_range(pixels)
    scaled = to_unit(pixels, black, white)
    beyond = (scaled < -1e-6) | (scaled > 1 + 1e-6)
    given = np.clip(scaled, 0, 1, out=scaled).astype(np.float32, copy=False)
    change = np.subtract(apply(given), given, dtype=np.float64)
    change[beyond & (np.abs(change) < _REMOVED)] = 0
    removed = beyond & (change != 0)
    # Adding the change, rather than scaling back, leaves untouched pixels exactly as they were.
    result = change * (white - black) + pixels
    result[removed] = black + (given[removed] + change[removed]) * (white - black)
    if pixels.dtype.kind != "f":
        np.rint(result, out=result)
    limits = np.finfo(pixels.dtype) if pixels.dtype.kind == "f" else np.iinfo(pixels.dtype)
    return np.clip(result, float(limits.min), float(limits.max), out=result).astype(pixels.dtype)


def _working_range(pixels: Image) -> tuple[float, float]:
    lowest, highest = float(pixels.min()), float(pixels.max())
    if _plausible(lowest, highest) != (0, 1):
        low, high = map(float, np.quantile(pixels, [_TAIL, 1 - _TAIL], method="nearest"))
        if span := high - low:
            return max(lowest, low - span), min(highest, high + span)
    return _plausible(lowest, highest)


def _plausible(low: float, high: float) -> tuple[float, float]:
    if low >= 0 and high <= 1 and (high - low >= _SMALLEST_SPAN or low == high):
        return 0, 1
    return (low, high) if low < high else (min(low, 0), max(high, 0))
