"""Heat maps of differences in dB."""

from __future__ import annotations

import math
from itertools import groupby
from typing import TYPE_CHECKING, Any

import numpy as np

from denoisebench.jobs.results import Results
from denoisebench.render.canvas import PAGE_WIDTH, blank_figure
from denoisebench.render.table import Table, rows_of
from denoisebench.studies.bilateral.causes.check_tables import read_cells
from denoisebench.studies.bilateral.causes.tables import effects as effects_table
from denoisebench.studies.bilateral.causes.tables import gaps as gaps_table
from denoisebench.studies.bilateral.printed import PSNR_TOLERANCE

if TYPE_CHECKING:
    from matplotlib.figure import Figure


_STEPS = (-2, -1, -PSNR_TOLERANCE, PSNR_TOLERANCE, 1, 2)
_COLOURS = ["#2166ac", "#67a9cf", "#d1e5f0", "#f0f0f0", "#fddbc7", "#ef8a62", "#b2182b"]
_ROW_HEIGHT = 0.15
_GAP = "Ours minus published PSNR (dB)"


def effects(results: Results) -> Figure:
    return _heat_maps({"": effects_table(results)}, "Change in PSNR when it is undone (dB)")


def gaps(results: Results) -> Figure:
    return _heat_maps({"": gaps_table(results)}, _GAP)


def cells(results: Results) -> Figure:
    found = read_cells(results).query("metric == 'psnr'")

    def table(reading: str) -> Table:
        gaps = found.pivot_table(f"{reading}_gap", ["image", "noise"], "column", sort=False)
        rows, columns = rows_of(gaps.rename(results.title, level=0), digits=1), gaps.columns
        notes = ["The choices of the closest reading are fitted to the printed values."]
        return Table(("Image", "Noise"), list(map(results.heading, columns)), rows, notes)

    panels = {f"{reading.title()} reading": table(reading) for reading in ("literal", "closest")}
    return _heat_maps(panels, _GAP)


def _heat_maps(tables: dict[str, Table], quantity: str) -> Figure:
    """Tables with the same rows, side by side."""
    first = next(iter(tables.values()))
    figure = blank_figure(PAGE_WIDTH, 1.7 + _ROW_HEIGHT * len(first.rows))
    panels = figure.subplots(1, len(tables), sharey=True, squeeze=False)[0]
    for axes, (title, table) in zip(panels, tables.items(), strict=True):
        picture = _draw(axes, table)
        axes.set_title(title)
    names = panels[-1].secondary_yaxis("right")
    groups = [list(rows) for _, rows in groupby(enumerate(first.rows), lambda x: x[1].keys[0])]
    middles = [(rows[0][0] + rows[-1][0]) / 2 for rows in groups]
    names.set_yticks(middles, [rows[0][1].keys[0] for rows in groups], weight="bold")
    names.tick_params(length=0)
    for axes in panels:
        for rows in groups[1:]:
            axes.axhline(rows[0][0] - 0.5, color="black", linewidth=0.8)
    figure.colorbar(picture, ax=panels, location="bottom", label=quantity, aspect=50, pad=0.02)
    figure.supxlabel(" ".join(first.notes))
    return figure


def _draw(axes: Any, table: Table) -> Any:
    from matplotlib.colors import BoundaryNorm, ListedColormap

    values = np.array([[entry.value for entry in row.entries] for row in table.rows])
    norm = BoundaryNorm(_STEPS, len(_COLOURS), extend="both")
    picture = axes.imshow(
        values, ListedColormap(_COLOURS), norm, aspect="auto", interpolation="none"
    )
    for y, row in enumerate(table.rows):
        for x, entry in enumerate(row.entries):
            if not math.isnan(entry.value):
                colour = "white" if abs(entry.value) >= _STEPS[-1] else "black"
                text = f"{entry.value:+z.{entry.digits}f}"
                axes.text(x, y, text, ha="center", va="center", fontsize=6, color=colour)
    headings = [heading.replace(" ", "\n") for heading in table.columns]
    axes.set_xticks(range(len(headings)), headings, fontsize=5.5)
    axes.set_yticks(range(len(table.rows)), [row.keys[1] for row in table.rows], fontsize=7)
    axes.tick_params(length=0, labeltop=True, labelbottom=False)
    axes.spines[:].set_visible(True)
    return picture
