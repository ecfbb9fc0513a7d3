"""All filters in order of their mean PSNR."""

import json
import math
from statistics import fmean
from typing import Any

import numpy as np
from numpy.typing import NDArray

from denoisebench.experiment.conditions import FAMILIES, Noise
from denoisebench.experiment.uncertainty import gains, interval
from denoisebench.jobs.results import Results
from denoisebench.metrics import psnr
from denoisebench.plans.plan import Scope
from denoisebench.render.table import Entry, Row, Table, embolden_best
from denoisebench.studies.benchmark.quoted import quotes, sources
from denoisebench.studies.benchmark.timing import milliseconds

_FEWEST_IMAGES = 8
"""For an interval over images."""
_OVER_SEEDS, _LEAD, _OVER_IMAGES, _TIME = "95% ±", "Lead", "Lead 95% ±", "ms per call"


def ranked(results: Results, scope: Scope) -> dict[str, float]:
    """Each setting's mean PSNR over the cells and the further seeds, best first."""
    means = {setting: float(each.mean()) for setting, each in _psnrs(results, scope).items()}
    return dict(sorted(means.items(), key=lambda item: -item[1]))


def best_baseline(results: Results, scope: Scope) -> str:
    return next(s for s in ranked(results, scope) if results.plan.settings[s].basis != "user")


def ranking(results: Results, scope: Scope) -> Table:
    """With times if the output uses timings, which differ from run to run."""
    plan, order, psnrs = results.plan, list(ranked(results, scope)), _psnrs(results, scope)
    rival = best_baseline(results, scope) if len(scope.images) >= _FEWEST_IMAGES else ""
    groups, times = _groups(scope, by_level=plan.benchmark), milliseconds(results)
    per_cell = {setting: psnrs[setting].mean(axis=2) for setting in order}
    best_per_cell = np.max(list(per_cell.values()), axis=0)

    def entries(setting: str) -> dict[str, Entry]:
        cells = per_cell[setting]
        found = {"Mean": Entry(cells.mean())}
        found[_OVER_SEEDS] = Entry(_half_width(psnrs[setting].mean(axis=(0, 1))), 3)
        for name, noises in groups.items():
            found[name] = Entry(cells[:, [noise in noises for noise in scope.noises]].mean())
        found["Cells won"] = Entry(np.sum(cells == best_per_cell), 0)
        ssims = (results.records[setting, *cell]["ssim"] for cell in scope.cells)
        found["SSIM"] = Entry(fmean(ssims), 4)
        if rival:
            lead = gains(cells, per_cell[rival]).mean(axis=1)
            found[_LEAD] = Entry(math.nan if setting == rival else lead.mean())
            found[_OVER_IMAGES] = Entry(_half_width(lead))
        if times:
            found[_TIME] = Entry(times.get(setting, math.nan), 1)
        if plan.training:
            found["Mean"].on_edge = any(results.search(setting, *c)["edges"] for c in scope.cells)
        return found

    measured = [entries(setting) for setting in order]
    columns = list(measured[0])
    for name in ("Mean", *groups, "Cells won", "SSIM"):
        embolden_best([row[name] for row in measured])
    rows = [
        Row((str(rank), results.heading(s), mode(results, scope, s)), list(row.values()))
        for rank, (s, row) in enumerate(zip(order, measured, strict=True), start=1)
    ]
    quoted, spans = quotes(plan, scope.noises), {"Mean": scope.noises} | groups
    for quote in quoted:
        means = {c: fmean(quote.psnr.get(n, math.nan) for n in spans[c]) for c in spans}
        blanks_or_means = [Entry(means.get(name, math.nan)) for name in columns]
        rows.append(Row(("", quote.method, "quoted"), blanks_or_means))

    notes = _notes(results, scope, rival, bool(times)) + [sources(quoted)] * bool(quoted)
    idle = [name for name in FAMILIES.values() if groups.get(name) == scope.noises]
    idle += [_OVER_SEEDS] * (not any(row[_OVER_SEEDS].number for row in measured))
    return Table(("Rank", "Filter", "Mode"), columns, rows, notes, tuple(idle) * plan.benchmark)


