"""The paper's tables and figure."""

from typing import Annotated

from pydantic import Field

from denoisebench.experiment.conditions import Noise
from denoisebench.plans.config import (
    Columns,
    Config,
    Number,
    Rate,
    Role,
    Section,
)
from denoisebench.plans.plan import Plan, Scope
from denoisebench.render.panels import restorations
from denoisebench.render.tables import by_filter
from denoisebench.render.tuning_plots import tuning
from denoisebench.studies.random_walk import causes
from denoisebench.studies.random_walk.claims import CLAIMS, TABLE
from denoisebench.studies.study import Outputs, Study, unique

_PANELS = (
    "random_walk",
    "adaptive_nearest_neighbor",
    "vector_median_l2",
    "basic_vector_directional",
)


class RandomWalkOptions(Section):
    image: Role
    p: Annotated[Rate, Field(gt=0)]
    noisy_rmse: Annotated[Number, Field(gt=0, le=255)]
    table1: Columns
    table2: Columns


def _scope(plan: Plan, config: Config) -> Scope:
    options = config.studies.random_walk
    literal = Noise("salt_pepper", p=options.p, per_channel=True)
    calibrated = Noise("salt_pepper", per_channel=True, rmse=options.noisy_rmse)
    image = causes.cropped(plan, config, plan.images.roles[options.image])
    return Scope((image,), (literal, calibrated), unique(options.table1, options.table2))


def _random_walk(outputs: Outputs, config: Config) -> None:
    options = config.studies.random_walk
    scope = _scope(outputs.plan, config)
    both = outputs.part(every_reading=True)
    for number, rows, metrics, caption in (
        (1, options.table1, ("nmse", "rmse", "psnr", "ncd"), "Beside the median filters."),
        (2, options.table2, ("nmse",), "The standard colour filters, at 3x3."),
    ):
        both.add(
            "table",
            f"table{number}",
            f"Table {number}",
            caption,
            by_filter,
            Scope(scope.images, scope.noises, tuple(rows)),
            metrics=metrics,
            published=TABLE.format(number),
        )
    panels = Scope(scope.images, scope.noises[:1], _PANELS)
    caption = "The random-walk filter and three standard ones."
    outputs.add("picture", "figure1", "Figure 1", caption, restorations, panels, clean=True)
    forms = Scope(scope.images, scope.noises, ("random_walk", "random_walk_printed"))
    caption = "PSNR against beta, with the centre left out of its rivals' sums and as printed."
    outputs.add("plot", "beta", "Added figure", caption, tuning, forms)
    both.test_claims(CLAIMS, scope)
    if outputs.plan.comparable:
        outputs.part(study="causes", folder="causes", default=False).add(
            "table",
            "random_walk",
            "Random walk",
            "The filter's lead over the best median filter, in dB, when one choice is undone.",
            causes.leads,
            Scope(outputs.roles(options.image)),
            noise=scope.noises[1],
            **outputs.varied(),
        )


RANDOM_WALK = Study(
    "random_walk",
    "Efficiency of the New Color Image Impulsive Noise Reduction Algorithm",
    _random_walk,
    RandomWalkOptions,
    authors="Plataniotis, Venetsanopoulos, Smolka and Wojciechowski",
)
