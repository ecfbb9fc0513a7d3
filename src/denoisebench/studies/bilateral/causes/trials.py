"""The data of the `causes` target: cells under the closest reading, and with a choice undone."""

from __future__ import annotations

import math
from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

from denoisebench.experiment.conditions import Noise, Reading
from denoisebench.jobs.results import Results
from denoisebench.jobs.variants import Variant
from denoisebench.plans.plan import Scope
from denoisebench.render.making import results_of
from denoisebench.studies.bilateral.printed import PSNR_TOLERANCE, printed_cells

if TYPE_CHECKING:
    from pandas import DataFrame

NOTHING, EVERYTHING = "", "all"
"""What is undone under the closest reading and under the literal one."""

TRIAL_CELL = ["image", "noise", "column"]
Columns = dict[str, tuple[Noise, ...]]


def read_trials(results: Results, output: str = "causes_trials") -> DataFrame:
    """Return the trials, with the `gap` to the printed PSNR and whether that is `met`."""
    trials = results.data(output)
    cells = trials[TRIAL_CELL].itertuples(index=False, name=None)
    trials["gap"] = trials.psnr - [printed_cells().get(cell, math.nan) for cell in cells]
    return trials.assign(met=trials.gap.abs() <= PSNR_TOLERANCE)


class _Trials:
    """Runs cells, but takes from the tables that the output uses what they already have."""

    def __init__(self, results: Results, **protocol: str) -> None:
        plan = results.plan
        self.closest = Variant(plan, "closest")
        self._variants = {name: Variant(plan, "closest", name) for name in self.closest.choices}
        self._variants[NOTHING] = Variant(plan, "closest", **protocol)
        self._variants[EVERYTHING] = Variant(plan, "literal")
        undone: dict[Reading, str] = {"literal": EVERYTHING, "closest": NOTHING}
        self._known = {
            (undone[table.reading], *key): record
            for table in map(plan.outputs.__getitem__, () if protocol else results.uses)
            if table.kind == "table"
            for key, record in results_of(plan, table).records.items()
        }

    def bearing(self, *key: Any) -> list[str]:
        """Return the choices that change anything for a setting, an image and a noise."""
        kept = self.closest.conditions(*key)
        return [n for n in self.closest.choices if self._variants[n].conditions(*key) != kept]

    def trial(self, undone: str, column: str, image: str, noise: Noise) -> dict[str, Any]:
        """Return a cell's row. Its `choices` are those in force that bear on the cell."""
        key, variant = (column, image, noise), self._variants[undone]
        record = self._known.get((undone, *key)) or variant.record(*key)
        in_force = (name for name in self.bearing(*key) if undone not in (name, EVERYTHING))
        return {
            "column": column,
            "filter": variant.plan.settings[column].filter,
            "image": image,
            "noise": noise.name,
            "family": noise.impulses,
            "choices": " ".join(in_force),
            "psnr": round(record["psnr"], 3),
            "mae": round(record["mae"], 3),
            "params": " ".join(f"{name}={value}" for name, value in record["params"].items()),
            "undone": undone,
        }


def one_column(results: Results, columns: Columns, **_: Any) -> list[dict[str, Any]]:
    """Run a column's cells with each choice undone, on the image that shows that choice."""
    runner, roles, trials = _Trials(results), results.plan.images.roles, []
    seen_on = {name: roles[choice.seen_on] for name, choice in runner.closest.choices.items()}
    for image in dict.fromkeys([roles["lena"], *seen_on.values()]):
        for key in _keys(columns, image):
            names = [name for name in runner.bearing(*key) if seen_on[name] == image]
            trials += [runner.trial(undone, *key) for undone in (NOTHING, *names, EVERYTHING)]
    return trials


def one_image(
    results: Results, scope: Scope, columns: Columns, protocol: dict[str, str], **_: Any
) -> list[dict[str, Any]]:
    runner = _Trials(results, **protocol)
    return [runner.trial(NOTHING, *key) for key in _keys(columns, *scope.images)]


def joined(results: Results) -> list[dict[str, str]]:
    return [row for part in results.uses for row in results.rows(part)]


def cells(results: Results, columns: Columns, **_: Any) -> list[dict[str, Any]]:
    """Return each printed cell beside both readings."""
    runner, rows = _Trials(results), []
    for image in results.plan.images.main:
        for column, _image, noise in _keys(columns, image):
            literal, closest = (
                runner.trial(u, column, image, noise) for u in (EVERYTHING, NOTHING)
            )
            rows += [
                {
                    "metric": metric,
                    "image": image,
                    "noise": noise.label,
                    "family": noise.impulses,
                    "column": column,
                    "published": printed_cells(metric)[image, noise.name, column],
                    "literal": literal[metric],
                    "closest": closest[metric],
                    "hindsight": closest[metric],  # deprecated; kept for users' scripts
                    "choices": closest["choices"],
                    "params": closest["params"],
                }
                for metric in ("psnr", "mae")
                if (image, noise.name, column) in printed_cells(metric)
            ]
    return sorted(rows, key=lambda row: row["metric"] != "psnr")


def _keys(columns: Columns, image: str) -> Iterable[tuple[str, str, Noise]]:
    return [(column, image, noise) for column, noises in columns.items() for noise in noises]
