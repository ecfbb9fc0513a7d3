"""Tuners compared at equal numbers of evaluations."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from itertools import count, product
from typing import Any

import numpy as np

from denoisebench.experiment.conditions import Tuner
from denoisebench.experiment.tuning.colony import bee_colony, random_search
from denoisebench.experiment.tuning.search import Search, best_of
from denoisebench.experiment.tuning.tune import explore, new_search
from denoisebench.jobs.results import Results
from denoisebench.jobs.sweeps import filter_of
from denoisebench.plans.plan import Scope

_TUNERS: dict[str, Callable[[Search, int, int], list[float]]] = {
    "IABC": bee_colony,
    "ABC": partial(bee_colony, improved=False),
    "random search": random_search,
}


def race(results: Results, scope: Scope, budget: int, seeds: int) -> list[dict[str, Any]]:
    """The best PSNR so far, beside the optimum that the grid's own tuner finds."""
    [(image, noise)], rows = scope.cells, []
    clean, noisy = results.clean(image), results.noisy(image, noise)
    marks = sorted({*range(5, budget, 5), budget})
    for name in scope.settings:
        setting = results.plan.settings[name]
        declared, procedure = filter_of(setting), setting.procedures[noise.impulses]
        walk: Tuner = "grid" if procedure.tuner == "grid" else "descent"
        # One memory serves all runs: a point scores the same whoever asks.
        search = new_search(declared, procedure, clean, noisy)
        optimum = explore(search, replace(procedure, tuner=walk, refine=True)).best.score.psnr
        progress = [("grid", 0, *point) for point in _even_grids(search, budget)]
        for (tuner, run), seed in product(_TUNERS.items(), range(seeds)):
            best = np.maximum.accumulate(run(search, budget, seed))
            progress += [(tuner, seed, mark, best[min(mark, len(best)) - 1]) for mark in marks]
        rows += [
            {"setting": name, "tuner": tuner, "seed": seed, "evaluations": evaluations}
            | {"psnr": f"{psnr:.4f}", "grid_optimum": f"{optimum:.4f}"}
            for tuner, seed, evaluations, psnr in progress
        ]
    return rows


def _even_grids(search: Search, budget: int) -> list[tuple[int, float]]:
    """The size and best PSNR of grids with 1, 2, 3... evenly spread values per axis."""
    found: list[tuple[int, float]] = []
    for side in count(1):
        size = side ** len(search.axes)
        if size > budget or (side > 1 and not search.axes):
            return found
        shares = (np.arange(side) + 0.5) / side
        places = product(*((shares * axis.last).tolist() for axis in search.axes))
        found.append((size, best_of(search.visit(places, "grid")).score.psnr))
    return found
