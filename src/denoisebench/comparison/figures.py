"""The figures of a comparison. They carry no notes, since a paper has captions for those."""

from __future__ import annotations

import textwrap
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

from denoisebench.core.arrays import Image
from denoisebench.core.errors import InputError
from denoisebench.experiment.crops import Box, detailed_box
from denoisebench.render.canvas import COLOURS, PAGE_WIDTH, new_figure, round_ticks, symbol
from denoisebench.render.panels import show

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_MOST_ABREAST = 6
# Where infinite PSNR is drawn.
_CEILING = 100.0


def crop_box(clean: Image, crop: Sequence[int] | None) -> Box:
    """Return the box of (left, top, width, height); by default the most detailed part."""
    height, width = clean.shape[:2]
    if crop is None:
        return detailed_box(clean, side=max(64, min(height, width) // 4))
    if len(crop) != 4 or min(crop) < 0 or min(crop[2:]) < 1:
        raise InputError(
            f"the crop is {list(crop)}; give its left, top, width and height in pixels"
        )
    if crop[0] + crop[2] > width or crop[1] + crop[3] > height:
        raise InputError(
            f"the crop {list(crop)} leaves the {width}x{height} image; make it smaller"
        )
    return slice(crop[1], crop[1] + crop[3]), slice(crop[0], crop[0] + crop[2])


def panels(shown: Sequence[tuple[str, float | None, Image]], box: Box) -> Figure:
    """Show one crop of each image, under its title and PSNR."""
    rows = -(-len(shown) // _MOST_ABREAST)
    columns, shape = -(-len(shown) // rows), shown[0][2][box].shape
    width = min(PAGE_WIDTH, 1.8 * columns)
    aspect = min(shape[0] / shape[1], 3) + 0.33 * columns / width
    figure, axes = new_figure(len(shown), columns, aspect, width)
    for ax, (title, psnr, image) in zip(axes, shown, strict=True):
        score = "" if psnr is None else f"{psnr:.2f} dB"
        show(ax, image[box], f"{textwrap.fill(title, int(16 * width / columns))}\n{score}")
    return figure


def curve(searches: Mapping[str, Mapping[str, Any]], parameter: str) -> Figure:
    """Plot PSNR against a parameter: each point tried, for each search under its label.

    The line joins the best PSNR at each of the grid's values, or at all if nothing else is tuned.
    """
    figure, [ax] = new_figure(1, 1, aspect=0.72, width=PAGE_WIDTH / 2)
    values = []
    for number, (label, search) in enumerate(searches.items()):
        colour, axis = COLOURS[number % len(COLOURS)], search["axes"].index(parameter)
        tried = [
            (p[axis], p[-3], min(p[-2], _CEILING)) for p in search["points"] if p[-3] != "sample"
        ]
        numeric = all(type(x) in (int, float) for x, *_ in tried)
        place: Any = float if numeric else str
        line: dict[Any, float] = {}
        for x, stage, psnr in tried:
            if stage == "grid" or len(search["axes"]) == 1:
                line[place(x)] = max(psnr, line.get(place(x), psnr))
        style = "-" if number < len(COLOURS) else "--"
        ax.plot(
            sorted(line), [line[x] for x in sorted(line)], style, color=colour, lw=1, label=label
        )
        ax.plot([place(t[0]) for t in tried], [t[2] for t in tried], ".", color=colour, ms=2.5)
        best = place(search["params"][parameter]), min(search["psnr"], _CEILING)
        ax.plot(*best, "*", color=colour, markersize=9, markeredgecolor="white", mew=0.4)
        values += [x for x, *_ in tried if numeric]
    ax.set(xlabel=symbol(parameter), ylabel="PSNR (dB)")
    if values and min(values) > 0 and max(values) > 10 * min(values):
        ax.set(xscale="log", xlabel=f"{symbol(parameter)} (log scale)")
        ax.set_xticks(*round_ticks(min(values), max(values)))
        ax.xaxis.set_minor_formatter("")
    ax.grid(True)
    figure.legend(loc="outside upper center", ncols=min(len(searches), 2), fontsize=7)
    return figure
