"""The paper's figures, and the tables that it lacks."""

from typing import Annotated

from pydantic import BeforeValidator, Field

from denoisebench.experiment.conditions import Noise
from denoisebench.plans.config import (
    Config,
    Rate,
    Roles,
    Sigma,
    TableOptions,
    as_list,
)
from denoisebench.plans.plan import Plan, Scope
from denoisebench.render.panels import restorations
from denoisebench.render.tables import by_cell
from denoisebench.studies.study import Outputs, Study, unique
from denoisebench.studies.two_stage import detection, figures
from denoisebench.studies.two_stage.claims import CLAIMS, TWO_STAGE


class TwoStageOptions(TableOptions):
    images: Roles
    p: Annotated[list[Annotated[Rate, Field(gt=0)]], BeforeValidator(as_list), Field(min_length=1)]
    sigma: Annotated[Sigma, Field(gt=0)]


def _scope(plan: Plan, config: Config) -> Scope:
    options = config.studies.two_stage_trilateral
    noises = {Noise("uniform", sigma, p) for sigma in (0.0, options.sigma) for p in options.p}
    images = unique(image for role, image in plan.images.roles.items() if role in options.images)
    return Scope(images, tuple(sorted(noises)), tuple(options.filters))


def _two_stage_trilateral(outputs: Outputs, config: Config) -> None:
    scope = _scope(outputs.plan, config)
    add, heaviest = outputs.add, scope.noises[-1:]
    impulses = tuple(noise for noise in scope.noises if not noise.sigma)

    caption = "PSNR in dB. The paper claims superiority, but prints no numbers."
    add("table", "psnr", "Added table", caption, by_cell, scope)
    caption = "PSNR in dB with the blind threshold, and with the paper's, which uses the true mask."
    tuned = Scope(scope.images, impulses, (TWO_STAGE,))
    scores = add("data", "threshold_scores", "Data", caption, detection.threshold_scores, tuned)
    add("table", "threshold", "Added table", caption, detection.thresholds, tuned, uses=(scores,))
    caption = "ROAD, ROLD and their detection rates on clean and corrupted pixels."
    statistics = add(
        "data", "detection", "Data", caption, detection.statistics, Scope(scope.images, impulses)
    )

    caption = "An added impulse and an edge pixel, with their neighbours and ROAD."
    add(
        "picture",
        "figure1",
        "Figure 1",
        caption,
        figures.close_ups,
        Scope(scope.images[:1]),
    )
    first, caption = Scope(scope.images[:1], impulses), "Mean ROAD of clean and corrupted pixels."
    add(
        "plot",
        "figure2",
        "Figure 2",
        caption,
        figures.mean_road,
        first,
        uses=(statistics,),
    )
    for number, image in (3, scope.images[0]), (5, scope.images[-1]):
        cell, caption = (
            Scope((image,), heaviest, (TWO_STAGE,)),
            "Restoration from heavy mixed noise.",
        )
        add(
            "picture",
            f"figure{number}",
            f"Figure {number}",
            caption,
            restorations,
            cell,
            clean=True,
        )
        cell, caption = (
            Scope((image,), heaviest),
            f"ROAD and ROLD of Figure {number}'s noisy image.",
        )
        add(
            "picture",
            f"figure{number + 1}",
            f"Figure {number + 1}",
            caption,
            figures.maps,
            cell,
        )
    both, caption = Scope(scope.images, impulses), "Detection and false-hit rates of ROAD and ROLD."
    add("plot", "figure7", "Figure 7", caption, figures.rates, both, uses=(statistics,))
    outputs.test_claims(CLAIMS, scope, uses=(statistics,))


TWO_STAGE_TRILATERAL = Study(
    "two_stage_trilateral",
    "A Two Stage Dynamic Trilateral Filter Removing Impulse plus Gaussian Noise",
    _two_stage_trilateral,
    TwoStageOptions,
    authors="Jain and Mahajan",
)
