"""How far each choice, on its own, moves each column."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from statistics import fmean

from denoisebench.experiment.conditions import Impulses
from denoisebench.studies.bilateral.causes.choices import FAMILIES, LABELS
from denoisebench.studies.bilateral.causes.trials import Trial

LITERAL = "Literal reading"
Means = dict[tuple[Impulses, str], dict[str, float]]
"""In dB, by noise family and label of the choice, then by column."""


def mean_changes(trials: list[Trial]) -> Means:
    literal: dict[tuple[str, ...], float] = {
        (t.image, t.noise, t.column): t.psnr for t in trials if not t.choices
    }
    return mean_differences([trial for trial in trials if trial.choices], literal)


def mean_differences(trials: Iterable[Trial], other: Mapping[tuple[str, ...], float]) -> Means:
    """The PSNR under one choice or none minus `other`, by (image, noise, column), over levels."""
    found: dict[tuple[Impulses, str], dict[str, list[float]]] = defaultdict(dict)
    for trial in trials:
        cell = trial.image, trial.noise, trial.column
        if len(trial.choices) <= 1 and cell in other:
            label = LABELS[trial.choices[0]] if trial.choices else LITERAL
            difference = trial.psnr - other[cell]
            found[trial.family, label].setdefault(trial.column, []).append(difference)
    return {
        (family, label): {column: fmean(each) for column, each in found[family, label].items()}
        for family in FAMILIES
        for label in (LITERAL, *LABELS.values())
        if (family, label) in found
    }
