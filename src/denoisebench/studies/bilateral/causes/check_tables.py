"""The tables of how many printed cells each reading meets, and which it misses."""

from __future__ import annotations

from typing import TYPE_CHECKING

from denoisebench.jobs.results import Results
from denoisebench.render.table import Entry, Row, Table, rows_of
from denoisebench.studies.bilateral.causes.trials import read_trials
from denoisebench.studies.bilateral.printed import (
    FAMILY_LETTERS,
    FAMILY_NOTE,
    MAE_TOLERANCE,
    PSNR_TOLERANCE,
    meets,
)

if TYPE_CHECKING:
    from pandas import DataFrame


def read_cells(results: Results) -> DataFrame:
    """Return the printed cells, with each reading's gap and whether it meets the cell."""
    cells = results.data("causes_cells")
    for reading in "literal", "closest", "hindsight":
        cells[f"{reading}_gap"] = cells[reading] - cells.published
        cells[f"{reading}_met"] = list(map(meets, cells[reading], cells.published, cells.metric))
    return cells


def by_image(results: Results) -> Table:
    rows = []
    for (metric, image), cells in read_cells(results).groupby(["metric", "image"], sort=False):
        shares = [Entry(100 * share, 1) for share in cells.filter(like="_met").mean()]
        gaps = map(Entry, cells[["literal_gap", "closest_gap"]].abs().median())
        entries = [Entry(len(cells), 0), *shares, *gaps]
        rows.append(Row((metric.upper(), results.title(image)), entries))
    columns = ["Cells", "Literal, % met", "Closest, % met", "In hindsight, % met"]
    columns += ["Literal, median gap", "Closest, median gap"]
    notes = [
        f"A cell is met within {PSNR_TOLERANCE} dB of its PSNR, or {MAE_TOLERANCE:.0%} of its MAE.",
        "Cells that both papers print count once, and impossible MAE values are left out.",
        "No image is unseen: the closest reading was drawn up with all three in view.",
        'The column "In hindsight" is deprecated: it is a copy of "Closest".',
    ]
    return Table(("Metric", "Images"), columns, rows, notes)


def unexplained(results: Results) -> Table:
    cells, images = read_cells(results), list(results.plan.images.main)
    cells["name"] = cells.metric.str.upper() + " of " + cells.column.map(results.heading)
    cells["missed"] = cells.closest_gap.mask(cells.closest_met)
    gaps = cells.pivot(index=["name", "noise"], columns="image", values="missed")
    in_order = gaps.loc[list(dict.fromkeys(zip(cells.name, cells.noise, strict=True)))]
    rows = rows_of(in_order.reindex(columns=images).dropna(how="all"))
    notes = ["Ours minus the published value. A blank is met, or not comparable."]
    return Table(("Column", "Noise"), list(map(results.title, images)), rows, notes)


def goldhill(results: Results) -> Table:
    """Compare the trials on the whole picture, its central square and its usual crop."""
    import pandas as pd

    trials = pd.concat(read_trials(results, name).assign(version=name) for name in results.uses)
    trials = trials.dropna(subset="gap")
    by_column = trials.groupby(["column", "family"], sort=False)
    groups = {(results.heading(c), FAMILY_LETTERS[f]): group for (c, f), group in by_column}
    rows = []
    for keys, group in (groups | {("All", ""): trials}).items():
        means = group.groupby("version", sort=False)[["gap", "met"]].mean()
        gaps = map(Entry, [means.gap.iloc[1] - means.gap.iloc[0], *means.gap])
        rows.append(Row(keys, [*gaps, *(Entry(100 * share, 0) for share in means.met)]))
    versions = "whole", "square", "usual"
    columns = [f"{what}, {version}" for what in ("Gap", "% met") for version in versions]
    notes = ["Means under the closest reading. The square is the central 512x512.", FAMILY_NOTE]
    return Table(("Column", "Noise"), ["Square minus whole", *columns], rows, notes)
