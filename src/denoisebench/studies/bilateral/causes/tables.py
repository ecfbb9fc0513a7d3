"""The tables of what happens when one choice of the closest reading is undone."""

from __future__ import annotations

from typing import TYPE_CHECKING

from denoisebench.jobs.results import Results
from denoisebench.render.table import Entry, Row, Table, rows_of
from denoisebench.studies.bilateral.causes.trials import (
    EVERYTHING,
    NOTHING,
    TRIAL_CELL,
    read_trials,
)
from denoisebench.studies.bilateral.printed import FAMILY_LETTERS, FAMILY_NOTE, PSNR_TOLERANCE

if TYPE_CHECKING:
    from pandas import DataFrame

_NOTES = [FAMILY_NOTE, "Parameters are tuned against the clean image, unless a choice fixes them."]


def worth(results: Results) -> Table:
    trials, rows = read_trials(results).dropna(subset="gap"), []
    for name, choice in results.plan.config["choices"].items():
        if len(undone := trials[trials.undone == name]):
            sides = trials[trials.undone == NOTHING].merge(undone[TRIAL_CELL]), undone
            entries = [Entry(count, 0) for count in (len(undone), *(s.met.sum() for s in sides))]
            keys = choice["label"], choice["fitted_on"], results.title(undone.image.iloc[0])
            rows.append(Row(keys, entries + [Entry(_rms_gap(side)) for side in sides]))
    columns = ["Cells", "Met", "Met, undone", "RMS gap", "RMS gap, undone"]
    notes = [f"Over the cells that a choice bears on. Met is within {PSNR_TOLERANCE} dB.", *_NOTES]
    return Table(("Choice", "Fitted on", "Undone on"), columns, rows, notes)


def effects(results: Results) -> Table:
    trials = read_trials(results)
    closest = trials[trials.undone == NOTHING].set_index(TRIAL_CELL).psnr.rename("closest")
    undone = trials[trials.undone != NOTHING].join(closest, on=TRIAL_CELL)
    return _by_choice(results, undone.assign(gap=undone.psnr - undone.closest))


def gaps(results: Results) -> Table:
    return _by_choice(results, read_trials(results).dropna(subset="gap"))


def _by_choice(results: Results, trials: DataFrame) -> Table:
    """Return the mean `gap` of each column, by noise family and undone choice."""
    labels = {NOTHING: "Nothing: the closest reading"} | _labels(results)
    labels[EVERYTHING] = "Everything: the literal reading"
    lena, columns = results.plan.images.roles["lena"], trials.column.unique()
    shown = trials[(trials.image == lena) | ~trials.undone.isin([NOTHING, EVERYTHING])]
    for undone, image in shown[shown.image != lena].groupby("undone").image.last().items():
        labels[undone] += f" (on {results.title(image)})"
    means = shown.pivot_table("gap", ["family", "undone"], "column").reindex(columns=columns)
    order = [(f, undone) for f in FAMILY_LETTERS for undone in labels if (f, undone) in means.index]
    rows = rows_of(means.loc[order].rename(FAMILY_LETTERS, level=0).rename(labels, level=1))
    notes = [
        f"Each row undoes one choice, on {results.title(lena)} unless it names another image.",
        "A blank is a column that the choice does not bear on.",
        *_NOTES,
    ]
    return Table(("Noise", "Choice"), list(map(results.heading, columns)), rows, notes)


def chosen(results: Results) -> Table:
    trials, labels, rows = read_trials(results).dropna(subset="gap"), _labels(results), []
    on_lena = trials[trials.image == "lena"].sort_values("family", kind="stable")
    for (family, column), group in on_lena.groupby(["family", "column"], sort=False):
        literal, closest = (group[group.undone == each] for each in (EVERYTHING, NOTHING))
        departures = "; ".join(labels[name] for name in closest.choices.iloc[0].split()) or "None"
        keys = FAMILY_LETTERS[family], results.heading(column), departures
        rows.append(Row(keys, [Entry(_rms_gap(literal)), Entry(_rms_gap(closest))]))
    return Table(("Noise", "Column", "Departures"), ["Literal", "Closest"], rows, _NOTES)


def _labels(results: Results) -> dict[str, str]:
    choices = results.plan.config["choices"]
    return {name: choice["label"] for name, choice in choices.items() if choice}


def _rms_gap(trials: DataFrame) -> float:
    return (trials.gap**2).mean() ** 0.5
