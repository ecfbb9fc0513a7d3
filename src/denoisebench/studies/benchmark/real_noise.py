"""Malik and Smolka's claim that MBF beats BF on a really noisy photograph, on real pairs."""

import numpy as np

from denoisebench.experiment.uncertainty import gains, interval
from denoisebench.jobs.results import Results
from denoisebench.plans.plan import Scope
from denoisebench.render.table import Entry, Row, Table


def modified_over_plain(results: Results, scope: Scope) -> Table:
    """The scope's settings come in twos: BF, then MBF of the same window."""
    rows = []
    for plain, modified in zip(scope.settings[::2], scope.settings[1::2], strict=True):
        records = [[results.records[s, *cell] for cell in scope.cells] for s in (plain, modified)]
        on_edge = [
            any(results.search(setting, *cell)["edges"] for cell in scope.cells)
            for setting in (plain, modified)
        ]
        for name, digits, values in (
            ("PSNR", 2, [[record["psnr"] for record in each] for each in records]),
            ("SSIM", 4, [[record["ssim"] for record in each] for each in records]),
        ):
            lead = gains(values[1], values[0])
            entries = [Entry(float(np.mean(values[i])), digits, on_edge=on_edge[i]) for i in (0, 1)]
            entries += [Entry(number, digits) for number in interval(lead)]
            entries.append(Entry(int(np.sum(lead > 0)), 0))
            rows.append(
                Row((f"{results.heading(modified)}, {results.heading(plain)}", name), entries)
            )
    columns = ["BF", "MBF", "MBF - BF", "95% from", "95% to", "Images won by MBF"]
    notes = [f"The interval is paired over the {len(scope.images)} images."]
    return Table(("Filters", "Metric"), columns, rows, notes)
