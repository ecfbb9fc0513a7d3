"""The tables of what each choice does, and of the reading that the rule picks."""

import math

from denoisebench.experiment.results import Results
from denoisebench.render.table import Entry, Row, Table
from denoisebench.studies.bilateral.causes.choices import FAMILIES, LABELS
from denoisebench.studies.bilateral.causes.effects import Means, mean_changes, mean_differences
from denoisebench.studies.bilateral.causes.selection import candidate_fits, select
from denoisebench.studies.bilateral.causes.trials import Trial, read_trials
from denoisebench.studies.bilateral.printed import printed_cells

FAMILY_NOTE = "G is Gaussian noise; I and U add salt and pepper or uniform impulses."


def effects(results: Results) -> Table:
    trials = read_trials(results.rows("causes_trials"))
    return _by_choice(results, trials, mean_changes(trials))


def gaps(results: Results) -> Table:
    trials = read_trials(results.rows("causes_trials"))
    return _by_choice(results, trials, mean_differences(trials, printed_cells()))


def _by_choice(results: Results, trials: list[Trial], means: Means) -> Table:
    columns = list(dict.fromkeys(trial.column for trial in trials))
    rows = [
        Row((FAMILIES[family], label), [Entry(found.get(name, math.nan)) for name in columns])
        for (family, label), found in means.items()
    ]
    notes = [
        f"On {results.title(trials[0].image)}, over the levels of each noise family.",
        FAMILY_NOTE,
        "A blank is not measured.",
        "Parameters are tuned against the clean image.",
    ]
    return Table(("Noise", "Choice"), list(map(results.heading, columns)), rows, notes)


def chosen(results: Results) -> Table:
    trials, rows = read_trials(results.rows("causes_trials")), []
    fits = candidate_fits(trials, printed_cells())
    for (column, family), fit in select(trials, printed_cells()).items():
        literal = next(each for each in fits[column, family] if not each.choices)
        departures = "; ".join(LABELS[name] for name in fit.choices) or "None"
        keys = FAMILIES[family], results.heading(column), departures
        rows.append(Row(keys, [Entry(literal.gap), Entry(fit.gap)]))
    return Table(("Noise", "Column", "Departures"), ["Literal", "Closest"], rows, [FAMILY_NOTE])
