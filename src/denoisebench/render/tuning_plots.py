"""PSNR against a filter's parameters: a surface or its map over two, or curves along one."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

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
_FEWEST_FOR_CONTOURS = 8
"""Values of each parameter. Between fewer, smooth contours would be invented."""
_OPTIMUM = {"marker": "o", "color": RED, "markeredgecolor": "white", "clip_on": False, "zorder": 5}


class _Axis(NamedTuple):
    """A parameter's values in a grid. Those that grow by factors are drawn on a log scale."""

    name: str
    values: list[float]

    @property
    def logarithmic(self) -> bool:
        first, second, *_ = values = self.values
        return first > 0 and values[-1] - values[-2] > 1.9 * (second - first)

    @property
    def places(self) -> NDArray[Any]:
        return self.place(self.values)

    def place(self, values: Any) -> NDArray[Any]:
        return np.log(values) if self.logarithmic else np.asarray(values, float)

    def label(self, axis: Any) -> None:
        if len(self.values) < _FEWEST_FOR_CONTOURS:
            axis.set_ticks(self.places, [f"{value:.4g}" for value in self.values])
        elif self.logarithmic:
            ticks, labels = round_ticks(self.values[0], self.values[-1])
            axis.set_ticks(self.place(ticks), labels)
        axis.set_label_text(symbol(self.name) + " (log scale)" * self.logarithmic)


class _Grid(NamedTuple):
    """The PSNR at every combination of two parameters, and the optimum that was found."""

    x: _Axis
    y: _Axis
    psnr: NDArray[Any]
    """With a row for each value of y."""
    optimum: tuple[Any, Any, float]
    """Its places on the two axes, and its PSNR."""

    @property
    def fine(self) -> bool:
        return min(self.psnr.shape) >= _FEWEST_FOR_CONTOURS


def surfaces(results: Results, scope: Scope) -> Figure:
    """Draw one filter's PSNR over two parameters in 3-D, with a panel per noise level.

    A search that did not score a whole grid of two parameters gets the plots of `tuning`.
    """
    [image], [setting] = scope.images, scope.settings
    records = [results.records[setting, image, noise] for noise in scope.noises]
    if not (grids := _grids(records)):
        return tuning(results, scope)
    width = PAGE_WIDTH * min(len(grids), 3) / 3
    figure, axes = new_figure(len(grids), 3, 1.02, width, projection="3d", computed_zorder=False)
    for index, (ax, noise, grid) in enumerate(zip(axes, scope.noises, grids, strict=True)):
        ax.set_title(f"{letter(index)} {noise.label}{_optimum(records[index])}", pad=7)
        _surface(ax, grid)
    # The layout cannot measure the labels of 3-D axes, so their room is set here, in inches.
    height = figure.get_figheight()
    figure.set_layout_engine(None)
    figure.subplots_adjust(0.2 / width, 0.25 / height, 1 - 0.4 / width, 1 - 0.35 / height, 0.3, 0.3)
    figure.supxlabel(
        f"{results.heading(setting)} on {results.title(image)}. The dot marks the optimum, and the "
        "mesh joins the points of the grid. Each panel has its own scale of height and colour."
    )
    return figure


def tuning(
    results: Results, scope: Scope, claimed: tuple[float, float] | None = None, tuned_on: str = ""
) -> Figure:
    """Draw a panel per noise level, for one image: a map over two parameters, or else curves.

    `claimed` is a range that a paper calls best under impulses. `tuned_on` names the images behind
    the scores, if these are not the scope's.
    """
    [image] = scope.images
    panels = [
        {s: results.records[s, image, noise] for s in scope.settings} for noise in scope.noises
    ]
    first = [next(iter(records.values())) for records in panels]
    alone = len(scope.settings) == 1
    grids = _grids(first) if alone else []
    width = min(PAGE_WIDTH, 3.6 * len(panels))
    figure, axes = new_figure(len(panels), 3, aspect=0.92 if alone else 0.75, width=width)
    for index, (ax, noise, records) in enumerate(zip(axes, scope.noises, panels, strict=True)):
        title = f"{letter(index)} {noise.label}"
        ax.set_title(f"{title}{_optimum(first[index])}" if alone else title)
        if grids:
            bands = _map(ax, grids[index])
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
    subject = f"{results.heading(scope.settings[0])} on" if alone else "On"
    note = f"{subject} {tuned_on or results.title(image)}. The large dot marks the optimum"
    if grids:
        label = "PSNR below the panel's best (dB)"
        bar = figure.colorbar(bands, ax=axes, label=label, format="{x:g}", aspect=35, pad=0.02)
        bar.ax.invert_yaxis()
        note += ", and the small ones the points of the grid."
        note += " Contours are interpolated between them." * any(grid.fine for grid in grids)
    else:
        note += ", and the small ones the values that were tried."
        if claimed:
            low, high = claimed
            note += f" Shaded: {low:g} to {high:g}, the best range according to the paper."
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


