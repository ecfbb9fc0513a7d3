"""Crops of every filter's result, for the report's before-and-after viewer."""

import json
import math
from pathlib import Path
from typing import Any

from denoisebench.experiment.conditions import Noise
from denoisebench.jobs.results import Results
from denoisebench.jobs.views import view, view_key, viewed_box
from denoisebench.metrics import psnr
from denoisebench.plans.layout import slug
from denoisebench.plans.plan import Scope


def crops(results: Results, scope: Scope, shares: int) -> dict[str, Any]:
    """Return the viewer's data for one of `shares` images. Filters see the whole image."""
    [image], plan = scope.images, results.plan
    clean, kept = results.clean(image), dict[str, str]()
    box = viewed_box(clean, scope, shares)
    for setting in scope.settings:
        if not (results.shipped and plan.settings[setting].basis != "user"):
            file = Path(plan.layout.sweep(slug(setting), plan.batch(image)))
            kept |= json.loads(file.read_bytes())["views"]

    def shown(source: str, score: float, params: str = "") -> dict[str, str]:
        return {"source": source, "psnr": f"{score:.2f}", "params": params}

    def filtered(setting: str, noise: Noise) -> dict[str, str]:
        record = results.records[setting, image, noise]
        source = kept.get(view_key(record, box)) or view(
            results.restored(setting, image, noise), box
        )
        params = ", ".join(f"{name} = {value}" for name, value in record["params"].items())
        return shown(source, record["psnr"], params)

    def under(noise: Noise) -> dict[str, Any]:
        noisy = results.rounded(image, results.noisy(image, noise))
        return {
            "label": noise.label,
            "noisy": shown(view(noisy, box), psnr(clean, noisy)),
            "filters": {setting: filtered(setting, noise) for setting in scope.settings},
        }

    return {
        "title": results.title(image),
        "clean": shown(view(clean, box), math.inf),
        "noises": [under(noise) for noise in scope.noises],
    }
