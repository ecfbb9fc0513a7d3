"""Tables and figures of our own, as the paper's are not among its two pages."""

from typing import Annotated

from pydantic import Field

from denoisebench.core.limits import MAX_GRID_POINTS
from denoisebench.plans.config import (
    Columns,
    Config,
    Count,
    NoiseLevel,
    NoiseLevels,
    Roles,
    Section,
    TableOptions,
)
from denoisebench.plans.plan import Plan, Scope
from denoisebench.render.panels import close_ups
from denoisebench.render.tables import by_cell
from denoisebench.studies.adaptive import convergence, race
from denoisebench.studies.adaptive.claims import ABLATION, CLAIMS
from denoisebench.studies.study import Outputs, Study, unique


class Convergence(Section):
    filters: Columns
    noise: NoiseLevel
    budget: Annotated[Count, Field(ge=2, le=MAX_GRID_POINTS)]
    seeds: Annotated[Count, Field(ge=2, le=1000)]


class AdaptiveOptions(TableOptions):
    images: Roles
    noise: NoiseLevels
    convergence: Convergence


def _scope(plan: Plan, config: Config) -> Scope:
    options = config.studies.adaptive_bilateral
    # By name, which puts grey BARBARA first whatever the config's order: the paper is about grey.
    images = unique(plan.images.roles[role] for role in sorted(options.images))
    noises = sorted(
        {level.noise() for level in options.noise}, key=lambda n: (bool(n.sigma and n.p), n)
    )
    return Scope(images, tuple(noises), tuple(options.filters))


def _adaptive_bilateral(outputs: Outputs, config: Config) -> None:
    scope = _scope(outputs.plan, config)
    add, image = outputs.add, scope.images[:1]
    caption = "PSNR in dB of the filter and of the rivals that the paper names."
    add("table", "psnr", "Added table", caption, by_cell, scope)
    caption = "PSNR in dB without the colony, and also without edge connection."
    ablation = Scope(image, scope.noises, ABLATION)
    add("table", "ablation", "Added table", caption, by_cell, ablation)

    heaviest = {(noise.impulses, bool(noise.sigma)): noise for noise in scope.noises}
    panels = Scope(image, tuple(heaviest.values()), scope.settings)
    caption = "Close-ups under the heaviest noise of each kind."
    add("picture", "panels", "Added figure", caption, close_ups, panels)

    options = config.studies.adaptive_bilateral.convergence
    cell = Scope(image, (options.noise.noise(),), tuple(options.filters))
    caption = "The best PSNR of each tuner after each number of evaluations."
    data = add(
        "data",
        "tuners",
        "Data",
        caption,
        race.race,
        cell,
        budget=options.budget,
        seeds=options.seeds,
    )
    caption = "The improved bee colony against plain ABC, random search and grids."
    add("plot", "convergence", "Added figure", caption, convergence.curves, cell, uses=(data,))
    outputs.test_claims(CLAIMS, scope, ablation, uses=(data,))


ADAPTIVE_BILATERAL = Study(
    "adaptive_bilateral",
    "An adaptive bilateral filter based framework for image denoising",
    _adaptive_bilateral,
    AdaptiveOptions,
    authors="Zhang, Tian and Ren 2014",
    remark="Only the first two pages were available: the filter and the improved colony are "
    "reconstructions.",
)
