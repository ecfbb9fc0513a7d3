"""The space that tuners search, with a memory of every point tried.

A place has one coordinate per axis of the grid: 0 is the axis's first value, 1 its second, and
so on. On an axis of real numbers the places in between are valid too.
"""

import math
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

from denoisebench.core.errors import InputError
from denoisebench.core.ranges import Params, Range, Real
from denoisebench.experiment.tuning.objective import Score
from denoisebench.plugins.declaration import Filter, Grid

Place = tuple[float, ...]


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
        """Return the value at a coordinate. Between positive values, interpolate geometrically."""
        index, part = int(coordinate), coordinate % 1
        if not (self.continuous and part):
            return self.values[round(coordinate)]
        low, high = self.values[index : index + 2]
        between = low * (high / low) ** part if low > 0 else low + part * (high - low)
        return min(max(float(f"{between:.4g}"), low), high)

    def nearest(self, value: Any) -> int:
        if self.numeric and type(value) in (int, float):
            return min(range(len(self.values)), key=lambda index: abs(self.values[index] - value))
        return self.values.index(value) if value in self.values else 0


class Search:
    """The axes of a grid, and the trials made on them with one objective."""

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
        self.real = [number for number, axis in enumerate(self.axes) if axis.continuous]
        self.discrete = [number for number, axis in enumerate(self.axes) if not axis.continuous]
        self.trials: dict[tuple[Any, ...], Trial] = {}
        self.on_sample: Search | None = None
        """The search before this one, on a sample of the image."""

    def visit(self, places: Iterable[Place], stage: str) -> list[Trial]:
        """Return the trial at each place. New places are scored together and remembered."""
        wanted = [(tuple(map(Axis.value, self.axes, place)), place) for place in places]
        new = {values: place for values, place in wanted if values not in self.trials}
        names = [axis.name for axis in self.axes]
        points = [self.fixed | dict(zip(names, values, strict=True)) for values in new]
        for values, point, score in zip(new, points, self._objective(points), strict=True):
            self.trials[values] = Trial(new[values], point, stage, score)
        return [self.trials[values] for values, _ in wanted]

    @property
    def best(self) -> Trial:
        return best_of(self.trials.values())

    def near(self, one: Trial, other: Trial) -> bool:
        """Whether the discrete values are the same, and the real ones at most a grid step apart."""
        return all(
            abs(x - y) <= 1 if axis.continuous else round(x) == round(y)
            for axis, x, y in zip(self.axes, one.place, other.place, strict=True)
        )

    def candidates(self, count: int, within: float) -> list[Trial]:
        """Return the best trials that are not near a better one, down to a loss of `within` dB."""
        ranked = sorted(self.trials.values(), key=lambda trial: -trial.score.psnr)
        found: list[Trial] = []
        for trial in ranked:
            if len(found) == count or trial.score.psnr < ranked[0].score.psnr - within:
                break
            if not any(self.near(trial, better) for better in found):
                found.append(trial)
        return found

    def moved(self, place: Place, coordinates: Mapping[int, float]) -> Place:
        """Return `place` with new coordinates on some axes, clipped to the grid."""
        return tuple(
            min(max(coordinates.get(number, place[number]), 0), axis.last)
            for number, axis in enumerate(self.axes)
        )

    def neighbours(self, place: Place) -> list[Place]:
        """Return the places with the next lower or higher value of one discrete parameter."""
        return [
            self.moved(place, {number: round(place[number]) + way})
            for number in self.discrete
            for way in (-1, 1)
        ]

    def log(self) -> list[list[Any]]:
        """For each point tried: its values on the axes, the tuner's stage, PSNR and MAE."""
        earlier = self.on_sample.log() if self.on_sample else []
        return [[*row[:-3], "sample", *row[-2:]] for row in earlier] + [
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


def best_of(trials: Iterable[Trial]) -> Trial:
    """Return the trial with the highest PSNR, and the first of them in a tie."""
    return max(trials, key=lambda trial: trial.score.psnr)


def _is_continuous(declared: Filter, name: str, values: list[Any]) -> bool:
    """Whether the grid is numeric, and the range is `Real` or undeclared with a float default."""
    valid, numbers = declared.ranges[name], all(type(value) in (int, float) for value in values)
    guessed = type(valid) is Range and type(declared.defaults[name]) is float
    return numbers and (isinstance(valid, Real) or guessed)
