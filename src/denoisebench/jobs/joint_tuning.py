"""The job that finds one set of parameters per noise level, on the plan's training images."""

import math
from dataclasses import replace
from typing import Any

import numpy as np

from denoisebench.core.arrays import Image, convert
from denoisebench.datasets.peaks import read_8_bits
from denoisebench.experiment.cells import informed
from denoisebench.experiment.conditions import Noise, Setting
from denoisebench.experiment.corruption import corrupt, filter_input, noise_seed
from denoisebench.experiment.tuning.objective import Pair
from denoisebench.experiment.tuning.tune import tune_jointly
from denoisebench.images.reading import read_image
from denoisebench.jobs.isolation import write_result
from denoisebench.jobs.sweeps import filter_of
from denoisebench.plans.layout import slug
from denoisebench.plans.plan import Plan

_LUMA = (0.299, 0.587, 0.114)


def write_tuning(plan: Plan, setting_slug: str, fold: str) -> None:
    setting = plan.setting_at(setting_slug)
    write_result(plan.layout.tuning(setting_slug, fold), _tune, plan, setting, fold)


def _tune(plan: Plan, setting: Setting, fold: str) -> dict[str, Any]:
    declared, records = filter_of(setting), {}
    for noise in plan.noises_of(setting.name):
        procedure = informed(declared, setting.procedures[noise.impulses], noise, noise.p)
        grid = declared.grid | procedure.grid
        if procedure.tuner == "defaults" or math.prod(map(len, grid.values())) == 1:
            continue
        pairs = _pairs(plan, setting, fold, noise)
        search = tune_jointly(
            declared, procedure, pairs, noise_seed(plan.protocol.seed, fold, noise)
        )
        records[noise.name] = {
            "params": search.best.params,
            "psnr": search.best.score.rounded()[0],
            "edges": search.edges(),
            "axes": [axis.name for axis in search.axes],
            "points": search.log(),
        }
    return {"records": records}


def _pairs(plan: Plan, setting: Setting, fold: str, noise: Noise) -> list[Pair]:
    """In grey if the first scored image is, since colour distances have another scale."""
    assert plan.training
    images, crop, pairs = plan.training.folds[fold], plan.training.crop, []
    grey = read_image(plan.layout.clean(slug(plan.images.main[0]))).ndim == 2
    procedure = setting.procedures[noise.impulses]
    if procedure.tuned_on == "gaussian" and noise.sigma > 0:
        noise = replace(noise, impulses="none", p=0.0)
    for name in images.main:
        clean = _prepared(crop.of(read_8_bits(images.files[name], plan.peak)), grey)
        if noise.real:
            noisy = _prepared(crop.of(read_8_bits(images.noisy[name], plan.peak)), grey)
        else:
            noisy = corrupt(clean, name, noise, plan.protocol).image
        given = filter_input(procedure.given, clean, noisy, name, noise, plan.protocol.seed)
        pairs.append((clean, given))
    return pairs


def _prepared(image: Image, grey: bool) -> Image:
    if grey and image.ndim == 3:
        image = (convert(image, np.float64) * _LUMA).sum(axis=2)
    return convert(image, np.uint8)
