"""All filters in order of their mean PSNR."""

import numpy as np

from denoisebench.experiment.conditions import FAMILIES
from denoisebench.experiment.plan import Scope
from denoisebench.experiment.results import Results
from denoisebench.experiment.uncertainty import interval
from denoisebench.render.table import Entry, Row, Table, embolden_best


def ranked(results: Results, scope: Scope) -> dict[str, float]:
    """Each setting's mean PSNR over the cells and the further seeds, best first."""
    means = {
        setting: float(np.mean([results.seed_scores(setting, *cell) for cell in scope.cells]))
        for setting in scope.settings
    }
    return dict(sorted(means.items(), key=lambda item: -item[1]))


def ranking(results: Results, scope: Scope) -> Table:
    order = list(ranked(results, scope))
    scores = np.array([[results.seed_scores(s, *cell) for cell in scope.cells] for s in order])
    per_cell = scores.mean(axis=2)
    kinds = np.array([noise.impulses for _, noise in scope.cells])
    families = [kind for kind in FAMILIES if kind in kinds]
    rows = []
    for index, setting in enumerate(order):
        overall = interval(scores[index].mean(axis=0))
        spread = overall.high - overall.mean if overall.high > overall.mean else float("nan")
        entries = [Entry(overall.mean), Entry(spread, 3)]
        entries += [Entry(per_cell[index, kinds == kind].mean()) for kind in families]
        entries.append(Entry(np.sum(per_cell[index] == per_cell.max(axis=0)), 0))
        rows.append(Row((str(index + 1), results.heading(setting)), entries))
    columns = ["Mean", "95% ±", *(FAMILIES[kind] for kind in families), "Cells won"]
    for column in (0, *range(2, len(columns))):
        embolden_best([row.entries[column] for row in rows])
    seeds = results.plan.protocol.further_seeds
    notes = [f"Scored on {f'{seeds} further noise seeds' if seeds else 'the first seed'}."]
    if flagged := [results.title(image) for image in scope.images if results.image_status(image)]:
        notes.append(f"Includes {', '.join(flagged[:3])}.")
    return Table(("Rank", "Filter"), columns, rows, notes)
