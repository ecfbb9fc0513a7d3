"""The tables of what happens when one choice of the closest reading is undone."""

import math
from collections import defaultdict
from collections.abc import Iterable, Mapping
from statistics import fmean

from denoisebench.jobs.results import Results
from denoisebench.render.table import Entry, Row, Table
from denoisebench.studies.bilateral.causes.trials import EVERYTHING, NOTHING, Ablation, read_trials
from denoisebench.studies.bilateral.printed import (
    FAMILY_LETTERS,
    FAMILY_NOTE,
    PSNR_TOLERANCE,
    meets,
    printed_cells,
)

_NOTES = [FAMILY_NOTE, "Parameters are tuned against the clean image, unless a choice fixes them."]


def worth(results: Results) -> Table:
    trials, rows = _printed(read_trials(results)), []
    closest = {trial.cell: trial for trial in trials if trial.undone == NOTHING}
    for name, choice in results.plan.config["choices"].items():
        if undone := [trial for trial in trials if trial.undone == name]:
            sides = [closest[trial.cell] for trial in undone], undone
            met = [sum(meets(t.psnr, printed_cells()[t.cell]) for t in side) for side in sides]
            entries = [Entry(count, 0) for count in (len(undone), *met)]
            keys = choice["label"], choice["fitted_on"], results.title(undone[0].image)
            rows.append(Row(keys, entries + [Entry(_rms_gap(side)) for side in sides]))
    columns = ["Cells", "Met", "Met, undone", "RMS gap", "RMS gap, undone"]
    notes = [f"Over the cells that a choice bears on. Met is within {PSNR_TOLERANCE} dB.", *_NOTES]
    return Table(("Choice", "Fitted on", "Undone on"), columns, rows, notes)


def effects(results: Results) -> Table:
    trials = read_trials(results)
    closest = {trial.cell: trial.psnr for trial in trials if trial.undone == NOTHING}
    return _by_choice(results, [trial for trial in trials if trial.undone != NOTHING], closest)


def gaps(results: Results) -> Table:
    return _by_choice(results, _printed(read_trials(results)), printed_cells())


def _by_choice(
    results: Results, trials: list[Ablation], other: Mapping[tuple[str, ...], float]
) -> Table:
    """The mean over a family's levels of the trials' PSNR minus `other`."""
    labels = {NOTHING: "Nothing: the closest reading"} | _labels(results)
    labels[EVERYTHING] = "Everything: the literal reading"
    lena, columns = results.plan.images.roles["lena"], list(dict.fromkeys(t.column for t in trials))
    found: dict[tuple[str, str], dict[str, list[float]]] = defaultdict(lambda: defaultdict(list))
    for trial in trials:
        if trial.image == lena or trial.undone not in (NOTHING, EVERYTHING):
            found[trial.family, trial.undone][trial.column].append(trial.psnr - other[trial.cell])
    elsewhere = {
        trial.undone: f" (on {results.title(trial.image)})"
        for trial in trials
        if trial.image != lena and trial.undone not in (NOTHING, EVERYTHING)
    }
    rows = [
        Row(
            (letter, label + elsewhere.get(undone, "")),
            [Entry(fmean(found[family, undone].get(column, [math.nan]))) for column in columns],
        )
        for family, letter in FAMILY_LETTERS.items()
        for undone, label in labels.items()
        if (family, undone) in found
    ]
    notes = [
        f"Each row undoes one choice, on {results.title(lena)} unless it names another image.",
        "A blank is a column that the choice does not bear on.",
        *_NOTES,
    ]
    return Table(("Noise", "Choice"), list(map(results.heading, columns)), rows, notes)


def chosen(results: Results) -> Table:
    groups, labels, rows = defaultdict(list), _labels(results), []
    for trial in _printed(read_trials(results)):
        if trial.image == "lena":
            groups[FAMILY_LETTERS[trial.family], trial.column, trial.undone].append(trial)
    for letter, column, undone in sorted(groups, key=lambda key: key[0]):
        if undone == NOTHING:
            literal, closest = (groups[letter, column, each] for each in (EVERYTHING, NOTHING))
            departures = "; ".join(labels[name] for name in closest[0].choices.split()) or "None"
            keys = letter, results.heading(column), departures
            rows.append(Row(keys, [Entry(_rms_gap(literal)), Entry(_rms_gap(closest))]))
    return Table(("Noise", "Column", "Departures"), ["Literal", "Closest"], rows, _NOTES)


def _labels(results: Results) -> dict[str, str]:
    choices = results.plan.config["choices"]
    return {name: choice["label"] for name, choice in choices.items() if choice}


def _printed(trials: list[Ablation]) -> list[Ablation]:
    return [trial for trial in trials if trial.cell in printed_cells()]


def _rms_gap(trials: Iterable[Ablation]) -> float:
    return math.sqrt(fmean((trial.psnr - printed_cells()[trial.cell]) ** 2 for trial in trials))
