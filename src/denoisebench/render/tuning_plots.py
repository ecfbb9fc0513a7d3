"""PSNR against a filter's parameters: a surface over two, or curves along one."""

from typing import Any

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator, NullLocator

from denoisebench.experiment.cells import Record
from denoisebench.experiment.plan import Scope
from denoisebench.experiment.results import Results
from denoisebench.render.canvas import COLOURS, RED, letter, new_figure

# Where infinite PSNR is drawn.
_CEILING = 100.0


def tuning(results: Results, scope: Scope) -> Figure:
    """A panel per noise level, for one image."""
    [image] = scope.images
    panels = [
        {s: results.records[s, image, noise] for s in scope.settings} for noise in scope.noises
    ]
    first = [next(iter(records.values())) for records in panels]
    surfaces = len(scope.settings) == 1 and all(_surface_axes(record) for record in first)
    shape: dict[str, Any] = (
        {"aspect": 1.15, "projection": "3d", "computed_zorder": False} if surfaces else {}
    )
    width = min(7.2, 3.6 * len(panels))
    figure, axes = new_figure(len(panels), 3, width=width, **shape)
    for index, (ax, noise, records) in enumerate(zip(axes, scope.noises, panels, strict=True)):
        if surfaces:
            _surface(ax, first[index])
        else:
            for number, (setting, record) in enumerate(records.items()):
                _curve(ax, record, results.heading(setting), COLOURS[number % len(COLOURS)])
        title = f"{letter(index)} {noise.label}"
        ax.set_title(f"{title}\n{_optimum(first[index])}" if len(records) == 1 else title)
        if len(records) > 1:
            ax.legend()
    names = ", ".join(map(results.heading, scope.settings))
    figure.supxlabel(f"{names} on {results.title(image)}. The dot marks the optimum.")
    return figure


def _optimum(record: Record) -> str:
    values = [(name, record["params"][name]) for name in record["axes"][:2]]
    at = ", ".join(f"{n} {v:.3g}" if isinstance(v, float) else f"{n} {v}" for n, v in values)
    edge = " (grid edge)" if record["edges"] else ""
    return f"{record['psnr']:.2f} dB{edge}" + (
        f" at {at}" if len(at + edge) < 28 else f"\nat {at}"
    ) * bool(at)


def _slice(
    record: Record, shown: list[str], stages: tuple[str, ...]
) -> dict[tuple[Any, ...], float]:
    """The best PSNR for each combination of the shown parameters, over all the others."""
    columns, best = [record["axes"].index(name) for name in shown], dict[tuple[Any, ...], float]()
    for *values, stage, psnr, _ in record["points"]:
        if stage in stages:
            key = tuple(values[column] for column in columns)
            best[key] = max(best.get(key, -np.inf), min(psnr, _CEILING))
    return best


def _numeric_axes(record: Record) -> list[str]:
    """Those with the most values first."""
    values = {
        name: {point[i] for point in record["points"]} for i, name in enumerate(record["axes"])
    }
    numeric = [
        name for name in values if all(type(value) in (int, float) for value in values[name])
    ]
    return sorted(numeric, key=lambda name: -len(values[name]))


def _surface_axes(record: Record) -> list[str]:
    names = sorted(_numeric_axes(record)[:2], reverse=True)
    return names if len(names) == 2 and _slice(record, names, ("grid",)) else []


def _surface(ax: Any, record: Record) -> None:
    names = _surface_axes(record)
    heights = _slice(record, names, ("grid",))
    xs, ys = (sorted({key[axis] for key in heights}) for axis in range(2))
    z = np.array([[heights[x, y] for x in xs] for y in ys])
    # Drawn by position in the grid, which is a logarithmic scale for a geometric grid.
    x, y = np.meshgrid(range(len(xs)), range(len(ys)))
    ax.plot_surface(x, y, z, cmap="viridis", edgecolor="#00000040", linewidth=0.2, zorder=1)
    spot = [
        np.interp(record["params"][n], v, range(len(v)))
        for n, v in zip(names, (xs, ys), strict=True)
    ]
    ax.scatter(*spot, min(record["psnr"], _CEILING), color=RED, edgecolor="white", s=30, zorder=2)
    for axis, name, values in (ax.xaxis, names[0], xs), (ax.yaxis, names[1], ys):
        ticks = np.unique(np.linspace(0, len(values) - 1, 4).round().astype(int))
        axis.set_ticks(ticks, [f"{values[tick]:.3g}" for tick in ticks])
        axis.set_label_text(name)
    ax.zaxis.set_rotate_label(False)
    ax.set_zlabel("PSNR (dB)", rotation=90)
    for axis in ax.xaxis, ax.yaxis, ax.zaxis:
        axis.labelpad = -5
        axis.set_pane_color("white")
    ax.zaxis.set_major_locator(MaxNLocator(4))
    ax.tick_params(pad=-3, labelsize=6.5)
    ax.view_init(elev=25, azim=-130)
    ax.set_box_aspect((1, 1, 0.8), zoom=0.9)


def _curve(ax: Any, record: Record, label: str, colour: str) -> None:
    ax.set_ylabel("PSNR (dB)")
    ax.grid(True)
    best = min(record["psnr"], _CEILING)
    if not record["axes"]:
        ax.plot(["no parameter to tune"], [best], "o", color=colour, label=label)
        return
    name = (_numeric_axes(record) or record["axes"])[0]
    stages = ("grid", "descent", "colony", "confirm") + ("refine",) * (len(record["axes"]) == 1)
    points, chosen = _slice(record, [name], stages), record["params"][name]
    if name in _numeric_axes(record):
        xs, ys = zip(*sorted((key[0], psnr) for key, psnr in points.items()), strict=True)
        if xs[0] > 0 and xs[-1] > 100 * xs[0]:
            ax.set_xscale("log")
            ax.xaxis.set_major_formatter("{x:g}")
            ax.xaxis.set_minor_locator(NullLocator())
    else:
        xs, ys, chosen = tuple(str(key[0]) for key in points), tuple(points.values()), str(chosen)
    ax.plot(xs, ys, ".-", markersize=2.5, linewidth=1.2, color=colour, label=label)
    ax.plot([chosen], [best], "o", color=colour, markeredgecolor="white", markersize=6)
    ax.set_xlabel(name)
