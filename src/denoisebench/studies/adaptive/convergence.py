"""Draws how fast each tuner converges."""

from __future__ import annotations

from typing import TYPE_CHECKING

from denoisebench.experiment.uncertainty import gains
from denoisebench.jobs.results import Results
from denoisebench.plans.plan import Scope
from denoisebench.render.canvas import BLUE, GREEN, GREY, RED, letter, new_figure

if TYPE_CHECKING:
    from matplotlib.figure import Figure


_COLOURS = {"IABC": RED, "ABC": BLUE, "random search": GREEN, "grid": GREY}
# A shortfall in dB below which the plot does not tell tuners apart.
_RESOLUTION = 1e-3


def curves(results: Results, scope: Scope) -> Figure:
    from matplotlib.ticker import LogLocator

    [(image, noise)] = scope.cells
    data = results.data(results.uses[0])
    figure, axes = new_figure(len(scope.settings), 2, aspect=0.75)
    for index, (ax, setting) in enumerate(zip(axes, scope.settings, strict=True)):
        runs = data[data.setting == setting]
        top = max(runs.psnr.max(), runs.grid_optimum.max())
        runs = runs.assign(shortfall=gains(top, runs.psnr).clip(_RESOLUTION, 100))
        for tuner, colour in _COLOURS.items():
            by_count = runs[runs.tuner == tuner].groupby("evaluations").shortfall
            middle, line = by_count.median(), "o:" if tuner == "grid" else "-"
            label = "IABC (reconstruction)" if tuner == "IABC" else tuner
            ax.plot(middle.index, middle, line, color=colour, markersize=3, label=label)
            band = by_count.quantile(0.25), by_count.quantile(0.75)
            ax.fill_between(middle.index, *band, color=colour, alpha=0.15, linewidth=0)
        sampled = results.plan.settings[setting].procedures[noise.impulses].sample
        title = f"{letter(index)} {results.heading(setting)}\nbest found: {top:.2f} dB"
        title += ", on a sample of the image" * sampled
        ax.set(
            yscale="log",
            xlabel="Parameter sets tried",
            ylabel="PSNR short of the best found\n(dB, log scale)",
            title=title,
        )
        ax.yaxis.set_major_formatter("{x:g}")
        ax.yaxis.set_minor_formatter("")
        ax.yaxis.set_major_locator(LogLocator(subs=(1, 3)))
        ax.grid(True)
    figure.legend(*axes[0].get_legend_handles_labels(), loc="outside upper center", ncols=4)
    seeds = data.seed.max() + 1
    figure.supxlabel(
        f"{results.title(image)}, {noise.label}. Median and quartiles of {seeds} seeds."
    )
    return figure
