"""Writes names beside the points of a scatter plot."""

from collections.abc import Iterable
from typing import Any

# Right, left, above, below, then the corners.
_SIDES = ((1, 0), (-1, 0), (0, 1), (0, -1), (1, 1), (1, -1), (-1, 1), (-1, -1))
_NEAR, _FAR = 4, 14
"""Gaps in points. A name that is far from its point is tied to it by a line."""
_PLACES = [(x, y, gap) for gap in (_NEAR, _FAR) for x, y in _SIDES]


def name_points(
    ax: Any, names: list[tuple[str, tuple[float, float], str]], lines: Iterable[Any] = ()
) -> None:
    """Write each text beside its point, in its colour, and clear of the other points and texts.

    The texts also keep off the `lines`, and inside the axes.
    """
    from matplotlib.transforms import Bbox

    ax.figure.draw_without_rendering()
    radius = 0.7 * _NEAR * ax.figure.dpi / 72
    centres = ax.transData.transform([spot for _, spot, _ in names])
    dots = [Bbox([centre - radius, centre + radius]) for centre in centres]
    paths = [line.get_path().transformed(line.get_transform()) for line in lines]
    labels = [
        ax.annotate(text, spot, (0, 0), textcoords="offset points", color=colour, size=7)
        for text, spot, colour in names
    ]

    def fixed_cost(box: Any, index: int) -> float:
        area = box.width * box.height
        crossed = any(path.intersects_bbox(box, filled=False) for path in paths)
        outside = round(area - _overlap(box, ax.bbox))
        return (
            area * crossed
            + outside
            + sum(_overlap(box, dot) for dot in dots if dot is not dots[index])
        )

    boxes = [[_place(label, *place).padded(radius / 4) for place in _PLACES] for label in labels]
    costs = [[fixed_cost(box, index) for box in own] for index, own in enumerate(boxes)]
    chosen: dict[int, int] = {}
    for index in [*range(len(labels))] * 2:  # in the second round, each knows of all the others
        others = [boxes[other][place] for other, place in chosen.items() if other != index]
        totals = [
            cost + sum(_overlap(box, other) for other in others)
            for box, cost in zip(boxes[index], costs[index], strict=True)
        ]
        chosen[index] = totals.index(min(totals))
    for index, label in enumerate(labels):
        x, y, gap = _PLACES[chosen[index]]
        _place(label, x, y, gap)
        if gap == _FAR:
            tie = {"arrowstyle": "-", "color": label.get_color(), "lw": 0.5, "shrinkA": 0}
            ax.annotate("", label.xy, label.xyann, textcoords="offset points", arrowprops=tie)


def _place(label: Any, x: int, y: int, gap: float) -> Any:
    gap *= 0.7 if x and y else 1
    label.set_position((gap * x, gap * y))
    label.set(ha=("center", "left", "right")[x], va=("center", "bottom", "top")[y])
    return label.get_window_extent()


def _overlap(one: Any, other: Any) -> float:
    (left, low, right, high), (x0, y0, x1, y1) = one.extents, other.extents
    return max(min(right, x1) - max(left, x0), 0) * max(min(high, y1) - max(low, y0), 0)
