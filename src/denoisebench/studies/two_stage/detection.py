"""How well ROAD and ROLD find impulses, measured against the true mask."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from denoisebench.core.arrays import Image, convert
from denoisebench.experiment.conditions import Noise
from denoisebench.experiment.corruption import corrupt
from denoisebench.filters.robust.impulse_ratio import estimate_impulse_ratio
from denoisebench.filters.robust.impulse_statistics import road, rold
from denoisebench.filters.robust.two_stage_trilateral import two_stage_trilateral
from denoisebench.jobs.results import Results
from denoisebench.metrics import psnr
from denoisebench.plans.plan import Scope
from denoisebench.render.table import Entry, Row, Table, embolden_best

SPREADS = (-0.5, 0.0, 0.5)
"""The paper's e in its threshold, mean + e * deviation over the truly corrupted pixels."""


def statistics(results: Results, scope: Scope) -> list[dict[str, Any]]:
    rows = []
    for image, noise in scope.cells:
        noisy, hit = with_mask(results, image, noise)
        for name, statistic in ("ROAD", road), ("ROLD", rold):
            values = statistic(noisy)
            numbers = {"estimated_p": estimate_impulse_ratio(noisy)}
            for group, pixels in ("clean", values[~hit]), ("corrupted", values[hit]):
                numbers[f"{group}_mean"], numbers[f"{group}_deviation"] = _moments(pixels)
            # Flagging as many pixels as were hit puts both statistics on an equal footing.
            limits = {f"e{e:g}": _papers_threshold(values, hit, e) for e in SPREADS}
            limits["equal"] = float(np.quantile(values, 1 - hit.mean()))
            for rule, limit in limits.items():
                numbers[f"detected_{rule}"] = _moments(values[hit] > limit)[0]
                numbers[f"false_hits_{rule}"] = _moments(values[~hit] > limit)[0]
            cell = {"image": image, "p": noise.p, "statistic": name}
            note = {"note": "thresholds use the true mask"}
            rows.append(cell | {key: f"{value:.5f}" for key, value in numbers.items()} | note)
    return rows


def threshold_scores(results: Results, scope: Scope) -> list[dict[str, Any]]:
    """Return the two-stage filter at its tuned parameters, with only the threshold exchanged."""
    rows = []
    for image, noise in scope.cells:
        noisy, hit = with_mask(results, image, noise)
        clean, record = results.clean(image), results.records[scope.settings[0], image, noise]
        values = rold(noisy, record["params"]["road_window"])
        scores = {"estimated_p": estimate_impulse_ratio(noisy), "blind": record["psnr"]}
        for e in SPREADS:
            params: dict[str, Any] = record["params"] | {
                "threshold": _papers_threshold(values, hit, e)
            }
            scores[f"true_mask_e{e:g}"] = psnr(clean, two_stage_trilateral(noisy, **params))
        rows.append({"image": image, "p": noise.p} | {n: f"{x:.5f}" for n, x in scores.items()})
    return rows


def thresholds(results: Results, scope: Scope) -> Table:
    rows = []
    for (image, noise), row in zip(scope.cells, results.rows(results.uses[0]), strict=True):
        share, *scores = map(float, list(row.values())[2:])
        embolden_best(entries := list(map(Entry, scores)))
        rows.append(Row((results.title(image), noise.label), [Entry(100 * share, 1), *entries]))
    columns = ["Estimated p (%)", "Blind", *(f"True mask, e = {e:g}" for e in SPREADS)]
    notes = ["The other parameters are those tuned with the blind threshold."]
    return Table(("Image", "Noise"), columns, rows, notes)


def with_mask(results: Results, image: str, noise: Noise) -> tuple[Image, NDArray[np.bool_]]:
    noisy, hit = corrupt(results.clean(image), image, noise, results.plan.protocol)
    return convert(noisy, np.uint8), np.atleast_3d(hit)[..., 0]


def _papers_threshold(values: Image, hit: NDArray[np.bool_], e: float) -> float:
    mean, deviation = _moments(values[hit])
    return mean + e * deviation


def _moments(values: Image) -> tuple[float, float]:
    """Return the mean and deviation; zeros for no values, as in a tiny image without impulses."""
    return (
        (float(values.mean(dtype=float)), float(values.std(dtype=float))) if values.size else (0, 0)
    )
