"""Crops of every filter's result, for the report's before-and-after viewer."""

import json
import math
from pathlib import Path
from typing import Any

from denoisebench.experiment.conditions import Noise
from denoisebench.experiment.crops import detailed_box
from denoisebench.jobs.results import Results
from denoisebench.jobs.views import view, view_key
from denoisebench.metrics import psnr
from denoisebench.plans.layout import slug
from denoisebench.plans.plan import Scope

_View = dict[str, str]


def crops(results: Results, scope: Scope, side: int) -> dict[str, Any]:
    """Return the viewer's data for one image. Filters see the whole image."""
    [image], plan = scope.images, results.plan
    clean, kept = results.clean(image), dict[str, str]()
    box = detailed_box(clean, side=side)
    for setting in scope.settings:
        if not (results.shipped and plan.settings[setting].basis != "user"):
            file = Path(plan.layout.sweep(slug(setting), plan.batch(image)))
            kept |= json.loads(file.read_bytes())["views"]

    def shown(name: str, heading: str, source: str, score: float, params: str = "") -> _View:
        about = {"name": name, "heading": heading, "psnr": f"{score:.2f}", "params": params}
        return about | {"source": source}

    def filtered(setting: str, noise: Noise) -> _View:
        record = results.records[setting, image, noise]
        source = kept.get(view_key(record, box)) or view(
            results.restored(setting, image, noise), box
        )
        params = ", ".join(f"{name} = {value}" for name, value in record["params"].items())
        return shown(setting, results.heading(setting), source, record["psnr"], params)

    def under(noise: Noise) -> dict[str, Any]:
        noisy = results.rounded(image, results.noisy(image, noise))
        return {
            "label": noise.label,
            "noisy": shown("(noisy)", "Noisy", view(noisy, box), psnr(clean, noisy)),
            "filters": [filtered(setting, noise) for setting in scope.settings],
        }

    return {
        "title": results.title(image),
        "reading": plan.reading,
        "notes": results.notes(scope),
        "clean": shown("(clean)", "Clean", view(clean, box), math.inf),
        "noises": [under(noise) for noise in scope.noises],
    }
