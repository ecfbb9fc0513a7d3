"""PSNR against a filter's parameters: a map of its surface over two, or curves along one."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from denoisebench.experiment.cells import Record
from denoisebench.jobs.results import Results
from denoisebench.plans.plan import Scope
from denoisebench.render.canvas import (
    COLOURS,
    ORANGE,
    PAGE_WIDTH,
    RED,
    letter,
    new_figure,
    round_ticks,
    symbol,
)

if TYPE_CHECKING:
    from matplotlib.figure import Figure


# Where infinite PSNR is drawn.
_CEILING = 100.0
_LOSSES = (0, 0.1, 0.2, 0.5, 1, 2, 4, 8)


def tuning(results: Results, scope: Scope, claimed: tuple[float, float] | None = None) -> Figure:
    """A panel per noise level, for one image. `claimed` is said to be best under impulses."""
    [image] = scope.images
    panels = [
        {s: results.records[s, image, noise] for s in scope.settings} for noise in scope.noises
    ]
    first = [next(iter(records.values())) for records in panels]
    alone = len(scope.settings) == 1
    surfaces = alone and all(map(_surface_axes, first))
    width = min(PAGE_WIDTH, 3.6 * len(panels))
    figure, axes = new_figure(len(panels), 3, aspect=0.92 if alone else 0.75, width=width)
    for index, (ax, noise, records) in enumerate(zip(axes, scope.noises, panels, strict=True)):
        title = f"{letter(index)} {noise.label}"
        ax.set_title(f"{title}{_optimum(first[index])}" if alone else title)
        if surfaces:
            bands = _surface(ax, first[index])
            continue
        for number, (setting, record) in enumerate(records.items()):
            _curve(ax, record, results.heading(setting), COLOURS[number % len(COLOURS)])
        if claimed and noise.impulses != "none":
            ax.axvspan(*claimed, color=ORANGE, alpha=0.25, linewidth=0)
        if not alone:
            ax.legend()
            if index:
                ax.sharey(axes[0])
                ax.autoscale(axis="y")
    if surfaces:
        label = "PSNR below the panel's best (dB)"
        bar = figure.colorbar(bands, ax=axes, label=label, format="{x:g}", aspect=35, pad=0.02)
        bar.ax.invert_yaxis()
    subject = f"{results.heading(scope.settings[0])} on" if alone else "On"
    note = f"{subject} {results.title(image)}. The dot marks the optimum."
    if surfaces:
        note += " Contours are interpolated between the grid's points."
    elif claimed:
        note += f" Shaded: {claimed[0]:g} to {claimed[1]:g}, the best range according to the paper."
    figure.supxlabel(note)
    return figure


def _optimum(record: Record) -> str:
    values = [(symbol(name), record["params"][name]) for name in sorted(record["axes"])[:2]]
    at = ", ".join(f"{n} = {v:.3g}" if isinstance(v, float) else f"{n} = {v}" for n, v in values)
    edge = " (grid edge)" if record["edges"] else ""
    return f": {record['psnr']:.2f} dB\n{f'at {at}' * bool(at)}{edge}"


def _slice(
    record: Record, shown: list[str], stages: tuple[str, ...]
) -> dict[tuple[Any, ...], float]:
    """Return the best PSNR for each combination of the shown parameters, over all the others."""
    columns, best = [record["axes"].index(name) for name in shown], dict[tuple[Any, ...], float]()
    for *values, stage, psnr, _ in record["points"]:
        if stage in stages:
            key = tuple(values[column] for column in columns)
            best[key] = max(best.get(key, -np.inf), min(psnr, _CEILING))
    return best


def _numeric_axes(record: Record) -> list[str]:
    """Return the tuned parameters that are numbers, the one with the most values first."""
    values = {
        name: {point[i] for point in record["points"]} for i, name in enumerate(record["axes"])
    }
    numeric = [
        name for name in values if all(type(value) in (int, float) for value in values[name])
    ]
    return sorted(numeric, key=lambda name: -len(values[name]))


def _surface_axes(record: Record) -> list[str]:
    names = sorted(_numeric_axes(record)[:2], reverse=True)
    points = _slice(record, names, ("grid",)) if len(names) == 2 else {}
    sizes = [len(set(values)) for values in zip(*points, strict=True)]
    return names if sizes and min(sizes) > 1 and len(points) == np.prod(sizes) else []


def _surface(ax: Any, record: Record) -> Any:
    """Draw the PSNR as a contour map, so that no ridge hides what lies behind it."""
    from matplotlib import colormaps
    from scipy.interpolate import RectBivariateSpline

    names = _surface_axes(record)
    heights = _slice(record, names, ("grid",))
    xs, ys = (sorted({key[axis] for key in heights}) for axis in range(2))
    z = np.array([[heights[x, y] for x in xs] for y in ys])
    places, spot = [], []
    for axis, name, values in (ax.xaxis, names[0], xs), (ax.yaxis, names[1], ys):
        # Contours are interpolated on the drawn scale, not on the values.
        scale: Any = np.log if _is_geometric(values) else np.asarray
        places.append(scale(values))
        spot.append(scale(record["params"][name]))
        if scale is np.log:
            ticks, labels = round_ticks(values[0], values[-1])
            axis.set_ticks(scale(ticks), labels)
        axis.set_label_text(symbol(name) + " (log scale)" * (scale is np.log))
    spline = RectBivariateSpline(*places, z.T, kx=min(3, len(xs) - 1), ky=min(3, len(ys) - 1))
    fine = [np.linspace(each[0], each[-1], 80) for each in places]
    losses = (max(min(record["psnr"], _CEILING), z.max()) - spline(*fine).T).clip(min=0)
    colours = colormaps["viridis_r"](np.linspace(0, 1, len(_LOSSES)))
    bands = ax.contourf(*fine, losses, _LOSSES, colors=colours, extend="max")
    ax.plot(*spot, "o", color=RED, markeredgecolor="white", clip_on=False, zorder=3)
    ax.spines[:].set_visible(True)
    return bands


def _is_geometric(values: list[float]) -> bool:
    return values[0] > 0 and values[-1] - values[-2] > 2 * (values[1] - values[0])


def _curve(ax: Any, record: Record, label: str, colour: str) -> None:
    from matplotlib.ticker import MaxNLocator, NullLocator

    ax.set_ylabel("PSNR (dB)")
    ax.grid(True)
    best = min(record["psnr"], _CEILING)
    if not record["axes"]:
        ax.plot(["no parameter to tune"], [best], "o", color=colour, label=label)
        return
    name = (_numeric_axes(record) or record["axes"])[0]
    stages = ("grid", "descent", "colony", "confirm") + ("refine",) * (len(record["axes"]) == 1)
    points, chosen = _slice(record, [name], stages), record["params"][name]
    ax.set_xlabel(symbol(name))
    if name in _numeric_axes(record):
        xs, ys = zip(*sorted((key[0], psnr) for key, psnr in points.items()), strict=True)
        if xs[0] > 0 and xs[-1] > 100 * xs[0]:
            ax.set(xscale="log", xlabel=f"{symbol(name)} (log scale)")
            ax.set_xticks(*round_ticks(xs[0], xs[-1]))
            ax.xaxis.set_minor_locator(NullLocator())
    else:
        xs, ys, chosen = tuple(str(key[0]) for key in points), tuple(points.values()), str(chosen)
    ax.plot(xs, ys, ".-", markersize=2.5, linewidth=1.2, color=colour, label=label)
    ax.plot([chosen], [best], "o", color=colour, markeredgecolor="white", markersize=6)
    ax.yaxis.set_major_locator(MaxNLocator(5, steps=[1, 2, 5, 10]))
