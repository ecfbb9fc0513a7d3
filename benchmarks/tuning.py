"""How far the pipeline's tuned values are from the optimum that an independent search finds.

    python -m benchmarks.tuning [SETTING ...]      # after a run on the papers' images

Nelder-Mead starts from the tuned point and moves the real parameters freely, also beyond the
grid, on the whole image. It starts again from each neighbouring value of a discrete parameter.
"""

import sys
from typing import Any

import numpy as np
from scipy.optimize import minimize

from denoisebench.core.errors import InputError
from denoisebench.experiment.plan import Cell
from denoisebench.experiment.results import Results
from denoisebench.experiment.sweeps import filter_of
from denoisebench.experiment.tuning.objective import Objective
from denoisebench.experiment.tuning.tune import new_search
from denoisebench.render.table_formats import markdown_rows
from denoisebench.studies.benchmark.outputs import ranking_scope
from denoisebench.workflow.planning import load_config, make_plan


def gap(results: Results, name: str, cell: Cell) -> float:
    setting, record = results.plan.settings[name], results.records[name, *cell]
    declared, clean, noisy = filter_of(setting), results.clean(cell[0]), results.noisy(*cell)
    axes = new_search(declared, setting.methods[cell[1].impulses], clean, noisy).axes
    objective, tuned = Objective(declared, clean, noisy), record["params"]
    real = [axis.name for axis in axes if axis.continuous]

    def loss(logs: Any, fixed: dict[str, Any]) -> float:
        try:
            return -objective([declared.check(fixed | dict(zip(real, np.exp(logs), strict=True)))])[
                0
            ].psnr
        except InputError:
            return 0.0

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

    found = [record["psnr"], polish(tuned, 15)]
    for axis in (axis for axis in axes if not axis.continuous):
        place = axis.values.index(tuned[axis.name])
        for value in axis.values[max(0, place - 1) : place] + axis.values[place + 1 : place + 2]:
            found.append(polish(tuned | {axis.name: value}, 6))
    return max(found) - record["psnr"]


def main() -> None:
    config = load_config()
    plan = make_plan(config, may_download=False)
    scope = ranking_scope(plan, config)
    results = Results(plan, [scope])
    # Each noise level once, with the images taking turns.
    cells = [
        (scope.images[(n + n // 3) % len(scope.images)], x) for n, x in enumerate(scope.noises)
    ]
    rows = [["Setting", "Mean gap, dB", "Largest gap, dB", "Cells above 0.05"]]
    for name in sys.argv[1:] or scope.settings:
        gaps = np.array([gap(results, name, cell) for cell in cells])
        rows.append(
            [
                name,
                f"{gaps.mean():.3f}",
                f"{gaps.max():.3f}",
                f"{np.sum(gaps > 0.05)} of {len(gaps)}",
            ]
        )
        print(name, gaps.round(3), file=sys.stderr)
    print(markdown_rows(rows, text_columns=1), end="")


if __name__ == "__main__":
    main()
