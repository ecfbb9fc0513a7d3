"""What a claim is, the evidence that it is checked on, and how its cases make a verdict."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from statistics import fmean
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from denoisebench.core.arrays import convert
from denoisebench.experiment.cells import Record
from denoisebench.experiment.conditions import Cell, Noise
from denoisebench.experiment.uncertainty import gains, interval
from denoisebench.jobs.results import Results
from denoisebench.metrics import psnr, rmse
from denoisebench.plans.plan import Scope

HOLDS, IN_PART, TIE, FAILS, UNTESTABLE = VERDICTS = (
    "holds",
    "holds in part",
    "tie",
    "fails",
    "cannot be tested",
)
# Shares of the cases that must pass.
_TO_HOLD, _TO_HOLD_IN_PART = 0.9, 0.25

NOISY = "none"
"""The setting under which the evidence holds the noisy image's own scores."""

TUNING_ERROR = 0.08
"""In dB. A filter that is not searched in full may lie this far below its best.

It is the 95th percentile of the gaps that `benchmarks.tuning` finds; see docs/tuning.md.
"""
BEYOND_TUNING = f"the 95% interval of the gain is above {TUNING_ERROR} dB, the error of tuning"


class Case(NamedTuple):
    passed: bool
    effect: float
    seeds: tuple[float, ...] = ()
    """The effect on each noise seed, if it was measured on several."""


def above(margin: float, effects: ArrayLike) -> Case:
    """Whether the 95% interval of an effect, measured on each seed, lies above the margin."""
    found = interval(effects)
    return Case(found.low > margin, found.mean, tuple(np.asarray(effects, float).tolist()))


class NotMeasuredError(Exception):
    """The evidence lacks what a check needs, as when the config leaves a filter out."""


@dataclass
class Evidence:
    """A study's results. Built from a paper's table, it lets the same check give its effect."""

    scope: Scope
    scores: Mapping[tuple[str, str, str, Noise], list[float]]
    """By metric, setting, image and noise: one value per seed."""
    records: Mapping[tuple[str, str, Noise], Record] = field(default_factory=dict)
    data: Mapping[str, list[dict[str, str]]] = field(default_factory=dict)

    def score(self, setting: str, cell: Cell, metric: str = "psnr") -> list[float]:
        return _look_up(self.scores, (metric, setting, *cell))

    def record(self, setting: str, cell: Cell) -> Record:
        return _look_up(self.records, (setting, *cell))

    def rows(self, name: str) -> list[dict[str, str]]:
        return _look_up(self.data, name)

    def cells(self, wanted: Callable[[Noise], object] = lambda noise: True) -> list[Cell]:
        return [cell for cell in self.scope.cells if wanted(cell[1])]

    def beats(
        self,
        winners: Iterable[str],
        rivals: Iterable[str],
        cell: Cell,
        margin: float = 0.0,
        metric: str = "psnr",
    ) -> Case:
        """Whether the best winner leads every rival by `margin`, over the whole 95% interval."""
        sign = 1 if metric == "psnr" else -1
        ours = max(
            (self.score(winner, cell, metric) for winner in winners), key=lambda x: sign * sum(x)
        )
        leads = [above(margin, sign * gains(ours, self.score(r, cell, metric))) for r in rivals]
        if not leads:
            raise NotMeasuredError
        least = min(leads, key=lambda lead: lead.effect)
        return least._replace(passed=all(lead.passed for lead in leads))

    def others(self, *settings: str) -> list[str]:
        return [setting for setting in self.scope.settings if setting not in settings]


Check = Callable[[Evidence], Iterable[Case]]


@dataclass(frozen=True)
class Claim:
    key: str
    text: str
    check: Check | None
    effect: str
    """What the check measures in each case; or, without a check, why there can be none."""
    criterion: str = "the 95% interval of the gain is above 0"
    stated: str = ""
    """The paper's own figure, where its tables do not give one."""
    note: str = ""
    also_in: str = ""
    """Another study whose paper makes the same claim. It counts once."""
    ours: str = ""
    """What the check stands on, if that is our guess: then it cannot judge the paper."""
    tie_within: float = 0.0
    """A mean effect this near to zero says nothing either way."""
    aside: tuple[str, Check] | None = None
    """The same test on other terms, and what those are. It is shown, but not counted."""

    def cases(self, evidence: Evidence) -> list[Case]:
        try:
            return list(self.check(evidence)) if self.check else []
        except NotMeasuredError:
            return []

    def outcome(self, cases: list[Case]) -> str:
        """Return the check's verdict, even where that says nothing about the paper."""
        found = verdict(cases)
        tied = found in (IN_PART, FAILS) and abs(fmean(c.effect for c in cases)) < self.tie_within
        return TIE if tied else found


Scores = dict[tuple[str, str, str, Noise], list[float]]


@dataclass(frozen=True)
class Claims:
    """All that one paper claims."""

    listed: tuple[Claim, ...]
    printed: Callable[[Scope], Scores] | None = None
    """The paper's own tables as evidence."""
    measure: Callable[[Results, Scope], Scores] | None = None
    """Scores that the checks need and the sweeps do not store."""


class ClaimTest(NamedTuple):
    """A paper's claims, and the results that they are tested on."""

    study: str
    claims: Claims
    scopes: tuple[Scope, ...]
    """The paper's own, then any with further filters."""
    uses: tuple[str, ...]


def noisy_scores(results: Results, scope: Scope) -> Scores:
    scores: Scores = {}
    for image, noise in scope.cells:
        clean, noisy = results.clean(image), convert(results.noisy(image, noise), "uint8")
        scores["psnr", NOISY, image, noise] = [psnr(clean, noisy)]
        scores["rmse", NOISY, image, noise] = [rmse(clean, noisy)]
    return scores


def verdict(cases: list[Case]) -> str:
    if not cases:
        return UNTESTABLE
    share = sum(case.passed for case in cases) / len(cases)
    return HOLDS if share >= _TO_HOLD else IN_PART if share >= _TO_HOLD_IN_PART else FAILS


def _look_up(mapping: Mapping[Any, Any], key: object) -> Any:
    if key not in mapping:
        raise NotMeasuredError
    return mapping[key]
