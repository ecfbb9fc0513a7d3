"""The space that tuners search, with a memory of every point tried.

A place has one coordinate per axis of the grid: 0 is the axis's first value, 1 its second, and
so on. On an axis of real numbers the places in between are valid too.
"""

import math
from bisect import bisect
from collections.abc import Callable, Iterable, Mapping
from copy import copy
from dataclasses import dataclass
from functools import cache, partial
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from denoisebench.core.errors import InputError
from denoisebench.core.ranges import Params, Range, Real
from denoisebench.experiment.tuning.objective import Score
from denoisebench.plugins.declaration import Filter, Grid

Place = tuple[float, ...]
Branch = tuple[int, ...]
"""A place's coordinates on the discrete axes, such as the window and the number of passes."""


class Trial(NamedTuple):
    place: Place
    params: Params
    stage: str
    score: Score


@dataclass(frozen=True)
class Axis:
    name: str
    values: list[Any]
    continuous: bool

    @property
    def last(self) -> int:
        return len(self.values) - 1

    @property
    def numeric(self) -> bool:
        return all(type(value) in (int, float) for value in self.values)

    def value(self, coordinate: float) -> Any:
        """Between two positive values the scale is geometric, as most parameters are scales."""
        index, part = int(coordinate), coordinate % 1
        if not (self.continuous and part):
            return self.values[round(coordinate)]
        low, high = self.values[index : index + 2]
        between = low * (high / low) ** part if low > 0 else low + part * (high - low)
        return min(max(float(f"{between:.4g}"), low), high)

    def coordinate(self, value: Any) -> float:
        """Where `value` lies on the axis, or else the nearest place that it has."""
        if not (self.continuous and value is not None and self.values[0] < value < self.values[-1]):
            return self.nearest(value)
        index = bisect(self.values, value) - 1
        low, high = self.values[index : index + 2]
        part = math.log(value / low, high / low) if low > 0 else (value - low) / (high - low)
        return float(index + part)

    def nearest(self, value: Any) -> int:
        if self.numeric and type(value) in (int, float):
            return min(range(len(self.values)), key=lambda index: abs(self.values[index] - value))
        return self.values.index(value) if value in self.values else 0


