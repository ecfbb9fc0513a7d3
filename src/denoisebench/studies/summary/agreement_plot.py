"""Printed against reproduced PSNR, with a panel for each reading."""

from __future__ import annotations

from typing import TYPE_CHECKING

from denoisebench.jobs.results import Results
from denoisebench.render.canvas import BLUE, GREEN, PAGE_WIDTH, RED, new_figure
from denoisebench.studies.bilateral.printed import PSNR_TOLERANCE
from denoisebench.studies.summary.opening import FAMILIES, count_met, pairs

if TYPE_CHECKING:
    from matplotlib.figure import Figure


_LOOKS = {"G": (BLUE, "o"), "U": (GREEN, "s"), "I": (RED, "^")}
_TITLES = {"literal": "what the papers say", "closest": "fitted to the printed values"}


def plot(results: Results) -> Figure:
    from matplotlib.ticker import MultipleLocator

    rows, readings = results.rows(results.uses[0]), results.plan.readings
    cells = {reading: pairs(rows, reading) for reading in readings}
    values = [value for each in cells.values() for cell in each for value in cell[1:]]
    low, high = min(values, default=20) - 1, max(values, default=35) + 1
    width = PAGE_WIDTH * (1 if len(cells) > 1 else 0.55)
    figure, panels = new_figure(len(cells), 2, aspect=1.02, width=width)
    for axes, (reading, found) in zip(panels, cells.items(), strict=True):
        edges = ([end + side * PSNR_TOLERANCE for end in (low, high)] for side in (-1, 1))
        axes.fill_between([low, high], *edges, color="#e2e2e2", linewidth=0)
        for family, (colour, marker) in _LOOKS.items():
            if own := [cell for cell in found if cell.family == family]:
                _, printed, ours = zip(*own, strict=True)
                label = f"{family}, {FAMILIES[family]}: {count_met(own)} of {len(own)}"
                axes.scatter(
                    printed, ours, 11, colour, marker=marker, alpha=0.75, lw=0, label=label
                )
        axes.set(xlim=(low, high), ylim=(low, high), aspect="equal")
        axes.set(xlabel="Printed PSNR (dB)", ylabel="Reproduced PSNR (dB)")
        axes.set_title(f"{reading.title()} reading: {_TITLES[reading]}", weight="bold")
        axes.xaxis.set_major_locator(MultipleLocator(5))
        axes.yaxis.set_major_locator(MultipleLocator(5))
        if found:
            title = f"Within {PSNR_TOLERANCE} dB (grey band)"
            axes.legend(title=title, loc="lower right", alignment="left", handletextpad=0.1)
    figure.supxlabel(
        "Each point is a cell of Table 1 in the two papers of Malik and Smolka. Parameters are "
        "tuned against the clean image, unless the closest reading fixes them."
    )
    return figure
