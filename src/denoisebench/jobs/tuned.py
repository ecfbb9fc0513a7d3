"""Reads the parameters that were tuned on the plan's training images."""

import json
from dataclasses import replace
from pathlib import Path
from typing import Any

from denoisebench.core.errors import InputError
from denoisebench.experiment.conditions import Noise, Procedure, Setting
from denoisebench.plans.layout import slug
from denoisebench.plans.plan import Plan


def searches(plan: Plan, setting: str, image: str) -> dict[str, Any]:
    """By the noise's name, the searches that give this image its parameters."""
    if not plan.training or plan.settings[setting].outside:
        return {}
    file = plan.layout.tuning(slug(setting), plan.training.fold_of[image])
    content = json.loads(Path(file).read_bytes())
    if "error" in content:
        raise InputError(content["error"])
    return content["records"]


def procedure_for(plan: Plan, setting: Setting, image: str, noise: Noise) -> Procedure:
    """With nothing left to tune, if that was done on other images."""
    procedure = setting.procedures[noise.impulses]
    if search := searches(plan, setting.name, image).get(noise.name):
        fixed = {name: [value] for name, value in search["params"].items()}
        return replace(procedure, grid=fixed, tuner="defaults", tuned_on="same_noise", sample=False)
    return procedure
