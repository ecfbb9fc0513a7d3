"""Why both Tables 1 of Malik and Smolka differ from ours. No part of the default target."""

from collections.abc import Callable
from typing import Any

from denoisebench.plans.layout import slug
from denoisebench.plans.plan import Scope
from denoisebench.studies.bilateral.causes import check_tables, maps, tables, trials
from denoisebench.studies.bilateral.printed import printed_cells
from denoisebench.studies.study import Outputs, plugins, unique

_TABLES = ("improved_bilateral_table1_psnr", "modified_bilateral_table1")


def causes(outputs: Outputs, *printed: Scope) -> None:
    plan, outputs = outputs.plan, outputs.part(study="causes", folder="causes", default=False)
    add = outputs.add
    columns = {
        column: unique(*(scope.noises for scope in printed if column in scope.settings))
        for column in unique(*(scope.settings for scope in printed if scope.noises))
        if column not in plugins(plan)
    }
    if not columns:
        return
    made = tuple(each.name for each in outputs.made if each.stem in _TABLES)
    shared: dict[str, Any] = {"uses": made, **outputs.varied()}

    def add_part(name: str, maker: Callable[..., Any], *scopes: Scope, **options: Any) -> str:
        parts = outputs.part(folder="causes-parts")
        return parts.add("data", name, "Data", "Some trials.", maker, *scopes, **shared, **options)

    parts = tuple(
        add_part(f"trials_{slug(column)}", trials.one_column, columns={column: noises})
        for column, noises in columns.items()
    )
    caption = "PSNR, MAE and parameters of each cell with each choice undone."
    joined = (add("data", "trials", "Data", caption, trials.joined, uses=parts),)
    caption = "Mean change in PSNR, in dB, when one choice of the closest reading is undone."
    add("table", "effects", "Effects", caption, tables.effects, uses=joined)
    add("plot", "effects_map", "Effects", caption, maps.effects, uses=joined)

    keys = (("lena", noise.name, column) for column in columns for noise in columns[column])
    if not (plan.comparable and any(key in printed_cells() for key in keys)):
        return

    caption = "What each choice is worth: the gap to the printed PSNR, in dB, with it and without."
    add("table", "worth", "Worth", caption, tables.worth, uses=joined)
    caption = "Mean of ours minus the published PSNR, in dB, when one choice is undone."
    add("table", "gaps", "Gaps", caption, tables.gaps, uses=joined)
    add("plot", "gaps_map", "Gaps", caption, maps.gaps, uses=joined)
    caption = "The choices behind each column, with the RMS gap to LENA's published PSNR in dB."
    add("table", "chosen", "Closest reading", caption, tables.chosen, uses=joined)

    def closest_on(image: str, name: str, **protocol: str) -> str:
        maker, scope = trials.one_image, Scope((image,))
        return add_part(f"closest_{name}", maker, scope, columns=columns, protocol=protocol)

    images = {image: closest_on(image, image) for image in plan.images.main}
    closest_on("peppers", "replicated")  # the closest reading has these borders anyway
    versions = [closest_on("goldhill", each, goldhill=each) for each in ("whole", "square")]
    caption, maker = "The three versions of GOLDHILL, in dB.", check_tables.goldhill
    add("table", "goldhill", "GOLDHILL", caption, maker, uses=(*versions, images["goldhill"]))

    caption = (
        "Each published cell beside both readings. `hindsight` is a deprecated copy of `closest`."
    )
    cells = (add("data", "cells", "Data", caption, trials.cells, columns=columns, **shared),)
    caption = "Published cells that each reading meets."
    add("table", "held_out", "Agreement", caption, check_tables.by_image, uses=cells)
    caption = "Cells that the closest one misses."
    add("table", "unexplained", "Agreement", caption, check_tables.unexplained, uses=cells)
    caption = "Ours minus the published PSNR, cell by cell."
    add("plot", "cells_map", "Agreement", caption, maps.cells, uses=cells)
