"""The figures of Jain and Mahajan on the statistics ROAD and ROLD."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from denoisebench.experiment.crops import detailed_box
from denoisebench.filters.robust.impulse_statistics import road, rold
from denoisebench.jobs.results import Results
from denoisebench.plans.plan import Scope
from denoisebench.render.canvas import BLUE, RED, letter, new_figure
from denoisebench.render.panels import show, zoomed_panels
from denoisebench.render.table_formats import csv_cell
from denoisebench.render.windows import label_cells
from denoisebench.studies.two_stage.detection import with_mask

if TYPE_CHECKING:
    from matplotlib.figure import Figure


_P_LABEL = "Impulse rate p (%)"


def close_ups(results: Results, scope: Scope) -> Figure:
    [image] = scope.images
    grey = np.atleast_3d(results.clean(image)).mean(axis=2).round().astype(np.uint8)
    around = np.pad(grey, 1, "reflect")
    steepness = np.hypot(*np.gradient(around.astype(float)))[1:-1, 1:-1]
    box = detailed_box(grey, share=0.5)
    # Typical pixels rather than extreme ones: the median and the 98th percentile of steepness.
    ranks = np.argsort(steepness[box], axis=None, kind="stable")
    corner, shape = (box[0].start, box[1].start), grey[box].shape
    spots = [
        np.add(np.unravel_index(ranks[int(q * len(ranks))], shape), corner) for q in (0.5, 0.98)
    ]
    windows = [around[y : y + 3, x : x + 3].copy() for y, x in spots]
    windows[0][1, 1] = grey[tuple(spots[0])] = 240 if windows[0][1, 1] < 128 else 15

    figure, (whole, *details) = new_figure(3, 3, aspect=1.05)
    show(whole, grey, f"(a) {results.title(image)} in grey")
    names = ("(b) An added impulse", "(c) An edge pixel")
    for ax, name, window, (y, x) in zip(details, names, windows, spots, strict=True):
        whole.plot(x, y, "s", markerfacecolor="none", color="yellow", markersize=7)
        whole.annotate(name[1], (x, y), (6, 3), textcoords="offset points", color="yellow")
        ax.imshow(window, "gray", vmin=0, vmax=255)
        label_cells(ax, window, f"{name}: ROAD {road(window)[1, 1]:.0f}", ".0f", window < 130)
    return figure


def maps(results: Results, scope: Scope) -> Figure:
    [(image, noise)] = scope.cells
    noisy, hit = with_mask(results, image, noise)
    panels, scales = [("Noisy", noisy), ("True impulses, in white", hit.astype(np.float32))], []
    for name, values in ("ROAD", road(noisy)), ("ROLD", rold(noisy)):
        panels.append((name, values / (values.max() or 1)))
        scales.append(f"{name} {values.max():.3g}")
    figure = zoomed_panels(panels, results.clean(image), columns=4, share=0.08)
    note = f"Black is 0, and white is {' and '.join(scales)}."
    figure.supxlabel(f"{results.title(image)} under {noise.label}. {note}")
    return figure


def mean_road(results: Results, scope: Scope) -> Figure:
    [image] = scope.images
    data = _columns(results, image, "ROAD")
    figure, [ax] = new_figure(1, 1, aspect=0.65, width=4.2)
    for group, colour in ("corrupted", RED), ("clean", BLUE):
        mean, deviation = data[f"{group}_mean"], data[f"{group}_deviation"]
        ax.errorbar(
            100 * data["p"], mean, deviation, color=colour, marker="o", capsize=3, label=group
        )
    ax.set(xlabel=_P_LABEL, ylabel="Mean ROAD")
    ax.grid(True)
    figure.legend(loc="outside upper center", ncols=2)
    figure.supxlabel(f"{results.title(image)}, uniform impulses. Bars are one standard deviation.")
    return figure


def rates(results: Results, scope: Scope) -> Figure:
    figure, axes = new_figure(2 * len(scope.images), 2, aspect=0.65)
    measures = {"detected": "Detection rate (%)", "false_hits": "False-hit rate (%)"}
    panels = [(image, measure) for image in scope.images for measure in measures]
    for index, (ax, (image, measure)) in enumerate(zip(axes, panels, strict=True)):
        for statistic, colour, aside in ("ROAD", BLUE, -0.5), ("ROLD", RED, 0.5):
            data = 100 * _columns(results, image, statistic)
            low, high = data[f"{measure}_e0.5"], data[f"{measure}_e-0.5"]
            ax.vlines(data["p"] + aside, low, high, color=colour, linewidth=0.7)
            for rule, line, name in (
                ("e0", "o-", "paper's threshold"),
                ("equal", "s--", "equal counts"),
            ):
                points, label = data[f"{measure}_{rule}"], f"{statistic}, {name}"
                ax.plot(data["p"] + aside, points, line, color=colour, ms=3, lw=1.1, label=label)
        ax.set_xticks(data["p"])
        ax.set(
            xlabel=_P_LABEL,
            ylabel=measures[measure],
            title=f"{letter(index)} {results.title(image)}",
        )
        ax.grid(True)
    figure.legend(*axes[0].get_legend_handles_labels(), loc="outside upper center", ncols=4)
    figure.supxlabel(
        "Both thresholds use the true mask. The paper's is mean + e × deviation over the corrupted "
        "pixels: the line is e = 0, the bar spans e = −0.5 to 0.5. The statistics are drawn "
        "side by side at each rate. Equal counts flags as many pixels as were hit."
    )
    return figure


def _columns(results: Results, image: str, statistic: str) -> Any:
    data = results.data(results.uses[0])
    return data[(data.image == csv_cell(image)) & (data.statistic == statistic)].select_dtypes(
        "number"
    )
