"""The look that all figures share, and how they are saved."""

import textwrap
from collections.abc import Iterable
from typing import Any

import matplotlib
from matplotlib.figure import Figure

from denoisebench.core.atomic import replacing

# The palette of Okabe and Ito, which colour-blind readers can tell apart.
BLUE, RED, GREEN, ORANGE, PURPLE, GREY = (
    "#0072b2",
    "#d55e00",
    "#009e73",
    "#e69f00",
    "#cc79a7",
    "#666666",
)
COLOURS = (BLUE, RED, GREEN, ORANGE, PURPLE, GREY)
PAGE_WIDTH = 7.2
"""In inches: both columns of a journal page."""

matplotlib.rcParams.update(
    {
        "font.size": 8,
        "axes.titlesize": 8,
        "axes.spines.top": False,
        "axes.spines.right": False,
        "axes.formatter.useoffset": False,
        "grid.color": "#e6e6e6",
        "legend.frameon": False,
        "pdf.fonttype": 42,
        "text.parse_math": False,  # a dollar in a user's name is a dollar
    }
)


def new_figure(
    count: int, columns: int, aspect: float = 0.8, width: float = PAGE_WIDTH, **options: Any
) -> tuple[Figure, list[Any]]:
    """A figure of `count` panels, each `aspect` times as high as wide."""
    columns = max(1, min(columns, count))
    rows = -(-count // columns)
    figure = Figure((width, rows * aspect * width / columns + 0.3), layout="constrained")
    return figure, [figure.add_subplot(rows, columns, n + 1, **options) for n in range(count)]


def letter(index: int) -> str:
    return f"({chr(ord('a') + index % 26)})"


def save_figure(figure: Figure, notes: list[str], files: Iterable[str]) -> None:
    """The notes go below whatever footnote the figure already has."""
    if text := " ".join([figure.get_supxlabel(), *notes]).strip():
        lines = textwrap.fill(text, int(figure.get_figwidth() * 19))
        figure.supxlabel(lines, fontsize=6.5, color=GREY)
    for file in files:
        suffix = file.rsplit(".", 1)[1]
        undated = {"CreationDate": None} if suffix == "pdf" else {}
        with replacing(file) as scratch:
            figure.savefig(scratch, format=suffix, dpi=200, metadata=undated)
        figure.set_layout_engine("none")  # the first save has settled the layout
