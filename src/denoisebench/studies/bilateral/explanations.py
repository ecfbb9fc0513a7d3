"""Figures that explain the bilateral filters. The real code computes their numbers."""

from itertools import product
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from numpy.typing import NDArray

from denoisebench.experiment.results import Results
from denoisebench.filters.smoothing.bilateral import bilateral
from denoisebench.filters.smoothing.modified_bilateral import modified_bilateral, path_costs
from denoisebench.kernels.maths import decay, gaussian_decay, squared_radii
from denoisebench.render.canvas import BLUE, RED, new_figure
from denoisebench.render.windows import label_cells

# A dark valley that bends around a bright ridge, so that the cheapest path is not the straight one.
WINDOW = np.array(
    [
        [62, 58, 55, 60, 150],
        [66, 190, 205, 52, 160],
        [70, 198, 50, 185, 170],
        [74, 210, 195, 180, 175],
        [80, 85, 200, 188, 182],
    ],
    np.uint8,
)
_CENTRE = (2, 2)
_NOTE = "An example window of our own; the centre is outlined."


def construction(_: Results) -> Figure:
    figure, (a, b, c) = _figure(3)
    _pixels(a, WINDOW, "(a) Intensities")
    _numbers(b, np.sqrt(squared_radii(2)).reshape(5, 5), "(b) Distances from the centre", ".2f")
    _numbers(c, _differences(WINDOW), "(c) Differences from the centre")
    return figure


def impulse_cluster(_: Results) -> Figure:
    window = np.full((5, 5), 128, np.uint8)
    window[[2, 0, 4, 3], [2, 3, 1, 4]] = 255
    sigma_s, sigma_i, h = 2, 20, 200
    radii = squared_radii(2).reshape(5, 5)
    exponents = (
        gaussian_decay(sigma_s) * radii + gaussian_decay(sigma_i) * _differences(window) ** 2
    )
    weights = np.exp2([exponents, decay(h) * path_costs(window) ** 2])
    weights[:, 2, 2] = np.nan
    kept = bilateral(window, 5, sigma_s, sigma_i)[_CENTRE]
    removed = modified_bilateral(window, 5, h)[_CENTRE]
    figure, (a, b, c) = _figure(3)
    _pixels(a, window, "(a) Four white impulses")
    _numbers(
        b, weights[0], f"(b) BF weights, sigma_s {sigma_s}, sigma_i {sigma_i}\nresult {kept}", ".2f"
    )
    _numbers(c, weights[1], f"(c) MBF weights, h {h}\nresult {removed}", ".2f")
    return figure


def adjacency(_: Results) -> Figure:
    inner = WINDOW[1:4, 1:4]
    figure, (a, b, c) = _figure(3)
    _numbers(a, np.full((3, 3), np.nan), "(a) The eight neighbours")
    for y, x in product(range(3), repeat=2):
        if (y, x) != (1, 1):
            _arrow(a, (1, 1), (y, x), BLUE)
    _pixels(b, inner, "(b) Intensities")
    _numbers(c, _differences(inner), "(c) Cost of the step from the centre")
    return figure


def first_steps(_: Results) -> Figure:
    costs = np.full((5, 5), np.inf)
    costs[1:4, 1:4] = _differences(WINDOW[1:4, 1:4])
    figure, (a, b) = _figure(2)
    _pixels(a, WINDOW, "(a) Intensities")
    _numbers(b, costs, "(b) Costs after the first steps")
    return figure


def cheapest_paths(_: Results) -> Figure:
    costs = path_costs(WINDOW)
    figure, (a, b) = _figure(2)
    _pixels(a, WINDOW, "(a) Intensities")
    _numbers(b, costs, "(b) Connection costs")
    for place in np.ndindex(5, 5):
        if place != _CENTRE:
            _arrow(b, _predecessor(costs, place), place, RED)
    return figure


def _predecessor(costs: NDArray[Any], place: tuple[int, ...]) -> tuple[int, ...]:
    """The neighbour from which the cheapest path arrives; the cheapest one, if several do."""
    around = [n for n in np.ndindex(5, 5) if np.abs(np.subtract(n, place)).max() == 1]
    return min(
        around, key=lambda n: (costs[n] + abs(int(WINDOW[n]) - int(WINDOW[place])), costs[n])
    )


def _differences(window: NDArray[Any]) -> NDArray[Any]:
    return np.abs(window.astype(float) - window[len(window) // 2, len(window) // 2])


def _figure(count: int) -> tuple[Figure, list[Any]]:
    figure, axes = new_figure(
        count, count, aspect=1.16 if count == 3 else 1.05, width=7.2 if count == 3 else 6
    )
    figure.supxlabel(_NOTE)
    return figure, axes


def _pixels(ax: Any, window: NDArray[Any], title: str) -> None:
    ax.imshow(window, "gray", vmin=0, vmax=255)
    label_cells(ax, window, title, ".0f", window < 130)


def _numbers(ax: Any, values: NDArray[Any], title: str, style: str = ".0f") -> None:
    finite = np.where(np.isfinite(values), values, 0)
    ax.imshow(finite, "Blues", vmin=0, vmax=2.5 * (finite.max() or 1))
    label_cells(ax, values, title, style, np.zeros(values.shape, bool))


def _arrow(ax: Any, start: tuple[int, ...], end: tuple[int, ...], colour: str) -> None:
    style = {"arrowstyle": "-|>", "color": colour, "shrinkA": 9, "shrinkB": 9, "linewidth": 0.9}
    ax.annotate("", end[::-1], start[::-1], arrowprops=style)
