"""How long a call of each filter takes. The only results that differ from run to run."""

import time
from statistics import fmean
from typing import Any

from denoisebench.jobs.results import Results
from denoisebench.jobs.sweeps import filter_of
from denoisebench.plans.plan import Scope


def time_filters(results: Results, scope: Scope) -> list[dict[str, Any]]:
    """Return each setting's time, as the mean over the heaviest noise of each kind."""
    [image], rows = scope.images, []
    for setting in (s for s in scope.settings if not results.plan.settings[s].outside):
        function, seconds = filter_of(results.plan.settings[setting]).unchecked, list[float]()
        for noise in scope.heaviest:
            noisy, params = (
                results.noisy(image, noise),
                results.records[setting, image, noise]["params"],
            )
            if not seconds:  # the first call loads or compiles kernels
                function(noisy, **params)
            start = time.process_time()
            function(noisy, **params)
            seconds.append(time.process_time() - start)
        rows.append(
            {"setting": setting, "image": image, "milliseconds": f"{1e3 * fmean(seconds):.3g}"}
        )
    return rows


def milliseconds(results: Results) -> dict[str, float]:
    """Return the times by setting, from the timings that the output uses."""
    rows = [row for name in results.uses if name.endswith("_timing") for row in results.rows(name)]
    return {row["setting"]: float(row["milliseconds"]) for row in rows}