def _grids(records: list[Record]) -> list[_Grid]:
    """Return each record's grid, or none unless all have scored a whole one of two parameters."""
    grids = []
    for record in records:
        names = sorted(_numeric_axes(record)[:2], reverse=True)
        scores = _slice(record, names, ("grid",)) if len(names) == 2 else {}
        xs, ys = (sorted({key[axis] for key in scores}) for axis in range(2))
        if min(len(xs), len(ys)) < 2 or len(scores) < len(xs) * len(ys):
            return []
        x, y = _Axis(names[0], xs), _Axis(names[1], ys)
        psnr = np.array([[scores[across, up] for across in xs] for up in ys])
        at = [axis.place(record["params"][axis.name]) for axis in (x, y)]
        grids.append(_Grid(x, y, psnr, (at[0], at[1], min(record["psnr"], _CEILING))))
    return grids


def _surface(ax: Any, grid: _Grid) -> None:
    from matplotlib.ticker import MaxNLocator

    x, y, best = grid.optimum
    ticks = MaxNLocator(5, steps=[1, 2, 5, 10]).tick_values(
        grid.psnr.min(), max(best, grid.psnr.max())
    )
    mesh = np.meshgrid(grid.x.places, grid.y.places)
    lines = {"edgecolor": (0, 0, 0, 0.45), "linewidth": 0.25, "rstride": 1, "cstride": 1}
    ax.plot_surface(*mesh, grid.psnr, cmap="viridis", **lines)
    ax.plot([x], [y], [best], markersize=5.5, in_layout=False, **_OPTIMUM)
    grid.x.label(ax.xaxis)
    grid.y.label(ax.yaxis)
    ax.set(xlim=grid.x.places[[0, -1]], ylim=grid.y.places[[-1, 0]], zlim=(ticks[0], ticks[-1]))
    ax.set(zticks=ticks, zlabel="PSNR (dB)")
    # The ridge runs along x. Seen from its low end and a little aside, both of its flanks show.
    ax.view_init(elev=35, azim=159)
    ax.set_box_aspect((1, 1.15, 0.8))
    for axis in ax.xaxis, ax.yaxis, ax.zaxis:
        axis.set_pane_color("white")
        axis.set_tick_params(pad=-2, labelsize=7)
        axis.labelpad = -5
        axis.label.set_fontsize(7)


def _map(ax: Any, grid: _Grid) -> Any:
    """Draw the surface from above, where no ridge hides what lies behind it."""
    from matplotlib import colormaps
    from matplotlib.colors import from_levels_and_colors
    from scipy.interpolate import RectBivariateSpline

    *spot, best = grid.optimum
    best, places = max(best, grid.psnr.max()), (grid.x.places, grid.y.places)
    colours = colormaps["viridis_r"](np.linspace(0, 1, len(_LOSSES)))
    if grid.fine:
        between = [np.linspace(each[0], each[-1], 80) for each in places]
        losses = best - RectBivariateSpline(*places, grid.psnr.T)(*between).T
        bands = ax.contourf(*between, losses.clip(min=0), _LOSSES, colors=colours, extend="max")
    else:
        palette, norm = from_levels_and_colors(_LOSSES, list(colours), extend="max")
        bands = ax.pcolormesh(*places, best - grid.psnr, cmap=palette, norm=norm)
    dot = (
        {"ms": 1.1, "mew": 0, "alpha": 0.7} if grid.fine else {"ms": 3, "mec": "black", "mew": 0.4}
    )
    ax.plot(*np.meshgrid(*places), "o", color="white", scalex=False, scaley=False, **dot)
    ax.plot(*spot, scalex=False, scaley=False, **_OPTIMUM)
    grid.x.label(ax.xaxis)
    grid.y.label(ax.yaxis)
    ax.spines[:].set_visible(True)
    return bands


def _curve(ax: Any, record: Record, label: str, colour: str) -> None:
    from matplotlib.ticker import MaxNLocator, NullLocator

    ax.set_ylabel("PSNR (dB)")
    ax.grid(True)
    best = min(record["psnr"], _CEILING)
    if not record["axes"]:
        ax.axhline(best, color=colour, linestyle="--", label=f"{label}, not tuned")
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
    ax.plot(xs, ys, ".-", markersize=4, linewidth=1, color=colour, label=label)
    ax.plot([chosen], [best], "o", color=colour, markeredgecolor="white", markersize=7.5)
    ax.yaxis.set_major_locator(MaxNLocator(5, steps=[1, 2, 5, 10]))