def mode(results: Results, scope: Scope, setting: str) -> str:
    """What a method knows beyond the noisy image."""
    if results.plan.settings[setting].outside:
        return "outside"
    searches = [results.search(setting, *cell) for cell in scope.cells]
    told, tuned = any(each["told"] for each in searches), any(each["axes"] for each in searches)
    return ", ".join(["told"] * told + ["tuned"] * tuned) or "blind"


def scores(results: Results, scope: Scope) -> list[dict[str, Any]]:
    """A row for each image, noise level and filter, on the first seed."""
    rows = []
    for setting in scope.settings:
        knows = mode(results, scope, setting)
        for image, noise in scope.cells:
            record = results.records[setting, image, noise]
            rows.append(
                {"setting": setting, "image": image, "noise": noise.name, "mode": knows}
                | {"psnr": record["psnr"], "ssim": record["ssim"], "mae": record["mae"]}
                | {"params": json.dumps(record["params"], sort_keys=True)}
            )
    return rows


def _psnrs(results: Results, scope: Scope) -> dict[str, NDArray[np.float64]]:
    """By image, noise level and seed."""

    def of(setting: str, image: str, noise: Noise) -> list[float]:
        first = [results.records[setting, image, noise]["psnr"]]
        return results.seed_scores(setting, image, noise) if seeds else first

    seeds, shape = _seeds(results, scope), (len(scope.images), len(scope.noises), -1)
    return {s: np.reshape([of(s, *cell) for cell in scope.cells], shape) for s in scope.settings}


def _seeds(results: Results, scope: Scope) -> int:
    """All are scored on the same noisy images, and a folder of results has seen only the first."""
    outside = any(results.plan.settings[setting].outside for setting in scope.settings)
    return 0 if outside else results.plan.protocol.further_seeds


def _groups(scope: Scope, by_level: bool) -> dict[str, tuple[Noise, ...]]:
    """The noise levels behind each further column of PSNR."""
    families = {
        name: noises
        for kind, name in FAMILIES.items()
        if (noises := tuple(n for n in scope.noises if n.impulses == kind and not n.real))
    }
    if by_level and len(families) == 1 and len(scope.noises) > 1:
        return families | {noise.label: (noise,) for noise in scope.noises}
    return families


def _half_width(values: NDArray[np.float64]) -> float:
    found = interval(values)
    return found.high - found.mean if found.high > found.mean else math.nan


def _notes(results: Results, scope: Scope, rival: str, timed: bool) -> list[str]:
    seeds, notes = _seeds(results, scope), []
    if scope.noises[0].real:
        pairs = (
            (results.clean(image), results.noisy(image, noise)) for image, noise in scope.cells
        )
        notes.append(f"The noisy images have {fmean(psnr(*pair) for pair in pairs):.2f} dB.")
    elif seeds:
        notes.append(f"Scored on {seeds} further noise seeds; SSIM on the first.")
    else:
        notes.append("Scored on the first seed.")
    if rival:
        notes.append(
            f"Lead: over the best baseline, {results.heading(rival)}, with its paired interval "
            f"over the {len(scope.images)} images."
        )
    if any(results.plan.settings[setting].outside for setting in scope.settings):
        notes.append("Outside: made elsewhere, so what it knew and its time are not known here.")
    if timed:
        notes.append(f"Time: CPU time on {results.title(scope.images[0])}.")
    if results.shipped:
        notes.append(
            "The baselines' results are those shipped with the package; their times are from "
            "another machine."
        )
    if flagged := [results.title(image) for image in scope.images if results.image_status(image)]:
        notes.append(f"Includes {', '.join(flagged[:3])}.")
    return notes
