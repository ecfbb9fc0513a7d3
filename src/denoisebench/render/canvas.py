"""The look that all figures share, and how they are saved.

Matplotlib is imported only inside functions, here and in every maker: the Snakefile imports them.
"""

from __future__ import annotations

import math
import re
import textwrap
from collections.abc import Iterable
from functools import cache
from typing import TYPE_CHECKING, Any

from denoisebench.core.atomic import replacing

if TYPE_CHECKING:
    from matplotlib.figure import Figure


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
NOTES_KEY, HEIGHT_KEY = "Description", "Height without notes"
"""In a PNG's metadata. With them, a page can show the notes as text."""
_DPI, _MARGIN, _MOST_TICKS = 200, 0.04, 6
_SYMBOLS = {"sigma_s": "σ_S", "sigma_i": "σ_I", "sigma": "σ", "beta": "β", "kappa": "κ"}


def blank_figure(width: float, height: float) -> Figure:
    """Return a figure of this size in inches, in the project's style."""
    from matplotlib.backends.backend_agg import FigureCanvasAgg
    from matplotlib.figure import Figure

    _set_style()
    figure = Figure((width, height), _DPI, layout="constrained")
    FigureCanvasAgg(figure)  # keeps one renderer, and with it the sizes of the texts
    return figure


def new_figure(
    count: int, columns: int, aspect: float = 0.8, width: float = PAGE_WIDTH, **axes: Any
) -> tuple[Figure, list[Any]]:
    """Return a figure of `count` panels, each `aspect` times as high as wide."""
    import matplotlib

    columns = max(1, min(columns, count))
    rows = -(-count // columns)
    figure = blank_figure(width, rows * aspect * width / columns + 0.1)
    # Titles go where they would anyway, but without measuring all the ticks at every drawing.
    with matplotlib.rc_context({"axes.titley": 1.0}):
        return figure, [figure.add_subplot(rows, columns, n + 1, **axes) for n in range(count)]


def letter(index: int) -> str:
    return f"({chr(ord('a') + index % 26)})"


def symbol(parameter: str) -> str:
    """Return a parameter's symbol in the papers. σ_X gets its subscript on saving."""
    return _SYMBOLS.get(parameter, parameter)


def round_ticks(low: float, high: float) -> tuple[list[float], list[str]]:
    """Return round values for a logarithmic axis, as many as can be read, and their labels."""
    powers = range(math.floor(math.log10(low)), math.ceil(math.log10(high)) + 1)
    for steps in (1, 1.5, 2, 3, 5, 7), (1, 2, 5), (1, 3), (1,):
        ticks = [tick for n in powers for step in steps if low <= (tick := step * 10.0**n) <= high]
        if len(ticks) <= _MOST_TICKS:
            break
    ticks = ticks[:: -(-len(ticks) // _MOST_TICKS)] if len(ticks) > 1 else [low, high]
    return ticks, [f"{tick:g}" for tick in ticks]


def save_figure(figure: Figure, notes: list[str], files: Iterable[str]) -> str:
    """Write the figure to each file, and return all its notes: its `supxlabel`, then these.

    A PNG is often seen alone, so the notes are drawn below it. A PDF goes into a paper, which has
    its own caption, so it has them only in its metadata.
    """
    from matplotlib.text import Text
    from matplotlib.transforms import Bbox

    text = " ".join([figure.get_supxlabel(), *notes]).strip()
    lines = textwrap.fill(text, int(figure.get_figwidth() * 19))
    footnote = figure.supxlabel(lines, fontsize=6.5, color=GREY, va="top", in_layout=False)
    for label in figure.findobj(Text):
        _typeset(label)
    if engine := figure.get_layout_engine():
        engine.execute(figure)
    figure.set_layout_engine(None)  # or each save would lay it out again
    # The canvas grows to hold a label that the layout could not, such as a user's long name.
    bare = noted = Bbox.union([figure.bbox_inches, figure.get_tightbbox().padded(_MARGIN)])
    if text:
        footnote.set_y((bare.y0 - _MARGIN) / figure.get_figheight())
        extent = footnote.get_window_extent().transformed(figure.dpi_scale_trans.inverted())
        noted = Bbox.union([bare, extent.padded(_MARGIN)])
    storable = text.encode(errors="replace").decode()  # an image's name may not be Unicode
    options: dict[str, dict[str, Any]] = {
        # Without a date, a PDF is the same in every run.
        "pdf": {"bbox_inches": bare, "metadata": {"CreationDate": None, "Subject": storable}},
        "png": {
            "bbox_inches": noted,
            "metadata": {NOTES_KEY: storable, HEIGHT_KEY: str(int(bare.height * _DPI))},
            "pil_kwargs": {"compress_level": 3},  # harder packing gains little
        },
    }
    for file in files:
        suffix = file.rsplit(".", 1)[1]
        footnote.set_visible(suffix == "png")
        with replacing(file) as scratch:
            figure.savefig(scratch, format=suffix, dpi=_DPI, **options[suffix])
    return text


def _typeset(label: Any) -> None:
    text = re.sub(r"(?<=\s)(\d+)x(\d+)\b", r"\1×\2", label.get_text())
    if "σ_" in text and "$" not in text:
        text = re.sub(r"σ_([A-Z])", r"$\\sigma_\1$", text)
        label.set_parse_math(True)
    label.set_text(text)


@cache
def _set_style() -> None:
    import matplotlib
    from fontTools import subset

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
    # A PDF places each glyph itself, so it needs no tables of layout, and trimming them takes
    # longer than drawing. Matplotlib has no option for that; without this list, it is only slower.
    getattr(subset.Options, "_drop_tables_default", []).extend(["GSUB", "GPOS", "GDEF", "MATH"])
