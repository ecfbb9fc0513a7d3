"""Holds a user's filter to its contract, so that a faulty result is never scored."""

import inspect
import traceback
from collections.abc import Callable
from typing import Any

import numpy as np

from denoisebench.core.arrays import Image, convert
from denoisebench.core.errors import InputError
from denoisebench.plugins.hosting import users_code

# Sharp filters overshoot black and white a little; a wrong scale overshoots by far more.
_OVERSHOOT = 0.5


class PluginError(InputError):
    """A user's filter could not be loaded, or broke its contract."""


def guarded(function: Callable[..., Any]) -> Callable[..., Image]:
    """Call `function` on a float64 copy, white at 1, check its result, and restore the dtype."""
    file = file_of(function)

    def call(image: Image, **params: Any) -> Image:
        original = convert(image, np.float64)
        given = original.copy()
        try:
            with users_code(file):
                result = function(given, **params)
        except (Exception, SystemExit) as error:
            fault = f"raised {describe(error, file)}"
        else:
            fault = _fault(original, given, result)
        if fault:
            arguments = ", ".join(f"{name}={value!r}" for name, value in params.items())
            raise PluginError(f"{file}: {function.__name__}({arguments}) {fault}")
        return np.array(convert(result, image.dtype), image.dtype)

    return call


def file_of(function: Callable[..., Any]) -> str:
    return getattr(getattr(inspect.unwrap(function), "__code__", None), "co_filename", "?")


def describe(error: BaseException, file: str) -> str:
    """Return an exception in one line, with the last line of the user's file that it passed."""
    lines = [
        step.lineno for step in traceback.extract_tb(error.__traceback__) if step.filename == file
    ]
    return f"{type(error).__name__}: {error}" + (f" (line {lines[-1]})" if lines else "")


def _fault(original: Image, given: Image, result: object) -> str:
    if not np.array_equal(given, original):
        return "changed its input; work on image.copy()"
    if not isinstance(result, np.ndarray):
        return f"returned {type(result).__name__}; return the filtered image as a NumPy array"
    if result.shape != original.shape:
        return f"returned shape {result.shape}; return the input's shape, {original.shape}"
    if result.dtype in (np.uint8, np.uint16):
        result = convert(result, np.float32)
    elif result.dtype.kind != "f":
        return f"returned dtype {result.dtype}; return floats in 0..1, like the input"
    if not np.isfinite(result).all():
        return "returned NaN or infinity; look for a division by zero"
    low, high = result.min(), result.max()
    # Far darker than any smoothing explains: divided by 255 once too often, or cast unscaled.
    scaled_down = high <= 1.5 / 255 and np.median(original) > 0.05
    overshoot = max(min(original.min(), 0) - low, high - max(original.max(), 1))
    if overshoot > _OVERSHOOT or scaled_down:
        return f"returned values in the range {low:.3g} to {high:.3g}; return 0..1, like the input"
    return ""
