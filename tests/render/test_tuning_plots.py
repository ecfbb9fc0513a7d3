from itertools import product
from types import SimpleNamespace

import numpy as np
import pytest
from matplotlib.collections import QuadMesh
from matplotlib.contour import ContourSet

from denoisebench.experiment.conditions import Noise
from denoisebench.plans.plan import Scope
from denoisebench.render.canvas import save_figure
from denoisebench.render.tuning_plots import surfaces, tuning
from denoisebench.studies.benchmark.figures import search
from tests.samples import ink_at_edge

FINE = {"sigma_i": np.geomspace(10, 400, 13).tolist(), "sigma_s": np.geomspace(0.6, 8, 12).tolist()}
COARSE = {"sigma_i": [20.0, 50.0, 100.0, 200.0], "sigma_s": [1, 2, 3]}
BEST = {"sigma_i": 50.0, "sigma_s": 2}


def hill(sigma_i=50.0, sigma_s=2):
    return 30.3 - 2 * np.log(sigma_i / 50) ** 2 - np.log(sigma_s / 2) ** 2


def searched(grid, levels=1, stage="grid"):
    """The results and scope of a search over the grid, whose optimum is `BEST`."""
    points = [[*values, stage, hill(*values), 0] for values in product(*grid.values())]
    record = {"axes": list(grid), "points": points, "params": BEST, "psnr": hill(), "edges": []}
    scope = Scope(("cat",), tuple(Noise(sigma=10 * n) for n in range(1, levels + 1)), ("mine",))
    results = SimpleNamespace(
        records={("mine", *cell): record for cell in scope.cells},
        search=lambda *key: record,
        heading=str,
        title=str,
        plan=SimpleNamespace(training=None),
    )
    return results, scope


@pytest.mark.parametrize("levels", [1, 4])
def test_a_surface_has_its_optimum_round_ticks_and_nothing_cut_off(tmp_path, levels):
    figure = surfaces(*searched(FINE, levels))
    save_figure(figure, [], [str(tmp_path / "surface.png")])
    assert not ink_at_edge(tmp_path / "surface.png") and len(figure.axes) == levels
    for ax in figure.axes:
        assert np.ravel(ax.lines[0].get_data_3d()) == pytest.approx([np.log(2), np.log(50), 30.3])
        low, high = ax.get_zlim()
        assert low <= hill(400, 8) and high >= 30.3
        assert all(tick == round(tick) for tick in ax.get_zticks())
        assert [label.get_text() for label in ax.get_xticklabels()] == ["1", "2", "5"]
        for axis in ax.xaxis, ax.yaxis, ax.zaxis:
            assert all(figure.bbox.contains(*xy) for xy in axis.label.get_window_extent().corners())


def test_a_search_without_a_whole_grid_gets_curves_in_place_of_surfaces():
    [ax] = surfaces(*searched(FINE, stage="descent")).axes
    assert ax.name != "3d" and ax.get_ylabel() == "PSNR (dB)"


@pytest.mark.parametrize(("grid", "drawn"), [(FINE, ContourSet), (COARSE, QuadMesh)])
def test_a_map_marks_its_points_and_has_contours_only_between_many(grid, drawn):
    figure = tuning(*searched(grid))
    ax, _colour_bar = figure.axes
    assert isinstance(ax.collections[0], drawn)
    assert ("interpolated" in figure.get_supxlabel()) == (grid is FINE)
    *dots, _optimum = ax.lines
    assert sum(len(line.get_xdata()) for line in dots) == len(grid["sigma_i"]) * len(
        grid["sigma_s"]
    )


def test_a_filter_without_parameters_is_said_not_to_be_tuned():
    [ax] = search(*searched({}, levels=3)).axes
    assert ax.get_title() == "No parameter of mine is tuned"
    assert [bar.get_width() for bar in ax.patches] == [30.3] * 3
