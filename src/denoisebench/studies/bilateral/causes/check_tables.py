"""The tables that check the closest reading on the images that it was not chosen on."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterable
from statistics import fmean, median

from denoisebench.experiment.results import Results
from denoisebench.render.table import Entry, Row, Table
from denoisebench.studies.bilateral.causes.checks import (
    MAE_TOLERANCE,
    PSNR_TOLERANCE,
    READINGS,
    Cell,
    read_cells,
)
from denoisebench.studies.bilateral.causes.choices import FAMILIES
from denoisebench.studies.bilateral.causes.tables import FAMILY_NOTE

_GROUPS: dict[str, Callable[[Cell], bool]] = {
    "Held out: PEPPERS and GOLDHILL": lambda cell: cell.held_out,
    "PEPPERS": lambda cell: cell.image == "peppers",
    "GOLDHILL": lambda cell: cell.image == "goldhill",
    "LENA, not held out": lambda cell: not cell.held_out,
}
_COMPARED = ("literal", "closest")


def held_out(results: Results) -> Table:
    cells, rows = read_cells(results.rows("causes_cells")), []
    for metric in ("psnr", "mae"):
        for label, belongs in _GROUPS.items():
            if group := [cell for cell in cells if cell.metric == metric and belongs(cell)]:
                shares = [Entry(_percent_met(group, reading), 1) for reading in READINGS]
                gaps = [Entry(median(abs(c.gap(reading)) for c in group)) for reading in _COMPARED]
                rows.append(Row((metric.upper(), label), [Entry(len(group), 0), *shares, *gaps]))
    columns = ["Cells", "Literal, % met", "Closest, % met", "In hindsight, % met"]
    columns += ["Literal, median gap", "Closest, median gap"]
    notes = [
        f"A cell is met within {PSNR_TOLERANCE} dB of its PSNR, or {MAE_TOLERANCE:.0%} of its MAE.",
        "Cells that both papers print count once, and impossible MAE values are left out.",
        "Hindsight is not held out: it adds the square GOLDHILL, and replicated borders on PEPPERS,"
        " both picked after seeing those images' gaps.",
        "The rule reads LENA's PSNR only; LENA's MAE helped to draw up its candidates.",
    ]
    return Table(("Metric", "Images"), columns, rows, notes)


def unexplained(results: Results) -> Table:
    cells = read_cells(results.rows("causes_cells"))
    images, rows = list(dict.fromkeys(cell.image for cell in cells)), []
    missed: dict[tuple[str, str, str], dict[str, float]] = defaultdict(dict)
    for cell in cells:
        row = missed[cell.metric, cell.column, cell.noise]
        if not cell.met_by("closest"):
            row[cell.image] = cell.gap("closest")
    for (metric, column, noise), gaps in missed.items():
        if gaps:
            keys = f"{metric.upper()} of {results.heading(column)}", noise
            rows.append(Row(keys, [Entry(gaps.get(image, math.nan)) for image in images]))
    notes = ["Ours minus the published value. A blank is met, or not comparable."]
    return Table(("Column", "Noise"), list(map(results.title, images)), rows, notes)


def goldhill(results: Results) -> Table:
    groups = defaultdict(list)
    for cell in read_cells(results.rows("causes_cells")):
        if (cell.metric, cell.image) == ("psnr", "goldhill"):
            groups[results.heading(cell.column), FAMILIES[cell.family]].append(cell)
    everything = [cell for group in groups.values() for cell in group]
    rows = []
    for keys, group in (groups | {("All", ""): everything}).items():
        whole, square = (fmean(c.gap(r) for c in group) for r in ("closest", "hindsight"))
        shares = [Entry(_percent_met(group, r), 0) for r in ("closest", "hindsight")]
        rows.append(Row(keys, [Entry(square - whole), Entry(whole), Entry(square), *shares]))
    columns = ["Square minus whole", "Gap, whole", "Gap, square", "% met, whole", "% met, square"]
    notes = ["Means under the closest reading. The square is the central 512x512.", FAMILY_NOTE]
    return Table(("Column", "Noise"), columns, rows, notes)


def _percent_met(cells: Iterable[Cell], reading: str) -> float:
    return 100 * fmean(cell.met_by(reading) for cell in cells)
