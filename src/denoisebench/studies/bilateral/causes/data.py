"""The data files of the `causes` target."""

from typing import Any

from denoisebench.experiment.plan import Scope
from denoisebench.experiment.results import Results
from denoisebench.studies.bilateral.causes.trials import read_trials
from denoisebench.studies.bilateral.printed import printed_cells


def joined(results: Results) -> list[dict[str, str]]:
    return [row for part in results.uses for row in results.rows(part)]


def cells(results: Results, *literal: Scope) -> list[dict[str, Any]]:
    """The literal values are those of the default tables."""
    *images, square, replicated = results.uses
    amended = read_trials(results.rows(square) + results.rows(replicated))
    hindsight = {(t.image, t.noise, t.column): t for t in amended}
    trials = read_trials(row for part in images for row in results.rows(part))
    noises, rows = {noise.name: noise for scope in literal for noise in scope.noises}, []
    for metric in ("psnr", "mae"):
        published = printed_cells(metric)
        for trial in trials:
            if (cell := (trial.image, trial.noise, trial.column)) in published:
                record = results.records[trial.column, trial.image, noises[trial.noise]]
                rows.append(
                    {
                        "metric": metric,
                        "image": trial.image,
                        "noise": noises[trial.noise].label,
                        "family": trial.family,
                        "column": trial.column,
                        "published": published[cell],
                        "literal": round(record["psnr"] if metric == "psnr" else record["mae"], 3),
                        "closest": getattr(trial, metric),
                        "hindsight": getattr(hindsight.get(cell, trial), metric),
                        "choices": " ".join(trial.choices),
                        "params": trial.params,
                    }
                )
    return rows
