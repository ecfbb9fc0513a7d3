"""How far tuned values are from the optimum that an independent search finds, and what they cost.

    python -m benchmarks.tuning [--images SET] [--crop SIDE] [--cells N | --all] [SETTING ...]

Nelder-Mead starts from the tuned point and moves the real parameters freely, also beyond the
grid, on the whole image. It starts again from each neighbouring value of a discrete parameter.
"""

import argparse
import random
import sys
import time
from typing import Any

import numpy as np
from scipy.optimize import minimize

from denoisebench.core.errors import InputError
from denoisebench.experiment.conditions import Cell, Setting
from denoisebench.experiment.corruption import corrupt, noise_seed
from denoisebench.experiment.tuning.objective import Objective
from denoisebench.experiment.tuning.search import Search
from denoisebench.experiment.tuning.tune import tune
from denoisebench.jobs.images import clean_image
from denoisebench.jobs.sweeps import filter_of
from denoisebench.plans.plan import Plan
from denoisebench.render.table_formats import markdown_rows
from denoisebench.workflow.planning import load_config, make_plan


def gap(search: Search, objective: Objective) -> float:
    declared, tuned = search.declared, search.best.params
    real = [axis.name for axis in search.axes if axis.continuous]

    def loss(logs: Any, fixed: dict[str, Any]) -> float:
        try:
            point = declared.check(fixed | dict(zip(real, np.exp(logs), strict=True)))
        except InputError:
            return 0.0
        return -objective([point])[0].psnr

    def polish(start: dict[str, Any], calls: int) -> float:
        logs = np.log([max(start[name], 1.0 * (start[name] == 0)) for name in real])
        if not real:
            return -loss(logs, start)
        simplex = np.vstack([logs, logs - 0.3 * np.eye(len(real))])
        options = {
            "initial_simplex": simplex,
            "maxfev": calls * len(real),
            "fatol": 0.002,
            "xatol": 1,
        }
        return -minimize(loss, logs, (start,), "Nelder-Mead", options=options).fun

    found = [search.best.score.psnr, polish(tuned, 15)]
    for axis in (axis for axis in search.axes if not axis.continuous):
        place = axis.values.index(tuned[axis.name])
        for value in axis.values[max(0, place - 1) : place] + axis.values[place + 1 : place + 2]:
            found.append(polish(tuned | {axis.name: value}, 6))
    return max(found) - found[0]


def measure(plan: Plan, name: str, cell: Cell) -> tuple[float, float]:
    """The gap in dB, and the CPU time of tuning over that of one call of the tuned filter."""
    (image, noise), setting = cell, plan.settings[name]
    declared, procedure = filter_of(setting), setting.procedures[noise.impulses].at(noise)
    clean = clean_image(plan, image)
    noisy = corrupt(clean, image, noise, plan.protocol).image
    start = time.process_time()
    search = tune(
        declared, procedure, clean, noisy, noise_seed(plan.protocol.seed, image, noise, -1)
    )
    tuning, objective = (
        time.process_time() - start,
        Objective(declared, clean, noisy, procedure.border),
    )
    found = gap(search, objective)
    start = time.process_time()
    objective([search.best.params])
    return found, tuning / (time.process_time() - start)


def all_cells(plan: Plan, name: str) -> list[Cell]:
    jobs = (
        cells for (slug, _), cells in plan.sweeps().items() if plan.setting_at(slug).name == name
    )
    return [cell for job in jobs for cell in job]


def spread_cells(plan: Plan, name: str, count: int) -> list[Cell]:
    """Evenly spread noise levels, each on a random image. The setting's name is the seed."""
    cells, choose = all_cells(plan, name), random.Random(name).choice
    noises = sorted({noise for _, noise in cells})
    indices = np.unique(np.linspace(0, len(noises) - 1, count).round().astype(int))
    return [choose([cell for cell in cells if cell[1] == noises[index]]) for index in indices]


def tuners_of(setting: Setting) -> set[str]:
    """The tuners that have something to tune in this setting."""
    grid = filter_of(setting).grid
    return {
        procedure.tuner
        for procedure in setting.procedures.values()
        if any(len(values) > 1 for values in (grid | procedure.grid).values())
    } - {"defaults"}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("settings", nargs="*", help="by default all that a run tunes")
    parser.add_argument("--images", default="paper", help="a set, such as bundled or kodak24")
    parser.add_argument("--crop", type=int, help="use only a central square of this side")
    parser.add_argument("--cells", type=int, default=9, help="how many for each setting")
    parser.add_argument("--all", action="store_true", help="every cell of each setting")
    arguments = parser.parse_args()
    config = load_config({"images": arguments.images, "crop": arguments.crop, "benchmark": False})
    plan = make_plan(config)
    settings = (plan.setting_at(slug) for slug, _ in plan.sweeps())
    swept = {setting.name: tuners for setting in settings if (tuners := tuners_of(setting))}
    if unknown := set(arguments.settings) - set(swept):
        parser.error(f"no run tunes {', '.join(sorted(unknown))}; choose from {', '.join(swept)}")
    rows = [["Setting", "Mean gap, dB", "Largest gap, dB", "Cells above 0.05", "Cost, calls"]]
    inexhaustive: list[float] = []
    for name in arguments.settings or swept:
        cells = (
            all_cells(plan, name) if arguments.all else spread_cells(plan, name, arguments.cells)
        )
        gaps, costs = np.transpose([measure(plan, name, cell) for cell in cells])
        if swept[name] != {"grid"}:
            inexhaustive.extend(gaps)
        above = f"{np.sum(gaps > 0.05)} of {len(gaps)}"
        rows.append(
            [name, f"{gaps.mean():.3f}", f"{gaps.max():.3f}", above, f"{np.median(costs):.0f}"]
        )
        print(name, gaps.round(3), costs.round(), file=sys.stderr)
    print(markdown_rows(rows, text_columns=1), end="")
    if inexhaustive:
        print(
            f"\nIn the {len(inexhaustive)} cells tuned by descent or colony, the 95th percentile "
            f"of the gap is {np.percentile(inexhaustive, 95):.3f} dB."
        )


if __name__ == "__main__":
    main()
