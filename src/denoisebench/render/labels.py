"""Writes names beside the points of a scatter plot."""

from typing import Any

# Right, left, above, below, then the corners.
_SIDES = ((1, 0), (-1, 0), (0, 1), (0, -1), (1, 1), (1, -1), (-1, 1), (-1, -1))
_GAP = 4
"""In points."""


def name_points(ax: Any, names: list[tuple[str, tuple[float, float], str]]) -> None:
    """Write each text beside its point and in its colour, on the side where it covers least."""
    from matplotlib.transforms import Bbox

    ax.figure.draw_without_rendering()
    radius = 0.7 * _GAP * ax.figure.dpi / 72
    centres = ax.transData.transform([spot for _, spot, _ in names])
    taken = [Bbox([centre - radius, centre + radius]) for centre in centres]
    for text, spot, colour in names:
        label = ax.annotate(text, spot, (0, 0), textcoords="offset points", color=colour, size=7)
        boxes = {side: _place(label, *side) for side in _SIDES}
        best = min(_SIDES, key=lambda side: sum(_overlap(boxes[side], each) for each in taken))
        taken.append(_place(label, *best).padded(radius / 2))


def _place(label: Any, x: int, y: int) -> Any:
    label.set_position((_GAP * x, _GAP * y))
    label.set(ha=("center", "left", "right")[x], va=("center", "bottom", "top")[y])
    return label.get_window_extent()


def _overlap(one: Any, other: Any) -> float:
    common = one.intersection(one, other)
    return common.width * common.height if common else 0
