import math
from dataclasses import replace

import numpy as np
import pytest
from scipy.optimize import minimize

from denoisebench import declare_filter, filters, metrics
from denoisebench.experiment.cells import run_cell
from denoisebench.experiment.conditions import Noise, Procedure, Protocol
from denoisebench.experiment.tuning.colony import bee_colony, random_search
from denoisebench.experiment.tuning.objective import Score
from denoisebench.experiment.tuning.refinement import break_ties, confirm, correct
from denoisebench.experiment.tuning.search import Search
from denoisebench.experiment.tuning.starts import STARTS
from denoisebench.experiment.tuning.tune import explore, new_search, tune, tune_jointly
from denoisebench.filters.registry import find_filter
from denoisebench.plugins.declaration import declaration_of
from tests.samples import clean, noisy

BILATERAL = find_filter("bilateral")
CLEAN, NOISY = clean((64, 64)), noisy((64, 64))


def landscape(height):
    def objective(points):
        return [Score(height(math.log(p["sigma_s"]), math.log(p["sigma_i"])), 0) for p in points]

    return Search(replace(BILATERAL, sweep=None), BILATERAL.grid, objective)


@pytest.mark.parametrize(
    "method", [Procedure(), Procedure(tuner="descent"), Procedure(tuner="colony", refine=False)]
)
def test_each_tuner_comes_within_a_twentieth_of_a_db_of_the_optimum(method):
    def loss(logs):
        return -metrics.psnr(CLEAN, filters.bilateral(NOISY, 5, *np.exp(logs)))

    optimum = -minimize(loss, np.log([2, 100]), method="Nelder-Mead").fun
    search = tune(BILATERAL, method, CLEAN, NOISY)
    assert search.best.score.psnr == pytest.approx(optimum, abs=0.05)
    assert search.edges() == []


def test_refinement_follows_a_diagonal_ridge():
    search = landscape(lambda s, i: 30 - 60 * (i - 2 * s - 2.303) ** 2 - s**2)
    explore(search, Procedure(tuner="descent"))
    assert search.best.score.psnr > 29.95


def test_a_correction_finds_a_ledge_before_a_cliff_that_the_sample_lacks():
    def bowl(s, i):
        return 30 - s**2 - (i - 3.5) ** 2

    search = landscape(lambda s, i: bowl(s, i) + 0.2 * (i > 3.53) - (i > 3.62))
    confirm(search, explore(landscape(bowl), Procedure()))
    correct(search)
    assert search.best.score.psnr > 30.15


def test_a_search_on_a_sample_is_scored_on_the_whole_image():
    whole, corrupted = clean((300, 300)), noisy((300, 300))
    search = tune(BILATERAL, Procedure(tuner="descent", sample=True), whole, corrupted)
    best, stages = search.best, [row[-3] for row in search.log()]
    assert stages.count("sample") > 3 * stages.count("confirm") > 0
    assert best.score.psnr == pytest.approx(
        metrics.psnr(whole, filters.bilateral(corrupted, **best.params)), abs=1e-3
    )
    assert best.score.psnr > tune(BILATERAL, Procedure(), whole, corrupted).best.score.psnr - 0.05


def test_joint_tuning_finds_the_best_mean_psnr_over_images_of_any_shape():
    grey = clean((40, 50), grey=True)
    pairs = [(CLEAN, NOISY), (grey, noisy((40, 50), grey=True, sigma=5, p=0))]

    def mean_psnr(params):
        return np.mean([metrics.psnr(c, filters.bilateral(n, **params)) for c, n in pairs])

    best = tune_jointly(BILATERAL, Procedure(), pairs).best
    assert best.score.psnr == pytest.approx(mean_psnr(best.params), abs=1e-3)
    for pair in pairs:
        assert best.score.psnr > mean_psnr(tune(BILATERAL, Procedure(), *pair).best.params)


def test_an_optimum_on_the_edge_is_flagged_unless_the_filter_ends_there():
    assert tune(BILATERAL, Procedure({"sigma_i": [5, 10]}), CLEAN, NOISY).edges()[0] == "sigma_i"
    median = find_filter("vector_median")
    assert tune(median, Procedure({"window": [3, 9]}), CLEAN, NOISY).edges() == []
    assert tune(median, Procedure({"window": [5, 9]}), CLEAN, NOISY).edges() == ["window"]


def test_tuners_are_seeded_and_keep_to_their_budget_and_box():
    def history(tuner, seed):
        search = new_search(BILATERAL, Procedure(), CLEAN, NOISY)
        found = tuner(search, 70, seed)
        assert all(10 <= trial.params["sigma_i"] <= 320 for trial in search.trials.values())
        return found

    for tuner in (bee_colony, random_search):
        assert len(history(tuner, 1)) == 70
        assert history(tuner, 1) == history(tuner, 1) != history(tuner, 2)


def test_the_colony_climbs_a_bowl_better_than_chance():
    def shortfall(tuner):
        runs = [
            tuner(landscape(lambda s, i: 30 - (s - 0.6) ** 2 - (i - 4) ** 2), 300, seed)
            for seed in range(9)
        ]
        return np.median([30 - max(run) for run in runs])

    assert shortfall(bee_colony) < shortfall(random_search) / 10


