"""`@declare_filter`: the one door through which built-in and users' filters come."""

import inspect
import math
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from functools import wraps
from os import PathLike, fsdecode
from typing import Any, Literal, NamedTuple, TypeVar, cast

import numpy as np

from denoisebench.core.arrays import Image, check_image
from denoisebench.core.errors import InputError, suggest
from denoisebench.core.limits import MAX_GRID_POINTS
from denoisebench.core.ranges import (
    FLAG,
    FRACTION,
    NOT_NEGATIVE,
    Choice,
    Params,
    Range,
    Value,
    Whole,
)
from denoisebench.plugins.contract import guarded

Function = TypeVar("Function", bound=Callable[..., Image])
Grid = dict[str, list[Value]]
Basis = Literal["source", "our reading", "reconstruction", "ours", "user"]
"""Whether a filter follows its source's formulas, or how much of it we had to supply."""
_TOLD: dict[str, Range] = {
    "sigma": NOT_NEGATIVE,
    "p": FRACTION,
    "impulses": Choice("none", "salt_pepper", "uniform"),
}
_MULTIPLE = Whole(1, 1024)


class Sweep(NamedTuple):
    """A quick way to score many values of one parameter, by sharing the rest of the work.

    `score(scorer, image, **params)` gets a rising list for that parameter and returns the
    scorer's errors for each value, or None where the filter must be called as usual.
    """

    parameter: str
    score: Callable[..., Any]
    slower: tuple[str, ...] = ()
    """Further parameters that share some work. Each comes as a list too, with a value for every
    result; `parameter` then rises only while they stay the same."""


@dataclass(frozen=True)
class Filter:
    name: str
    function: Callable[..., Image]
    unchecked: Callable[..., Image]
    """For the experiment, which checks only once."""
    defaults: Params
    ranges: dict[str, Range]
    grid: Grid
    label: str
    source: str
    basis: Basis
    sweep: Sweep | None
    told: tuple[str, ...] = ()
    """The parameters that an experiment sets to the truth about its noise."""
    files: tuple[str, ...] = ()
    """The files, folders and patterns that its results depend on, as it names them."""
    variants: dict[str, Params] = field(default_factory=dict)
    """For each further row of a comparison, the parameters that it fixes."""
    prepare: Callable[[], object] | None = None
    """Fetches or finds what it needs from outside the package, or raises an InputError.
    It returns a version as text, if the results depend on that."""

    def check(self, params: Mapping[str, object]) -> Params:
        """Complete `params` with the defaults, as values of the right types."""
        if missing := [name for name in self.told if name not in {*self.defaults, *params}]:
            raise InputError(f"{self.name} must be told {missing[0]}; give it a value")
        return self.defaults | {name: self.check_one(name, params[name]) for name in params}

    def check_one(self, name: str, value: object) -> Any:
        if name not in self.ranges:
            raise InputError(f"{self.name} has no parameter {name!r}; {suggest(name, self.ranges)}")
        return self.ranges[name].check(f"{self.name}: {name}", value)

    def check_grid(self, grid: Mapping[str, Iterable[object]]) -> Grid:
        """Typed values in rising order, so that the order they were written in is immaterial."""
        checked = {}
        for name in sorted(grid):
            if isinstance(grid[name], str) or not isinstance(grid[name], Iterable):
                raise InputError(f"{self.name}: the grid of {name} must be a list of values")
            values = {self.check_one(name, value) for value in grid[name]}
            if not values:
                raise InputError(f"{self.name}: the grid of {name} is empty; give it a value")
            numbers = all(isinstance(value, int | float) for value in values)
            checked[name] = sorted(values, key=float if numbers else str)
        if (size := math.prod(map(len, checked.values()))) > MAX_GRID_POINTS:
            raise InputError(
                f"{self.name}: the grid has {size:,} points, above the limit of "
                f"{MAX_GRID_POINTS:,}; use fewer values"
            )
        return checked


