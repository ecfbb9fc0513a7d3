"""Tables and figures of our own, as the paper's are not among its two pages."""

import math
from dataclasses import replace
from typing import Annotated

from pydantic import Field

from denoisebench.core.limits import MAX_GRID_POINTS
from denoisebench.jobs.results import Results
from denoisebench.plans.config import (
    COLUMNS,
    Columns,
    Config,
    Count,
    Names,
    NoiseLevel,
    NoiseLevels,
    Roles,
    Section,
    TableOptions,
)
from denoisebench.plans.plan import Plan, Scope
from denoisebench.render.panels import close_ups
from denoisebench.render.table import Entry, Table
from denoisebench.render.tables import by_cell
from denoisebench.studies.adaptive import convergence, race
from denoisebench.studies.adaptive.claims import ABLATION, CLAIMS
from denoisebench.studies.study import Outputs, Study, plugins, unique


class Convergence(Section):
    filters: Columns
    noise: NoiseLevel
    budget: Annotated[Count, Field(ge=2, le=MAX_GRID_POINTS)]
    seeds: Annotated[Count, Field(ge=2, le=1000)]


class AdaptiveOptions(TableOptions):
    images: Roles
    noise: NoiseLevels
    salt_pepper_baselines: Annotated[Names, COLUMNS]
    convergence: Convergence


def _scope(plan: Plan, config: Config) -> Scope:
    options = config.studies.adaptive_bilateral
    # By name, which puts grey BARBARA first whatever the config's order: the paper is about grey.
    images = unique(plan.images.roles[role] for role in sorted(options.images))
    noises = sorted(
        {level.noise() for level in options.noise}, key=lambda n: (bool(n.sigma and n.p), n)
    )
    return Scope(images, tuple(noises), tuple(options.filters))


def _beside(outputs: Outputs, config: Config, scope: Scope) -> Scope:
    """Return the cells with salt and pepper, and the baselines that are shown beside them."""
    names = unique(config.studies.adaptive_bilateral.salt_pepper_baselines)
    baselines = (name for name in names if name not in (*scope.settings, *plugins(outputs.plan)))
    noises = (noise for noise in scope.noises if noise.impulses == "salt_pepper")
    return Scope(scope.images, tuple(noises), tuple(baselines))


def psnr_table(results: Results, scope: Scope, beside: Scope) -> Table:
    """Return the table of the paper's filters, with further columns for the cells `beside`."""
    table = by_cell(results, scope)
    if not (beside.cells and beside.settings):
        return table
    further = by_cell(results, beside)
    entries = {row.keys: row.entries for row in further.rows}
    blanks = [Entry(math.nan)] * len(further.columns)
    for row in table.rows:
        row.entries += [replace(entry, bold=False) for entry in entries.get(row.keys, blanks)]
    table.columns += [f"{name} (not in the paper)" for name in further.columns]
    table.notes.append(
        f"{', '.join(further.columns)}: added by us under salt and pepper. It is not one of the "
        "paper's rivals, so neither the bold numbers nor the verdicts count it."
    )
    return table


def _adaptive_bilateral(outputs: Outputs, config: Config) -> None:
    scope = _scope(outputs.plan, config)
    add, image = outputs.add, scope.images[:1]
    caption = "PSNR in dB of the filter and of the rivals that the paper names."
    add("table", "psnr", "Added table", caption, psnr_table, scope, _beside(outputs, config, scope))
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