def test_further_seeds_are_new_noise_and_change_nothing_else():
    protocol, cell = Protocol(further_seeds=3), ("face", Noise("uniform", 15, 0.2), CLEAN)
    record, _ = run_cell(BILATERAL, Procedure(), protocol, *cell)
    psnrs = [record["psnr"], *(psnr for psnr, _ in record["repeats"])]
    assert len(set(psnrs)) == 4
    assert np.ptp(psnrs) < 1.5
    assert run_cell(BILATERAL, Procedure(), replace(protocol, further_seeds=0), *cell)[
        0
    ] == record | {"repeats": []}


def test_a_users_filter_that_sees_the_whole_image_is_not_misled_by_a_sample():
    @declare_filter({"gain": np.geomspace(0.1, 10, 30).tolist()})
    def dimmed(image, gain=0.2):
        return np.minimum(image * gain * image.shape[0] / 400 * 0.8, 1)

    image = clean((400, 400))
    method = Procedure(tuner="descent", sample=True)
    search = tune(declaration_of(dimmed), method, image, noisy((400, 400), sigma=5, p=0))
    assert search.pilot.best.params["gain"] > 2
    assert search.best.params["gain"] == pytest.approx(1.25, rel=0.02)


def test_descents_find_the_higher_of_two_summits():
    def objective(points):
        heights = [
            (30, math.log(p["kappa"] / 60), p["iterations"] - 5)
            if p["iterations"] < 12
            else (31, math.log(p["kappa"] / 400), p["iterations"] - 30)
            for p in points
        ]
        return [Score(top - x**2 - abs(y) / 2, 0) for top, x, y in heights]

    diffusion = find_filter("anisotropic_diffusion")
    search = explore(Search(diffusion, diffusion.grid, objective), Procedure(tuner="descent"))
    assert search.best.score.psnr > 30.99


@pytest.mark.parametrize(("rival", "behind", "passes"), [(4, 0.01, 4), (6, 0.01, 6), (6, 0.1, 5)])
def test_a_pass_more_or_less_is_fitted_anew_if_it_ties(rival, behind, passes):
    def objective(points):
        summits = {5: (30, 60), rival: (30.2 - behind, 120)}
        found = [(*summits.get(p["iterations"], (20, 60)), p["kappa"]) for p in points]
        return [Score(top - 0.2 * math.log2(kappa / at) ** 2, 0) for top, at, kappa in found]

    grid = {"kappa": [15, 30, 60, 120, 240], "iterations": [4, 5, 6]}
    search = Search(find_filter("anisotropic_diffusion"), grid, objective)
    search.visit([search.place_of({"kappa": 60, "iterations": n}) for n in (5, rival)], "confirm")
    break_ties(search, 0.02)
    assert search.best.params["iterations"] == passes


@pytest.mark.parametrize(("samples", "again"), [(1, [(20, 5)]), (2, [])])
def test_after_two_samples_a_confirmed_window_is_not_tried_again(samples, again):
    def objective(points):
        return [Score(30 - abs(p["window"] - 7) - math.log2(p["h"] / 20) ** 2, 0) for p in points]

    grid, search = {"h": [5, 10, 20, 40], "window": [5, 7, 11]}, None
    for _ in range(samples + 1):
        pilot, search = search, Search(find_filter("nonlocal_means"), grid, objective)
        search.pilot = pilot
        search.visit([search.place_of({"h": 20, "window": 7})], "confirm")
    search.visit([search.place_of({"h": 10, "window": 5})], "confirm")
    correct(search)
    assert [point for point in search.trials if point[1] != 7] == [(10, 5), *again, (20, 11)]


@pytest.mark.parametrize("size", ["window", "patch"])
def test_a_larger_window_or_patch_is_fitted_anew_if_it_ties(size):
    def objective(points):
        summits = {11: (30, 20), 15: (30.19, 10)}
        found = [(*summits[p[size]], p["h"]) for p in points]
        return [Score(top - 0.2 * math.log2(h / at) ** 2, 0) for top, at, h in found]

    grid = {"h": [5, 10, 20, 40], size: [11, 15]}
    search = Search(find_filter("nonlocal_means"), grid, objective)
    search.visit([search.place_of({"h": 20, size: side}) for side in (11, 15)], "confirm")
    break_ties(search, 0.02)
    assert search.best.params[size] == 15


@pytest.mark.parametrize("name", STARTS)
def test_known_starts_lie_where_their_values_say(name):
    declared = find_filter(name)
    search = Search(declared, declared.grid, lambda points: [Score(0, 0)] * len(points))
    for start in STARTS[name]:
        assert start.keys() <= declared.grid.keys()
        for axis, coordinate in zip(search.axes, search.place_of(start), strict=True):
            wanted = np.clip(start[axis.name], axis.values[0], axis.values[-1])
            assert axis.value(coordinate) == pytest.approx(wanted, rel=1e-3)


def test_a_perfect_result_ends_the_search():
    image = np.full((400, 400), 90, np.uint8)
    for method in Procedure(), Procedure(tuner="descent", sample=True):
        assert tune(BILATERAL, method, image, image).best.score.psnr == math.inf


def test_a_filter_with_a_black_border_of_its_own_is_not_sampled():
    grid = {"zero_border": [True], "kappa": [60], "iterations": [1, 2]}
    pair = clean((300, 300)), noisy((300, 300))
    assert not tune(find_filter("channelwise_diffusion"), Procedure(grid, sample=True), *pair).pilot
