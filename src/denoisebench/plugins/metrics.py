"""`@declare_metric`, and the built-in metrics in the same form."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, TypeVar

import numpy as np

from denoisebench import metrics
from denoisebench.core.arrays import Image, convert
from denoisebench.core.errors import InputError
from denoisebench.plugins.contract import PluginError, describe, file_of
from denoisebench.plugins.hosting import users_code

Function = TypeVar("Function", bound=Callable[..., Any])


@dataclass(frozen=True)
class Metric:
    name: str
    function: Callable[[Image, Image], Any]
    higher_is_better: bool
    label: str
    digits: int = 4

    def measure(self, clean: Image, result: Image) -> float:
        """Call the function on float64 copies with white at 1, and check what it returns."""
        pair = (np.array(convert(each, np.float64)) for each in (clean, result))
        file = file_of(self.function)
        try:
            with users_code(file):
                value = self.function(*pair)
        except (Exception, SystemExit) as error:
            raise PluginError(f"{file}: {self.name} raised {describe(error, file)}") from None
        try:
            if not math.isnan(number := float(value)):
                return number
        except (TypeError, ValueError, RuntimeError):
            pass
        shown = "NaN" if isinstance(value, float) else type(value).__name__
        raise PluginError(f"{file}: {self.name} returned {shown}; return one number")


def declare_metric(
    *arguments: Any, higher_is_better: bool | None = None, label: str | None = None, digits: int = 4
) -> Callable[[Function], Function]:
    """Make `function(clean, result)` a metric, under the function's name.

    Both images are float64 in 0..1, of shape (H, W) or (H, W, 3). The function returns one number.

    Parameters
    ----------
    higher_is_better : which way is better, for the bold and underlined numbers. Required.
    label : its heading in tables; by default its name.
    digits : how many decimals tables show.

    Returns
    -------
    A decorator. Pass the decorated function to `compare`, or its file to `--metrics`.

    Examples
    --------
    >>> import numpy as np
    >>> from denoisebench import compare, declare_metric
    >>> @declare_metric(higher_is_better=False, label="Worst error")
    ... def worst(clean, result):
    ...     return abs(clean - result).max()
    >>> result = compare({"darken": lambda image: image / 2}, {"white": np.ones((16, 16))},
    ...                  [{"sigma": 1}], baselines=[], metrics=[worst], progress=False)
    >>> round(result.scores.worst.item(), 1)
    0.5
    """
    if arguments or not isinstance(higher_is_better, bool):
        raise InputError("write @declare_metric(higher_is_better=True), or False")

    def declare(function: Function) -> Function:
        name = function.__name__
        metric = Metric(name, function, higher_is_better, label or name, digits)
        function.declaration = metric  # type: ignore[attr-defined]
        return function

    return declare


BUILT_IN_METRICS = {
    metric.name: metric
    for metric in (
        Metric("psnr", metrics.psnr, True, "PSNR", 2),
        Metric("ssim", metrics.ssim, True, "SSIM"),
        Metric("ms_ssim", metrics.ms_ssim, True, "MS-SSIM"),
        Metric("mae", metrics.mae, False, "MAE", 2),
        Metric("rmse", metrics.rmse, False, "RMSE", 2),
        Metric("nmse", metrics.nmse, False, "NMSE", 5),
        Metric("ncd", metrics.ncd, False, "NCD"),
    )
}