def declare_filter(
    grid: Mapping[str, Iterable[object]] | None = None,
    *,
    ranges: Mapping[str, Range] | None = None,
    label: str | None = None,
    source: str = "",
    basis: Basis = "user",
    sweep: Sweep | None = None,
    told: Iterable[str] = (),
    files: Iterable[str | PathLike[str]] = (),
    variants: Mapping[str, Mapping[str, object]] | None = None,
    multiple_of: int = 1,
    prepare: Callable[[], object] | None = None,
) -> Callable[[Function], Function]:
    """Make `function(image, **parameters)` a filter, under the function's name.

    A user's function gets a float64 image in 0..1, which unclipped noise may leave, and returns
    one of the same shape. The decorated function takes any image, checks its arguments and
    returns the input's dtype.

    Parameters
    ----------
    grid : the values to try for each parameter. The others keep their defaults.
    ranges : the valid values of parameters, from `denoisebench.filters.ranges`.
    label : the heading of the filter's column in tables; by default its name.
    source : a citation.
    basis, sweep, prepare : for the built-in filters; leave them out. They say how closely one
        follows its source, score many values of a parameter at once, and fetch what it needs.
    told : the parameters to which a comparison passes the noise's true values of the same names:
        `sigma` (on 0..255), `p`, `impulses`, or those of a noise model. They need no default.
    files : files, folders or patterns such as `weights/*.pt` that the filter depends on, so that
        a change to them reruns it. Needed only for those that it does not open from Python, that
        appear later, or that it first writes itself.
    variants : further rows of a comparison, such as `{"no_trust": {"trust": False}}`. Each fixes
        some parameters, is tuned on its own, and is named like `myfilter_no_trust`.
    multiple_of : for a function that needs sides in multiples of this number. Its image is
        extended by mirroring at the bottom and the right, and its result is cropped again.

    Returns
    -------
    A decorator. The function that it gives can be called like a built-in filter, or be passed to
    `compare`.

    Examples
    --------
    >>> import numpy as np
    >>> from denoisebench import declare_filter
    >>> @declare_filter(grid={"share": [0.25, 0.5, 1.0]}, multiple_of=2)
    ... def block_mean(image, share=1.0):
    ...     means = (image[::2, ::2] + image[1::2, ::2] + image[::2, 1::2] + image[1::2, 1::2]) / 4
    ...     return (1 - share) * image + share * means.repeat(2, 0).repeat(2, 1)
    >>> block_mean(np.array([[10, 30, 70]], np.uint8))
    array([[20, 20, 50]], dtype=uint8)
    """
    if callable(grid):
        raise InputError("@declare_filter needs parentheses: @declare_filter(grid={...})")

    def declare(function: Function) -> Function:
        signature = inspect.signature(function)
        known = _told(function.__name__, signature, told)
        defaults = _defaults(function.__name__, signature, known)
        unchecked = guarded(function) if basis == "user" else function
        if (step := _MULTIPLE.check(f"{function.__name__}: multiple_of", multiple_of)) > 1:
            unchecked = _padding(unchecked, step)

        @wraps(function)
        def checked(*arguments: Any, **keywords: Any) -> Image:
            given = signature.bind(*arguments, **keywords).arguments
            image = check_image(given.pop(next(iter(signature.parameters))))
            result = unchecked(image, **declared.check(given))
            return np.clip(result, 0, 1, out=result) if result.dtype.kind == "f" else result

        inferred = {name: FLAG if type(x) is bool else Range() for name, x in defaults.items()}
        declared = Filter(
            name=function.__name__,
            function=checked,
            unchecked=unchecked,
            defaults=defaults,
            ranges=inferred
            | {name: _TOLD.get(name, Range()) for name in known}
            | dict(ranges or {}),
            grid={},
            label=label or function.__name__,
            source=source,
            basis=basis,
            sweep=sweep,
            told=known,
            files=_files(function.__name__, files),
            prepare=prepare,
        )
        declared.grid.update(declared.check_grid(grid or {}))
        for variant, fixed in (variants or {}).items():
            if not (isinstance(variant, str) and isinstance(fixed, Mapping)):
                raise InputError(f'{declared.name}: write variants={{"name": {{"parameter": 1}}}}')
            declared.variants[variant] = {n: declared.check_one(n, fixed[n]) for n in fixed}
        checked.declaration = declared  # type: ignore[attr-defined]
        return cast(Function, checked)

    return declare


def declaration_of(function: object) -> Filter | None:
    declared = getattr(function, "declaration", None)
    return declared if isinstance(declared, Filter) else None


def _padding(function: Callable[..., Image], step: int) -> Callable[..., Image]:
    """Return `function` for images of any size, given that it needs multiples of `step`."""

    def call(image: Image, **params: Any) -> Image:
        height, width = image.shape[:2]
        widths = [(0, -height % step), (0, -width % step), (0, 0)][: image.ndim]
        result = function(np.pad(image, widths, "reflect"), **params)
        return np.ascontiguousarray(result[:height, :width])

    return call


def _told(name: str, signature: inspect.Signature, told: Iterable[str]) -> tuple[str, ...]:
    names = (told,) if isinstance(told, str) else tuple(dict.fromkeys(told))
    for each in names:
        if each not in (parameters := list(signature.parameters)[1:]):
            hint = suggest(each, parameters)
            raise InputError(f"{name} is told {each}, so give it a parameter of that name; {hint}")
    return names


def _files(name: str, files: Any) -> tuple[str, ...]:
    try:
        return tuple(map(fsdecode, [files] if isinstance(files, str | PathLike) else files))
    except TypeError:
        raise InputError(f"{name}: files is {files!r}; give a list of paths") from None


def _defaults(name: str, signature: inspect.Signature, told: tuple[str, ...]) -> Params:
    if not signature.parameters:
        raise InputError(f"{name} must take the image as its first argument")
    parameters = [
        each
        for each in list(signature.parameters.values())[1:]
        if each.name not in told or each.default is not each.empty
    ]
    for parameter in parameters:
        if not isinstance(parameter.default, Value):
            raise InputError(
                f"{name}: give {parameter.name} a default that is a number, a text, a bool or None"
            )
    return {parameter.name: parameter.default for parameter in parameters}
