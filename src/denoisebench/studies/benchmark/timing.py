"""How long a call of each filter takes. The only results that differ from run to run."""

import time
from typing import Any

import numpy as np

from denoisebench.jobs.results import Results
from denoisebench.jobs.sweeps import filter_of
from denoisebench.plans.plan import Scope

CALLS = 5


def time_filters(results: Results, scope: Scope) -> list[dict[str, Any]]:
    """Time each setting on the scope's image under its last noise level, after a call to warm up.

    `milliseconds` is the median CPU time. `wall_ms` is the median time on the clock, which also
    counts a wait for a GPU or another process, and `wall_low` and `wall_high` are its extremes.
    """
    [image], noise, rows = scope.images, scope.noises[-1], []
    noisy = results.noisy(image, noise)
    size = "x".join(map(str, (noisy.shape[1], noisy.shape[0], *noisy.shape[2:])))
    for setting in (s for s in scope.settings if not results.plan.settings[s].outside):
        function, clocks = filter_of(results.plan.settings[setting]).unchecked, []
        for _ in range(1 + CALLS):
            function(noisy, **results.records[setting, image, noise]["params"])
            clocks.append((time.process_time(), time.perf_counter()))
        cpu, wall = 1e3 * np.diff(clocks, axis=0).T
        times = {"milliseconds": np.median(cpu), "wall_ms": np.median(wall)}
        times |= {"wall_low": wall.min(), "wall_high": wall.max()}
        rows.append(
            {"setting": setting, "image": image}
            | {name: f"{value:.4g}" for name, value in times.items()}
            | {"noise": noise.name, "size": size, "calls": CALLS}
        )
    return rows


def timing_rows(results: Results) -> list[dict[str, str]]:
    """Return the rows of the timings that the output uses."""
    return [row for name in results.uses if name.endswith("_timing") for row in results.rows(name)]


def milliseconds(results: Results) -> dict[str, float]:
    """Return the median wall time by setting."""
    return {row["setting"]: float(row["wall_ms"]) for row in timing_rows(results)}
