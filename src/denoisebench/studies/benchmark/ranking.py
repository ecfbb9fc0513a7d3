"""All filters in order of their mean PSNR."""

from __future__ import annotations

import math
from statistics import fmean
from typing import TYPE_CHECKING

from numpy.typing import ArrayLike

from denoisebench.experiment.conditions import FAMILIES, Noise
from denoisebench.experiment.frame import by_method, common_seeds, first_seed, modes_of
from denoisebench.experiment.uncertainty import gains, interval
from denoisebench.filters.registry import built_in_filters
from denoisebench.jobs.results import Results
from denoisebench.metrics import psnr
from denoisebench.plans.plan import Scope
from denoisebench.render.table import Entry, Row, Table, embolden_best
from denoisebench.studies.benchmark.quoted import quotes, sources
from denoisebench.studies.benchmark.timing import CALLS, milliseconds

if TYPE_CHECKING:
    from pandas import DataFrame

_FEWEST_IMAGES = 8
"""For an interval over images."""
_OVER_SEEDS, _LEAD, _OVER_IMAGES, _TIME = "95% ±", "Lead", "Lead 95% ±", "ms per call"
_DIGITS = {_OVER_SEEDS: 3, "Cells won": 0, "SSIM": 4, _TIME: 1}


def ranked(results: Results, scope: Scope) -> dict[str, float]:
    """Return each setting's mean PSNR over the cells and the further seeds, best first."""
    means = common_seeds(results.scores(scope)).groupby("method", sort=False).psnr.mean()
    return means.sort_values(ascending=False, kind="stable").to_dict()


def best_baseline(results: Results, scope: Scope) -> str:
    """Return the name of the best built-in filter, or "" if the scope has none."""
    return next((s for s in ranked(results, scope) if results.plan.settings[s].basis != "user"), "")


def ranking(results: Results, scope: Scope) -> Table:
    """Rank the settings. Times, which differ from run to run, show if the output uses timings."""
    plan, frame, times = results.plan, results.scores(scope), milliseconds(results)
    rival = best_baseline(results, scope) if len(scope.images) >= _FEWEST_IMAGES else ""
    groups, scored = _groups(scope, by_level=plan.benchmark), common_seeds(frame)
    cells = by_method(scored, "psnr")[list(ranked(results, scope))]

    summary = cells.mean().to_frame("Mean")
    summary[_OVER_SEEDS] = by_method(scored, "psnr", ["seed"]).apply(_half_width)
    for name, noises in groups.items():
        summary[name] = cells[cells.index.isin([each.name for each in noises], "noise")].mean()
    summary["Cells won"] = cells.eq(cells.max(axis=1), axis=0).sum()
    summary["SSIM"] = first_seed(frame).groupby("method").ssim.mean()
    if rival:
        leads = cells.drop(columns=rival).apply(gains, args=(cells[rival],)).groupby("image").mean()
        summary[_LEAD], summary[_OVER_IMAGES] = leads.mean(), leads.apply(_half_width)
    if times:
        summary[_TIME] = summary.index.map(times)

    mode, on_edge = modes(results, scope), set(frame.method[frame.on_edge != ""])
    rows, columns = [], list(summary)
    for rank, (setting, numbers) in enumerate(summary.iterrows(), start=1):
        entries = [Entry(numbers[name], _DIGITS.get(name, 2)) for name in columns]
        entries[0].on_edge = bool(plan.training) and setting in on_edge
        rows.append(Row((str(rank), results.heading(setting), mode[setting]), entries))
    for name in ("Mean", *groups, "Cells won", "SSIM"):
        embolden_best([row.entries[columns.index(name)] for row in rows])
    quoted, spans = quotes(plan, scope.noises), {"Mean": scope.noises} | groups
    for quote in quoted:
        means = {c: fmean(quote.psnr.get(n, math.nan) for n in spans[c]) for c in spans}
        blanks_or_means = [Entry(means.get(name, math.nan)) for name in columns]
        rows.append(Row(("", quote.method, "quoted"), blanks_or_means))

    notes = _notes(results, scope, scored.seed.max(), rival, bool(times))
    notes += [sources(quoted)] * bool(quoted)
    idle = [name for name in FAMILIES.values() if groups.get(name) == scope.noises]
    idle += [_OVER_SEEDS] * bool(summary[_OVER_SEEDS].isna().all())
    return Table(("Rank", "Filter", "Mode"), columns, rows, notes, tuple(idle) * plan.benchmark)


def modes(results: Results, scope: Scope) -> dict[str, str]:
    outside = (name for name in scope.settings if results.plan.settings[name].outside)
    return modes_of(results.scores(scope), outside)


def scores(results: Results, scope: Scope) -> DataFrame:
    """Return a row for each filter, image and noise level, on the first seed."""
    rows = first_seed(results.scores(scope))
    rows = rows.assign(setting=rows.method, mode=rows.method.map(modes(results, scope)))
    return rows[["setting", "image", "noise", "mode", "psnr", "ssim", "mae", "params"]]


def _groups(scope: Scope, by_level: bool) -> dict[str, tuple[Noise, ...]]:
    """Return the noise levels behind each further column of PSNR."""
    families = {
        name: noises
        for kind, name in FAMILIES.items()
        if (
            noises := tuple(
                n for n in scope.noises if n.impulses == kind and not (n.real or n.model)
            )
        )
    }
    each_level = by_level and len(families) == 1 and len(scope.noises) > 1
    return families | {noise.label: (noise,) for noise in scope.noises if each_level or noise.model}


def _half_width(values: ArrayLike) -> float:
    found = interval(values)
    return found.high - found.mean if found.high > found.mean else math.nan


def _notes(results: Results, scope: Scope, seeds: int, rival: str, timed: bool) -> list[str]:
    notes = []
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
    notes += [
        f"Your {name} takes the place of the built-in filter of that name; rename it to rank both."
        for name in scope.settings
        if name in built_in_filters() and results.plan.settings[name].basis == "user"
    ]
    if timed:
        where = f"{results.title(scope.images[0])} under {scope.noises[-1].label}"
        notes.append(f"Time: median wall time of {CALLS} calls on {where}.")
    if results.shipped:
        notes.append(
            "The baselines' results are those shipped with the package; their times are from "
            "another machine."
        )
    if flagged := [results.title(image) for image in scope.images if results.image_status(image)]:
        notes.append(f"Includes {', '.join(flagged[:3])}.")
    return notes
