"""The tables of how many printed cells each reading meets, and which it misses."""

import math
from collections import defaultdict
from statistics import fmean, median
from typing import Any

from denoisebench.jobs.results import Results
from denoisebench.render.table import Entry, Row, Table
from denoisebench.studies.bilateral.causes.trials import read_trials
from denoisebench.studies.bilateral.printed import (
    FAMILY_LETTERS,
    FAMILY_NOTE,
    MAE_TOLERANCE,
    PSNR_TOLERANCE,
    meets,
    printed_cells,
)

Cell = dict[str, Any]
_ALL = ("All", "")


def read_cells(results: Results) -> list[Cell]:
    numbers = "published", "literal", "closest", "hindsight"
    return [
        row | {name: float(row[name]) for name in numbers} for row in results.rows("causes_cells")
    ]


def by_image(results: Results) -> Table:
    cells, rows = read_cells(results), []
    groups = defaultdict(list)
    for cell in cells:
        groups[cell["metric"].upper(), results.title(cell["image"])].append(cell)
    for keys, group in groups.items():
        shares = [
            Entry(100 * fmean(_met(cell, reading) for cell in group), 1)
            for reading in ("literal", "closest", "hindsight")
        ]
        gaps = [
            Entry(median(abs(cell[reading] - cell["published"]) for cell in group))
            for reading in ("literal", "closest")
        ]
        rows.append(Row(keys, [Entry(len(group), 0), *shares, *gaps]))
    columns = ["Cells", "Literal, % met", "Closest, % met", "In hindsight, % met"]
    columns += ["Literal, median gap", "Closest, median gap"]
    notes = [
        f"A cell is met within {PSNR_TOLERANCE} dB of its PSNR, or {MAE_TOLERANCE:.0%} of its MAE.",
        "Cells that both papers print count once, and impossible MAE values are left out.",
        "No image is unseen: the closest reading was drawn up with all three in view,",
        "so it is also the reading in hindsight.",
    ]
    return Table(("Metric", "Images"), columns, rows, notes)


def unexplained(results: Results) -> Table:
    cells, images = read_cells(results), results.plan.images.main
    missed: dict[tuple[str, str], dict[str, float]] = defaultdict(dict)
    for cell in cells:
        row = missed[
            f"{cell['metric'].upper()} of {results.heading(cell['column'])}", cell["noise"]
        ]
        if not _met(cell, "closest"):
            row[cell["image"]] = cell["closest"] - cell["published"]
    rows = [
        Row(keys, [Entry(gaps.get(image, math.nan)) for image in images])
        for keys, gaps in missed.items()
        if gaps
    ]
    notes = ["Ours minus the published value. A blank is met, or not comparable."]
    return Table(("Column", "Noise"), list(map(results.title, images)), rows, notes)


def goldhill(results: Results) -> Table:
    """From the trials on the whole picture, its central square and its usual crop."""
    gaps: dict[tuple[str, str], dict[str, list[float]]] = defaultdict(lambda: defaultdict(list))
    for version in results.uses:
        for trial in read_trials(results, version):
            if trial.cell in printed_cells():
                for keys in (results.heading(trial.column), FAMILY_LETTERS[trial.family]), _ALL:
                    gaps[keys][version].append(trial.psnr - printed_cells()[trial.cell])
    rows = []
    for keys in sorted(gaps, key=_ALL.__eq__):
        whole, square, _ = means = [fmean(each) for each in gaps[keys].values()]
        shares = [100 * fmean(meets(gap, 0) for gap in each) for each in gaps[keys].values()]
        entries = [*map(Entry, [square - whole, *means]), *(Entry(share, 0) for share in shares)]
        rows.append(Row(keys, entries))
    versions = "whole", "square", "usual"
    columns = [f"{what}, {version}" for what in ("Gap", "% met") for version in versions]
    notes = ["Means under the closest reading. The square is the central 512x512.", FAMILY_NOTE]
    return Table(("Column", "Noise"), ["Square minus whole", *columns], rows, notes)


def _met(cell: Cell, reading: str) -> bool:
    return meets(cell[reading], cell["published"], cell["metric"])
