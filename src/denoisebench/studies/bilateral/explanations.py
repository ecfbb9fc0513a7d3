"""Figures that explain the bilateral filters. The real code computes their numbers."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import product
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from denoisebench.filters.smoothing.bilateral import bilateral
from denoisebench.filters.smoothing.modified_bilateral import modified_bilateral, path_costs
from denoisebench.jobs.results import Results
from denoisebench.kernels.maths import decay, gaussian_decay, squared_radii
from denoisebench.render.canvas import BLUE, RED, letter, new_figure
from denoisebench.render.windows import label_cells

if TYPE_CHECKING:
    from matplotlib.figure import Figure


Place = tuple[int, ...]

# A dark valley that bends around a bright ridge, so that the cheapest path is not the straight one,
# and a dark corner that the ridge cuts off.
WINDOW = np.array(
    [
        [62, 58, 70, 60, 150],
        [45, 190, 205, 52, 160],
        [70, 198, 50, 185, 170],
        [54, 210, 195, 180, 175],
        [80, 85, 200, 188, 55],
    ],
    np.uint8,
)
_CENTRE = (2, 2)
_NOTE = "An example window of our own; the centre is outlined."


def construction(_: Results) -> Figure:
    figure, (a, b, c) = _figure()
    _pixels(a, WINDOW, "(a) Intensities")
    _numbers(b, np.sqrt(squared_radii(2)).reshape(5, 5), "(b) Distances from the centre", ".2f")
    _numbers(c, _differences(WINDOW), "(c) Differences from the centre")
    return figure


def impulse_cluster(_: Results) -> Figure:
    window = np.full((5, 5), 128, np.uint8)
    window[[2, 0, 4, 3], [2, 3, 1, 4]] = 255
    sigma_s, sigma_i = 2, 20
    h = sigma_i * np.sqrt(2)
    radii = squared_radii(2).reshape(5, 5)
    exponents = (
        gaussian_decay(sigma_s) * radii + gaussian_decay(sigma_i) * _differences(window) ** 2
    )
    weights = np.exp2([exponents, decay(h) * path_costs(window).astype(float) ** 2])
    weights[:, 2, 2] = np.nan
    shares = 100 * weights / np.nansum(weights, axis=(1, 2), keepdims=True)
    kept = bilateral(window, 5, sigma_s, sigma_i)[_CENTRE]
    removed = modified_bilateral(window, 5, h)[_CENTRE]
    figure, (a, b, c) = _figure(f"With h = √2 σᵢ both weigh a difference alike. {_NOTE}")
    _pixels(a, window, "(a) Four white impulses")
    _numbers(b, shares[0], f"(b) BF weights (%): result {kept}\nσ_S = {sigma_s}, σ_I = {sigma_i}")
    _numbers(c, shares[1], f"(c) MBF weights (%): result {removed}\nh = {h:.0f}")
    return figure


def adjacency(_: Results) -> Figure:
    inner = WINDOW[1:4, 1:4]
    figure, (a, b, c) = _figure()
    _numbers(a, np.full((3, 3), np.nan), "(a) The eight neighbours")
    for y, x in product(range(3), repeat=2):
        if (y, x) != (1, 1):
            _arrow(a, (1, 1), (y, x), BLUE)
    _pixels(b, inner, "(b) Intensities")
    _numbers(c, _differences(inner), "(c) Cost of the step from the centre")
    return figure


def first_steps(_: Results) -> Figure:
    note = "Each step goes on from the cheapest pixel that no step has started from."
    figure, axes = _figure(f"{note} The window is that of Figure 1; the centre is outlined.")
    steps = list(_dijkstra())
    for index, (ax, step) in enumerate(zip(axes, (1, 2, 4), strict=True)):  # the third adds nothing
        costs, sources = steps[step - 1]
        _numbers(ax, costs, f"{letter(index)} Costs after step {step}")
        for place, source in sources.items():
            _arrow(ax, source, place, RED)
    return figure


def cheapest_paths(_: Results) -> Figure:
    note = "The ridge cuts off the lower right pixel, which is as dark as the centre."
    figure, (a, b, c) = _figure(f"{note} {_NOTE}")
    _pixels(a, WINDOW, "(a) Intensities")
    _numbers(b, _differences(WINDOW), "(b) Differences, which BF weighs")
    _numbers(c, path_costs(WINDOW), "(c) Connection costs, which MBF weighs")
    *_steps, (_costs, sources) = _dijkstra()
    for place, source in sources.items():
        _arrow(c, source, place, RED)
    return figure


def _dijkstra() -> Iterator[tuple[NDArray[Any], dict[Place, Place]]]:
    """Yield after each step the costs so far, and the neighbour that each path arrives from."""
    costs, sources = np.full((5, 5), np.inf), dict[Place, Place]()
    costs[_CENTRE], waiting = 0, list(np.ndindex(5, 5))
    while waiting:
        waiting.remove(here := min(waiting, key=costs.__getitem__))
        for place in waiting:
            cost = costs[here] + abs(int(WINDOW[here]) - int(WINDOW[place]))
            if np.abs(np.subtract(place, here)).max() == 1 and cost < costs[place]:
                costs[place], sources[place] = cost, here
        yield costs.copy(), dict(sources)


def _differences(window: NDArray[Any]) -> NDArray[Any]:
    return np.abs(window.astype(float) - window[len(window) // 2, len(window) // 2])


def _figure(note: str = _NOTE) -> tuple[Figure, list[Any]]:
    figure, axes = new_figure(3, 3, aspect=1.1)
    figure.supxlabel(note)
    return figure, axes


def _pixels(ax: Any, window: NDArray[Any], title: str) -> None:
    ax.imshow(window, "gray", vmin=0, vmax=255)
    label_cells(ax, window, title, ".0f", window < 130)


def _numbers(ax: Any, values: NDArray[Any], title: str, style: str = ".0f") -> None:
    finite = np.where(np.isfinite(values), values, 0)
    ax.imshow(finite, "Blues", vmin=0, vmax=2.5 * (finite.max() or 1))
    label_cells(ax, values, title, style, np.zeros(values.shape, bool))


def _arrow(ax: Any, start: Place, end: Place, colour: str) -> None:
    style = {"arrowstyle": "-|>", "color": colour, "shrinkA": 8, "shrinkB": 8, "linewidth": 0.8}
    style |= {"mutation_scale": 6}
    ax.annotate("", end[::-1], start[::-1], arrowprops=style)