class Search:
    def __init__(
        self, declared: Filter, grid: Grid, objective: Callable[[list[Params]], list[Score]]
    ) -> None:
        self.declared, self._objective = declared, objective
        self.fixed = declared.defaults | {name: v[0] for name, v in grid.items() if len(v) == 1}
        self.axes = [
            Axis(name, values, _is_continuous(declared, name, values))
            for name, values in sorted(grid.items())
            if len(values) > 1
        ]
        self._values = cache(partial(_values_at, self.axes))
        self.real = [number for number, axis in enumerate(self.axes) if axis.continuous]
        self.discrete = [number for number, axis in enumerate(self.axes) if not axis.continuous]
        shared = declared.sweep.parameter if declared.sweep and declared.sweep.free else None
        self.swept = next((n for n, axis in enumerate(self.axes) if axis.name == shared), None)
        """The axis whose values the filter scores many at a time."""
        self.steps = dict.fromkeys(self.real, 0.5)
        """For each real axis, the length of a step that changes the PSNR just noticeably."""
        self.trials: dict[tuple[Any, ...], Trial] = {}
        self.branches: dict[Branch, list[Trial]] = {}
        """The trials of each branch, its best one first."""
        self.curvatures: dict[Branch, NDArray[np.float64]] = {}
        """Of the PSNR over the real axes, by the latest model of each branch."""
        self.expected: dict[Branch, NDArray[np.float64] | float] = {}
        """The curvature that a branch is taken to have, until its trials say otherwise."""
        self.starts: list[Place] = []
        """The best of a filter's known starts. Unlike a summit, they owe nothing to a sample."""
        self.pilot: Search | None = None
        """An earlier search on a sample of the image."""
        self._parent: Search | None = None

    def visit(self, places: Iterable[Place], stage: str) -> list[float]:
        """The PSNR at each place. New ones are scored together and remembered."""
        wanted = [(self._values(place), place) for place in places]
        new = {values: place for values, place in wanted if values not in self.trials}
        if self._parent:
            self._parent.visit(new.values(), stage)
            found = [self._parent.trials[values] for values in new]
        else:
            names = [axis.name for axis in self.axes]
            points = [self.fixed | dict(zip(names, values, strict=True)) for values in new]
            scored = zip(new.values(), points, self._objective(points), strict=True)
            found = [Trial(place, point, stage, score) for place, point, score in scored]
        for values, trial in zip(new, found, strict=True):
            self.trials[values] = trial
            others = self.branches.setdefault(self.branch(trial.place), [])
            leads = others and trial.score.psnr > others[0].score.psnr
            others.insert(0 if leads else len(others), trial)
        return [self.trials[values].score.psnr for values, _ in wanted]

    def fork(self) -> "Search":
        """A search that starts afresh. This one scores its points, and so learns of them all."""
        fork = copy(self)
        fork.trials, fork.branches, fork.steps, fork._parent = {}, {}, dict(self.steps), self
        return fork

    @property
    def best(self) -> Trial:
        return max((each[0] for each in self.branches.values()), key=lambda t: t.score.psnr)

    @property
    def record(self) -> float:
        """The best PSNR of this search or any other fork."""
        return (self._parent or self).best.score.psnr

    @property
    def piloted_twice(self) -> bool:
        """Whether two samples came before, so that little is left to gain."""
        return bool(self.pilot and self.pilot.pilot)

    def expect_like(self, place: Place, known: Place) -> None:
        """Take the branch of one place to be curved as that of another."""
        self.expected[self.branch(place)] = self.curvatures.get(self.branch(known), 0)

    def place_of(self, params: Params) -> Place:
        complete = self.declared.defaults | params
        return tuple(axis.coordinate(complete.get(axis.name)) for axis in self.axes)

    def branch(self, place: Place) -> Branch:
        return tuple(round(place[number]) for number in self.discrete)

    def leader(self, place: Place) -> Trial:
        """The best trial on the branch of this place."""
        return self.branches[self.branch(place)][0]

    def leaders(self) -> list[Trial]:
        """The best trial of each branch, the best of them first."""
        return sorted((each[0] for each in self.branches.values()), key=lambda t: -t.score.psnr)

    def moved(self, place: Place, move: Mapping[int, float]) -> Place:
        """With a change of some coordinates, by axis number, but still inside the grid."""
        moved = list(place)
        for number, length in move.items():
            moved[number] = min(max(place[number] + length, 0), self.axes[number].last)
        return tuple(moved)

    def with_sweep(self, place: Place, step: float | None = None) -> list[Place]:
        """The place, and those next to it that the filter scores almost free along with it."""
        if self.swept is None:
            return [place]
        # A count of passes yields the lower counts on its way, but no higher one.
        ways = (-1, 1) if self.swept in self.real else (-1,)
        length = step or self.steps.get(self.swept, 1)
        return [place, *(self.moved(place, {self.swept: way * length}) for way in ways)]

    def log(self) -> list[list[Any]]:
        """For each point tried: its values on the axes, the tuner's stage, PSNR and MAE."""
        earlier = (
            [[*row[:-3], "sample", *row[-2:]] for row in self.pilot.log()] if self.pilot else []
        )
        return earlier + [
            [*values, trial.stage, *trial.score.rounded()] for values, trial in self.trials.items()
        ]

    def edges(self) -> list[str]:
        """The axes on which the best point is an end of the grid, though the filter allows more."""
        best = self.best
        if best.score.psnr == math.inf:
            return []
        return [axis.name for axis in self.axes if self._on_edge(axis, best.params[axis.name])]

    def _on_edge(self, axis: Axis, value: Any) -> bool:
        if not axis.numeric or axis.values[0] < value < axis.values[-1]:
            return False
        outwards = -1 if value == axis.values[0] else 1
        steps = [1e-6 * (abs(value) or 1)] if axis.continuous else [1, 2]
        for step in steps:
            try:
                self.declared.check_one(axis.name, value + outwards * step)
            except InputError:
                continue
            return True
        return False


def _values_at(axes: list[Axis], place: Place) -> tuple[Any, ...]:
    return tuple(axis.value(x) for axis, x in zip(axes, place, strict=True))


def _is_continuous(declared: Filter, name: str, values: list[Any]) -> bool:
    """Declared real; or undeclared, with a float default and numbers only in its grid."""
    valid, numbers = declared.ranges[name], all(type(value) in (int, float) for value in values)
    guessed = type(valid) is Range and type(declared.defaults[name]) is float
    return numbers and (isinstance(valid, Real) or guessed)
