"""What counts as an image, and conversion between its dtypes."""

from typing import Any

import numpy as np
from numpy.typing import DTypeLike, NDArray

from denoisebench.core.errors import InputError
from denoisebench.core.limits import MAX_PIXELS

Image = NDArray[Any]
"""Shape (H, W) or (H, W, 3); uint8, uint16, or float in 0..1, which unclipped noise may leave."""

# Lets through floats that rounding has pushed just past black or white.
_RANGE_SLACK = 1e-3
# Five times a sigma of 100. Stronger noise leaves 0..1 on both sides, even of black or white.
_ONE_SIDED_OVERSHOOT = 2.0


def check_image(image: object, name: str = "image", *, any_range: bool = False) -> Image:
    """Return `image` as an array, or raise an InputError that says how to make it one."""
    array = np.asarray(image)
    if array.shape[2:] not in ((), (3,)) or array.ndim < 2 or array.size == 0:
        raise InputError(
            f"{name} has shape {array.shape}; give (H, W) for grey or (H, W, 3) for colour, "
            "with at least one pixel and no alpha channel"
        )
    if array.shape[0] * array.shape[1] > MAX_PIXELS:
        raise InputError(
            f"{name} has shape {array.shape}, above the limit of {MAX_PIXELS:,} pixels; "
            "crop it or work on parts"
        )
    if array.dtype.kind == "f":
        low, high = float(array.min()), float(array.max())
        if not (np.isfinite(low) and np.isfinite(high)):
            raise InputError(f"{name} holds NaN or infinity; replace them, as np.nan_to_num does")
        if not any_range and not _on_unit_scale(array, low, high):
            raise InputError(
                f"{name} is float with values from {low:g} to {high:g}, but float images lie "
                "in 0..1, apart from noise; divide by 255, or by whatever stands for white"
            )
    elif array.dtype.kind != "u" or array.dtype.itemsize > 2:
        raise InputError(
            f"{name} has dtype {array.dtype}; convert it to uint8, uint16, or float in 0..1"
        )
    return array


def _on_unit_scale(image: Image, low: float, high: float) -> bool:
    """Whether noise explains what lies outside 0..1: it goes both ways, and spares the mean."""
    lesser, greater = sorted((max(0.0, -low), max(0.0, high - 1)))
    if greater <= _RANGE_SLACK:
        return True
    if greater > _ONE_SIDED_OVERSHOOT + 3 * lesser:
        return False
    drift = _RANGE_SLACK + 3 * greater / image.size**0.5
    return -drift <= float(image.mean(dtype=np.float64)) <= 1 + drift


def white(dtype: DTypeLike) -> int:
    """Return the value of full intensity."""
    kind = np.dtype(dtype)
    return 1 if kind.kind == "f" else 256**kind.itemsize - 1


def likely_peak(brightest: int) -> int | None:
    """Return the white of 8, 10, 12 or 14 bits, for 16-bit data that stay below it."""
    return next((peak for peak in (255, 1023, 4095, 16383) if 0 < brightest <= peak), None)


def convert(image: Image, dtype: DTypeLike) -> Image:
    """Return the same picture in another dtype; integers are rounded and clipped."""
    target = np.dtype(dtype)
    if image.dtype == target:
        return image
    if target.kind == "f":
        return image.astype(np.promote_types(target, np.float32)) / white(image.dtype)
    scaled = np.multiply(image, white(target) / white(image.dtype), dtype=np.float32)
    return np.clip(np.rint(scaled, out=scaled), 0, white(target), out=scaled).astype(target)


def levels(image: Image) -> NDArray[np.float64]:
    """Return the pixels on the papers' 0..255 scale."""
    return image.astype(np.float64) * 255 / white(image.dtype)
