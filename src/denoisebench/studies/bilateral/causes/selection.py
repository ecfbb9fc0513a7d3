"""The rule that picks the closest reading. It sees the PSNR of LENA and nothing else."""

import math
from collections import defaultdict
from collections.abc import Iterable, Mapping
from statistics import fmean
from typing import NamedTuple

from denoisebench.experiment.conditions import Impulses
from denoisebench.studies.bilateral.causes.choices import NOISE_NAMES, candidates, names_of
from denoisebench.studies.bilateral.causes.trials import Trial

CHOSEN_ON = "lena"
# In dB: what a departure must gain, which is more than another noise seed moves a cell.
PRICE = 0.1
# In dB: a column that stays further off than this has no say in the choice of the noise.
HOPELESS = 1.0


class Fit(NamedTuple):
    """A reading of one column under one noise family."""

    filter: str
    choices: tuple[str, ...]
    gap: float
    """The root mean square over the family's levels of ours minus the printed PSNR."""

    @property
    def noise(self) -> tuple[str, ...]:
        return tuple(name for name in self.choices if name in NOISE_NAMES)

    @property
    def cost(self) -> float:
        return self.gap + PRICE * (len(self.choices) - len(self.noise))


Selection = dict[tuple[str, Impulses], Fit]
"""By column and noise family."""


def select(trials: Iterable[Trial], printed: Mapping[tuple[str, ...], float]) -> Selection:
    """For each family, the cheapest noise for all columns, and the cheapest fit of each."""
    best: dict[Impulses, dict[tuple[str, ...], Selection]] = defaultdict(lambda: defaultdict(dict))
    for (column, family), fits in candidate_fits(trials, printed).items():
        for fit in sorted(fits, key=lambda fit: fit.cost):
            best[family][fit.noise].setdefault((column, family), fit)
    selection: Selection = {}
    for by_noise in best.values():
        selection |= by_noise[min(by_noise, key=lambda noise: _cost(noise, by_noise[noise]))]
    return selection


def _cost(noise: tuple[str, ...], columns: Selection) -> float:
    return PRICE * len(noise) + sum(min(fit.cost, HOPELESS) for fit in columns.values())


def candidate_fits(
    trials: Iterable[Trial], printed: Mapping[tuple[str, ...], float]
) -> dict[tuple[str, Impulses], list[Fit]]:
    gaps: dict[tuple[str, Impulses, str, tuple[str, ...]], list[float]] = defaultdict(list)
    for trial in trials:
        cell = trial.image, trial.noise, trial.column
        if trial.image == CHOSEN_ON and cell in printed:
            key = trial.column, trial.family, trial.filter, trial.choices
            gaps[key].append(trial.psnr - printed[cell])
    fits = defaultdict(list)
    for (column, family, filter_name, choices), found in gaps.items():
        if choices in map(names_of, candidates(filter_name, family)):
            fits[column, family].append(Fit(filter_name, choices, root_mean_square(found)))
    return fits


def root_mean_square(values: Iterable[float]) -> float:
    return math.sqrt(fmean(value**2 for value in values))
