"""Chooses where descents start, for `experiment/tuning/starts.py`.

    python -m benchmarks.starts [BEST.CSV]      # by default the reference results

Of a filter's optima in all cells it takes a few, so that each cell has a good one among them.
"""

import csv
import json
import sys
from pathlib import Path

import numpy as np

from denoisebench.experiment.corruption import corrupt
from denoisebench.experiment.tuning.tune import new_search
from denoisebench.jobs.images import clean_image
from denoisebench.jobs.sweeps import filter_of
from denoisebench.workflow.planning import load_config, make_plan

COUNTS = {
    "adaptive_bilateral_descent": 10,
    "adaptive_center_weighted_median": 7,
    "directional_weighted_median": 7,
    "nonlocal_means": 5,
    "robust_mean_shift": 6,
    "signal_dependent_rank_ordered_mean": 7,
    "switching_bilateral": 9,
    "trilateral": 10,
    "trusted_nonlocal_means": 5,
    "two_stage_trilateral": 10,
}
# In dB. Beyond this a start is of no use, however much further off it is.
_USELESS = 0.7


def main(table: str = "results/reference/best.csv") -> None:
    plan = make_plan(load_config(), may_download=False)
    with Path(table).open(encoding="utf-8", newline="") as file:
        rows = list(csv.DictReader(file))
    for name, count in COUNTS.items():
        setting, own = plan.settings[name], [row for row in rows if row["setting"] == name]
        optima, psnrs = [json.loads(row["params"]) for row in own], []
        for row in own:
            clean, noise = clean_image(plan, row["image"]), plan.noises()[row["noise"]]
            noisy = corrupt(clean, row["image"], noise, plan.protocol).image
            search = new_search(
                filter_of(setting), setting.procedures[noise.impulses], clean, noisy
            )
            psnrs.append(search.visit(map(search.place_of, optima), "start"))
        losses = np.minimum(np.max(psnrs, axis=1, keepdims=True) - psnrs, _USELESS)
        chosen, left = [], np.full((len(own), 1), _USELESS)
        for _ in range(count):
            chosen.append(int(np.minimum(left, losses).sum(axis=0).argmin()))
            left = np.minimum(left, losses[:, chosen[-1:]])
        names = [axis.name for axis in search.axes]
        print(f'    "{setting.filter}": _table(\n        "{" ".join(names)}",')
        for values in sorted([optima[index][each] for each in names] for index in chosen):
            rounded = (float(f"{value:.2g}") for value in values)
            print(f"        ({', '.join(f'{value:g}' for value in rounded)}),")
        print("    ),", flush=True)


if __name__ == "__main__":
    main(*sys.argv[1:])
