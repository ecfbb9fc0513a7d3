"""Draws a small window of pixels, with a number in each."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from denoisebench.render.canvas import RED


def label_cells(ax: Any, values: NDArray[Any], title: str, style: str, dark: NDArray[Any]) -> None:
    side = len(values)
    for (y, x), value in np.ndenumerate(values):
        text = "" if np.isnan(value) else "∞" if np.isinf(value) else f"{value:{style}}"
        ax.text(x, y, text, ha="center", va="center", color="white" if dark[y, x] else "black")
    lines = np.arange(side + 1) - 0.5
    ax.hlines(lines, -0.5, side - 0.5, "#999999", linewidth=0.5, clip_on=False)
    ax.vlines(lines, -0.5, side - 0.5, "#999999", linewidth=0.5, clip_on=False)
    low, high = side // 2 - 0.5, side // 2 + 0.5
    ax.plot([low, high, high, low, low], [low, low, high, high, low], color=RED, linewidth=1.5)
    ax.set_title(title)
    ax.set_axis_off()
