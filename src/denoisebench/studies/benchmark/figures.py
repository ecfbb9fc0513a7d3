"""Figures that set filters against each other."""

from copy import copy

import numpy as np
from matplotlib.figure import Figure

from denoisebench.experiment.plan import Scope
from denoisebench.experiment.results import Results
from denoisebench.experiment.uncertainty import gains
from denoisebench.render.canvas import BLUE, GREEN, PAGE_WIDTH, RED, new_figure
from denoisebench.render.tuning_plots import tuning
from denoisebench.studies.benchmark.ranking import ranked
from denoisebench.studies.benchmark.timing import milliseconds

_MOST_LABELLED_ROWS = 30


def gain(results: Results, own: Scope, baseline: Scope) -> Figure:
    """Against all baselines, and again without our blind filter, which no paper had to beat."""
    import seaborn

    published = [s for s in baseline.settings if results.plan.settings[s].basis != "ours"]
    groups = {"all baselines": baseline.settings, "the baselines other than ours": published}
    if len(published) in (0, len(baseline.settings)):
        del groups["the baselines other than ours"]
    rows, labelled = len(own.images), len(own.images) <= _MOST_LABELLED_ROWS
    height = min(0.75 + 0.4 * rows, 12)
    figure, axes = new_figure(len(groups), 1, aspect=height / PAGE_WIDTH)
    for ax, (name, rivals) in zip(axes, groups.items(), strict=True):
        psnrs = np.array(
            [[results.records[s, *cell]["psnr"] for cell in own.cells] for s in rivals]
        )
        mine = [results.records[own.settings[0], *cell]["psnr"] for cell in own.cells]
        values = gains(mine, psnrs.max(axis=0)).reshape(rows, -1)
        texts = [
            f"{value:+.2f}\n{results.plan.settings[rivals[winner]].label}"
            for value, winner in zip(values.flat, psnrs.argmax(axis=0), strict=True)
        ]
        limit = max(0.5, np.abs(values[np.isfinite(values)]).max(initial=0))
        seaborn.heatmap(
            values.clip(-limit, limit),
            annot=np.reshape(texts, values.shape) if labelled else False,
            fmt="",
            annot_kws={"size": 6.5},
            cmap="RdBu",
            vmin=-limit,
            vmax=limit,
            linewidths=0.5 * labelled,
            xticklabels=[noise.label for noise in own.noises],
            yticklabels=list(map(results.title, own.images)) if labelled else False,
            cbar_kws={"label": "Gain (dB)"},
            ax=ax,
        )
        ax.tick_params(length=0, labelsize=7, labelrotation=0)
        ax.set_title(f"{results.heading(own.settings[0])} minus the best of {name}")
    return figure


def speed(results: Results, scope: Scope) -> Figure:
    """Points carry their rank, with a key beside them, since names would collide."""
    times = milliseconds(results)
    quality = {
        setting: psnr for setting, psnr in ranked(results, scope).items() if setting in times
    }
    figure, (scatter, key) = new_figure(2, 2, aspect=1.1)
    scatter.get_gridspec().set_width_ratios([2, 1])
    key.set_axis_off()
    key.set_ylim(max(len(quality), 20) + 0.5, 0.5)
    for rank, (setting, psnr) in enumerate(quality.items(), start=1):
        colour = {"user": RED, "ours": GREEN}.get(results.plan.settings[setting].basis, BLUE)
        spot = max(times[setting], 0.01), min(psnr, 100)
        scatter.plot(
            *spot, "o", color=colour, markersize=10, markeredgecolor="white", zorder=99 - rank
        )
        scatter.text(
            *spot,
            str(rank),
            color="white",
            ha="center",
            va="center_baseline",
            size=6,
            zorder=99.5 - rank,
        )
        key.text(0, rank, f"{rank}  {results.heading(setting)[:40]}", color=colour, va="center")
    timed = results.title(scope.images[0])
    scatter.set(xscale="log", xlabel=f"CPU time per call on {timed} (ms)", ylabel="Mean PSNR (dB)")
    scatter.xaxis.set_major_formatter("{x:g}")
    scatter.xaxis.set_minor_formatter("")
    scatter.grid(True)
    if results.shipped:
        figure.supxlabel("The baselines' times are shipped ones, from another machine.")
    return figure


def search(results: Results, scope: Scope) -> Figure:
    """The tuning behind one image's parameters, wherever it was done."""
    shown = copy(results)
    shown.records = {key: results.search(*key) for key in results.records}
    figure = tuning(shown, scope)
    if results.plan.training and any(record["axes"] for record in shown.records.values()):
        name = results.heading(scope.settings[0])
        figure.supxlabel(f"{name}: mean PSNR on the training images. The dot marks the optimum.")
    return figure
