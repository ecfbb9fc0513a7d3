"""Crops of every filter's result, for the report's before-and-after viewer."""

import math
from typing import Any

import numpy as np

from denoisebench.core.arrays import convert
from denoisebench.experiment.conditions import Noise
from denoisebench.jobs.results import Results
from denoisebench.jobs.views import kept_views, view, view_key, viewed_box
from denoisebench.metrics import psnr
from denoisebench.plans.layout import slug
from denoisebench.plans.plan import Scope


def crops(results: Results, scope: Scope, shares: int) -> dict[str, Any]:
    """One of `shares` images. Filters run on the whole image; only the crop is kept."""
    [image], plan = scope.images, results.plan
    clean, kept = results.clean(image), dict[str, str]()
    box = viewed_box(clean, scope, shares)
    for setting in scope.settings:
        kept |= kept_views(plan.layout.sweep(slug(setting), plan.batch(image)))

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
        noisy = convert(results.noisy(image, noise), np.uint8)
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
