"""`@declare_noise`, and the built-in models besides the papers' own, which `noise.py` has."""

import inspect
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, TypeVar

import numpy as np

from denoisebench.core.arrays import Image, check_image, convert
from denoisebench.core.errors import InputError, suggest
from denoisebench.core.ranges import FRACTION, NOT_NEGATIVE, Params, Range, Real
from denoisebench.plugins.contract import PluginError, describe, file_of
from denoisebench.plugins.hosting import users_code

# No noise moves an image's mean this far from mid-grey, but a result on 0..255 does.
_MOST_SHIFT = 3

Function = TypeVar("Function", bound=Callable[..., Image])


@dataclass(frozen=True)
class NoiseModel:
    name: str
    function: Callable[..., Image]
    label: str
    ranges: Mapping[str, Range]
    description: str

    def check(self, given: Mapping[str, object]) -> Params:
        """Complete the parameters with their defaults, as values of the right types."""
        known = dict(list(inspect.signature(self.function).parameters.items())[2:])
        if unknown := [name for name in given if name not in known]:
            hint = suggest(unknown[0], known)
            raise InputError(f"{self.name} has no parameter {unknown[0]!r}; {hint}")
        params = {name: given.get(name, each.default) for name, each in known.items()}
        if missing := [name for name in params if params[name] is inspect.Parameter.empty]:
            raise InputError(f"{self.name} needs a value of {missing[0]}; add it")
        return {name: self.ranges.get(name, Range()).check(name, params[name]) for name in params}

    def draw(self, clean: Image, seed: int, params: Params) -> Image:
        """Return the noisy image as floats with white at 1, not yet rounded or clipped."""
        file, given = file_of(self.function), np.array(convert(clean, np.float64))
        try:
            with users_code(file):
                noisy = self.function(given, np.random.default_rng(seed), **params)
        except (Exception, SystemExit) as error:
            raise PluginError(f"{file}: {self.name} raised {describe(error, file)}") from None
        if np.shape(noisy) != clean.shape:
            fault = f"returned shape {np.shape(noisy)}; return an array of shape {clean.shape}"
            raise PluginError(f"{file}: {self.name} {fault}")
        name = f"{file}: the result of {self.name}"
        noisy = convert(check_image(noisy, name, any_range=True), np.float64)
        if abs(noisy.mean() - 0.5) > _MOST_SHIFT:
            raise PluginError(
                f"{name} has the mean {noisy.mean():.3g}; return 0..1, like the input"
            )
        return noisy


def declare_noise(
    function: Any = None,
    *,
    label: str | None = None,
    ranges: Mapping[str, Range] | None = None,
    description: str = "",
) -> Any:
    """Make `function(image, rng, **parameters)` a noise model, under the function's name.

    It gets a float64 image in 0..1 and a seeded NumPy generator, which must be its only source of
    chance. It returns the noisy image on the same scale. The run's protocol rounds and clips that.

    Parameters
    ----------
    function : the function, when the decorator is written without parentheses.
    label : the start of its levels' headings in tables; by default its name.
    ranges : the valid values of parameters, from `denoisebench.filters.ranges`.
    description : what a table's notes say of a level, with parameters in braces: `gain {gain}`.

    Returns
    -------
    A decorator. Name the decorated function, or its file, as the `model` of a noise level.

    Examples
    --------
    >>> import numpy as np
    >>> from denoisebench import compare, declare_noise
    >>> @declare_noise(label="Haze", description="uniform haze of up to {strength}")
    ... def haze(image, rng, strength):
    ...     return image + strength * rng.random(image.shape)
    >>> result = compare({"nothing": lambda image: image}, {"black": np.zeros((64, 64))},
    ...                  [{"model": haze, "strength": 0.1}], baselines=[], progress=False)
    >>> round(result.scores.psnr.item())
    25
    """

    def declare(function: Function) -> Function:
        name = function.__name__
        if len(inspect.signature(function).parameters) < 2:
            raise InputError(f"{name} must take the image and a generator as its first arguments")
        model = NoiseModel(name, function, label or name, dict(ranges or {}), description)
        function.declaration = model  # type: ignore[attr-defined]
        return function

    return declare if function is None else declare(function)


@declare_noise(
    label="Poisson",
    ranges={"photons": Real(0, 1e12, low_allowed=False), "sigma": NOT_NEGATIVE},
    description="Poisson noise with {photons} photons at white, "
    "then Gaussian noise of sigma {sigma}",
)
def poisson_gaussian(
    image: Image, rng: np.random.Generator, photons: float, sigma: float = 0.0
) -> Image:
    """Poisson(photons x) / photons + N(0, sigma^2), with sigma on 0..255."""
    return rng.poisson(photons * image) / photons + rng.normal(0, sigma / 255, image.shape)


@declare_noise(
    label="Speckle",
    ranges={"variance": NOT_NEGATIVE},
    description="each value times a Gaussian of mean 1 and variance {variance}",
)
def speckle(image: Image, rng: np.random.Generator, variance: float) -> Image:
    """x (1 + N(0, variance))."""
    return image * rng.normal(1, variance**0.5, image.shape)


@declare_noise(
    label="Impulses",
    ranges={"sigma": NOT_NEGATIVE, "salt_pepper": FRACTION, "uniform": FRACTION},
    description="Gaussian noise of sigma {sigma}, then salt and pepper with p = {salt_pepper} and "
    "uniform impulses with p = {uniform}, both per value",
)
def two_impulses(
    image: Image,
    rng: np.random.Generator,
    sigma: float = 0.0,
    salt_pepper: float = 0.0,
    uniform: float = 0.0,
) -> Image:
    """Gaussian noise; then these shares of the values become 0 or 255, or any grey level."""
    noisy, draws = image + rng.normal(0, sigma / 255, image.shape), rng.random(image.shape)
    noisy = np.where(draws < salt_pepper + uniform, rng.integers(0, 256, image.shape) / 255, noisy)
    return np.where(draws < salt_pepper, draws < salt_pepper / 2, noisy)


BUILT_IN_MODELS = {each.__name__: each for each in (poisson_gaussian, speckle, two_impulses)}
