"""Why both Tables 1 of Malik and Smolka differ from ours. No part of the default target."""

from dataclasses import replace
from functools import partial
from typing import Any

from denoisebench.experiment.layout import slug
from denoisebench.experiment.plan import Scope
from denoisebench.studies.bilateral.printed import printed_cells
from denoisebench.studies.study import Outputs, plugins, unique

_SQUARE_GOLDHILL = 512


def causes(outputs: Outputs, *printed: Scope) -> None:
    plan, outputs = outputs.plan, outputs.part(study="causes", folder="causes", default=False)
    add, add_part = outputs.add, partial(outputs.part(folder="causes-parts").add, "data")
    tables = [
        replace(scope, settings=tuple(s for s in scope.settings if s not in plugins(plan)))
        for scope in printed
    ]
    levels = {
        column: unique(*(scope.noises for scope in tables if column in scope.settings))
        for column in unique(*(scope.settings for scope in tables if scope.noises))
    }
    if not levels:
        return

    # Settings go in as options, so that a change to one reruns its job.
    columns = tuple(
        add_part(
            f"trials_{slug(column)}",
            "Data",
            "One column under each reading.",
            ".causes.trial_jobs:one_column",
            Scope(outputs.roles("lena"), noises),
            setting=plan.settings[column],
        )
        for column, noises in levels.items()
    )
    caption = "PSNR, MAE and parameters of each cell under each reading."
    trials = (add("data", "trials", "Data", caption, ".causes.data:joined", uses=columns),)
    caption = "Mean change in PSNR, in dB, when one choice departs from the literal reading."
    add("table", "effects", "Effects", caption, ".causes.tables:effects", uses=trials)
    add("plot", "effects_map", "Effects", caption, ".causes.maps:effects", uses=trials)

    noises, lena = (
        unique(*levels.values()),
        {key[1:] for key in printed_cells() if key[0] == "lena"},
    )
    any_printed = any((noise.name, s) in lena for s in levels for noise in levels[s])
    if not (plan.comparable and any_printed):
        return

    caption = "Mean of ours minus the published PSNR, in dB, under each single choice."
    add("table", "gaps", "Gaps", caption, ".causes.tables:gaps", uses=trials)
    add("plot", "gaps_map", "Gaps", caption, ".causes.maps:gaps", uses=trials)
    caption = "The reading that the rule picks, with its RMS gap to LENA's published PSNR in dB."
    add("table", "chosen", "Closest reading", caption, ".causes.tables:chosen", uses=trials)

    def closest_on(image: str, name: str, **amendments: Any) -> str:
        return add_part(
            f"closest_{name}",
            "Data",
            "One image under the closest reading.",
            ".causes.closest_jobs:one_image",
            Scope((image,), noises),
            uses=trials,
            columns=[(plan.settings[column], levels[column]) for column in levels],
            **amendments,
        )

    images = tuple(closest_on(image, image) for image in plan.images.main)
    # Two differences that LENA cannot show. They are reported apart, as they are not held out.
    hindsight = (
        closest_on("goldhill", "square", side=_SQUARE_GOLDHILL),
        closest_on("peppers", "replicated", replicate=True),
    )
    caption = "Each published cell beside the literal and the closest reading."
    scopes = [scope for scope in tables if scope.noises]
    cells = add(
        "data", "cells", "Data", caption, ".causes.data:cells", *scopes, uses=images + hindsight
    )
    for kind, name, maker, caption in (
        (
            "table",
            "held_out",
            ".causes.check_tables:held_out",
            "Published cells that each reading meets.",
        ),
        (
            "table",
            "unexplained",
            ".causes.check_tables:unexplained",
            "Cells that the closest one misses.",
        ),
        (
            "table",
            "goldhill",
            ".causes.check_tables:goldhill",
            "The two versions of GOLDHILL, in dB.",
        ),
        ("plot", "cells_map", ".causes.maps:cells", "Ours minus the published PSNR, cell by cell."),
    ):
        add(kind, name, "Held-out check", caption, maker, uses=(cells,))
