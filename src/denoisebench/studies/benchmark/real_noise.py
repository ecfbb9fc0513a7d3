"""Malik and Smolka's claim that MBF beats BF on a really noisy photograph, on real pairs."""

from denoisebench.experiment.frame import by_method, first_seed
from denoisebench.experiment.uncertainty import gains, interval
from denoisebench.jobs.results import Results
from denoisebench.plans.plan import Scope
from denoisebench.render.table import Entry, Row, Table


def modified_over_plain(results: Results, scope: Scope) -> Table:
    """Compare the scope's settings in twos: BF, then MBF of the same window."""
    frame, rows = first_seed(results.scores(scope)), []
    on_edge = set(frame.method[frame.on_edge != ""])
    for pair in zip(scope.settings[::2], scope.settings[1::2], strict=True):
        for metric, digits in ("psnr", 2), ("ssim", 4):
            cells = by_method(frame, metric)
            lead = gains(cells[pair[1]], cells[pair[0]])
            entries = [Entry(cells[name].mean(), digits, on_edge=name in on_edge) for name in pair]
            entries += [*(Entry(x, digits) for x in interval(lead)), Entry(sum(lead > 0), 0)]
            rows.append(Row((", ".join(map(results.heading, pair[::-1])), metric.upper()), entries))
    columns = ["BF", "MBF", "MBF - BF", "95% from", "95% to", "Images won by MBF"]
    notes = [f"The interval is paired over the {len(scope.images)} images."]
    return Table(("Filters", "Metric"), columns, rows, notes)
