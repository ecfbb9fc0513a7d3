"""Figures that set filters against each other."""

from __future__ import annotations

import re
import textwrap
from copy import copy
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from denoisebench.experiment.frame import by_method, first_seed
from denoisebench.experiment.uncertainty import gains
from denoisebench.jobs.results import Results
from denoisebench.plans.plan import Scope
from denoisebench.render.canvas import BLUE, GREEN, ORANGE, PAGE_WIDTH, RED, new_figure, round_ticks
from denoisebench.render.labels import name_points
from denoisebench.render.tuning_plots import tuning
from denoisebench.studies.benchmark.ranking import ranked
from denoisebench.studies.benchmark.timing import milliseconds

if TYPE_CHECKING:
    from matplotlib.figure import Figure


_MOST_LABELLED_ROWS = 30


def gain(results: Results, own: Scope, baseline: Scope) -> Figure:
    """Map the gain over all baselines; if ours wins a cell, also over the published ones alone."""
    import seaborn

    every = by_method(first_seed(results.scores(replace(own, settings=baseline.settings))), "psnr")
    ours = [s for s in baseline.settings if results.plan.settings[s].basis == "ours"]
    groups = {"all baselines": every}
    if every.idxmax(axis=1).isin(ours).any() and len(ours) < len(baseline.settings):
        groups["the baselines other than ours"] = every.drop(columns=ours)
    rows, labelled = len(own.images), len(own.images) <= _MOST_LABELLED_ROWS
    height = min(0.75 + 0.4 * rows, 12)
    figure, axes = new_figure(len(groups), 1, aspect=height / PAGE_WIDTH)
    for ax, (name, psnr) in zip(axes, groups.items(), strict=True):
        values = gains(first_seed(results.scores(own)).psnr, psnr.max(axis=1)).reshape(rows, -1)
        texts = [
            f"{value:+.2f}\n{results.plan.settings[winner].label}"
            for value, winner in zip(values.flat, psnr.idxmax(axis=1), strict=True)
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
    quality, times = ranked(results, scope), milliseconds(results)
    spots = {s: (max(times[s], 0.01), min(quality[s], 100)) for s in quality if s in times}
    figure, [ax] = new_figure(1, 1, aspect=0.58)
    front: list[tuple[float, float]] = []
    for spot in sorted(spots.values()):
        if not front or spot[1] > front[-1][1]:
            front.append(spot)
    label = "Best trade-offs: nothing is both faster and better"
    lines = ax.plot(*zip(*front, strict=True), color=ORANGE, linewidth=1.2, label=label)
    names = []
    for setting, spot in spots.items():
        colour = {"user": RED, "ours": GREEN}.get(results.plan.settings[setting].basis, BLUE)
        ax.plot(*spot, "o", color=colour, markersize=5.5, markeredgecolor="white", mew=0.6)
        parts = re.split(r" (?=\()", results.heading(setting)[:60])
        names.append(("\n".join(textwrap.fill(part, 18) for part in parts), spot, colour))
    timed = results.title(scope.images[0])
    ax.set(xscale="log", ylabel="Mean PSNR (dB)")
    ax.set_xlabel(f"Time per call on {timed} (ms, log scale)")
    ax.margins(x=0.12, y=0.07)
    ax.set_xticks(*round_ticks(*ax.get_xlim()))
    ax.xaxis.set_minor_formatter("")
    ax.grid(True)
    figure.legend(loc="outside upper center")
    name_points(ax, names, lines)
    if results.shipped:
        figure.supxlabel("The baselines' times are shipped ones, from another machine.")
    return figure


def search(results: Results, scope: Scope) -> Figure:
    """Plot the tuning behind one image's parameters, wherever it was done."""
    shown = copy(results)
    shown.records = {key: results.search(*key) for key in results.records}
    if not any(record["axes"] for record in shown.records.values()):
        return _untuned(results, scope)
    return tuning(shown, scope, tuned_on="the training images" if results.plan.training else "")


def _untuned(results: Results, scope: Scope) -> Figure:
    """Say that there was no search, and show the PSNR under each noise level instead."""
    [setting], [image] = scope.settings, scope.images
    scores = [results.records[setting, image, noise]["psnr"] for noise in scope.noises]
    figure, [ax] = new_figure(1, 1, aspect=0.16 + 0.045 * len(scores), width=4.8)
    bars = ax.barh(range(len(scores)), np.minimum(scores, 100), color=BLUE, height=0.6)
    ax.bar_label(bars, [f"{score:.2f}" for score in scores], padding=3)
    ax.set_yticks(range(len(scores)), [noise.label for noise in scope.noises])
    ax.set(title=f"No parameter of {results.heading(setting)} is tuned", xmargin=0.12)
    ax.set_xlabel(f"PSNR on {results.title(image)} (dB)")
    ax.invert_yaxis()
    return figure
