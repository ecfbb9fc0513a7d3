import math
from dataclasses import replace
from itertools import product

import numpy as np
import pytest
from scipy.optimize import minimize

from denoisebench import declare_filter, filters, metrics
from denoisebench.core.errors import InputError
from denoisebench.core.ranges import Range
from denoisebench.experiment.cells import run_cell
from denoisebench.experiment.conditions import Noise, Procedure, Protocol
from denoisebench.experiment.tuning.colony import bee_colony, random_search
from denoisebench.experiment.tuning.objective import Score
from denoisebench.experiment.tuning.search import Search
from denoisebench.experiment.tuning.tune import explore, new_search, tune, tune_jointly
from denoisebench.filters.registry import find_filter
from denoisebench.plugins.declaration import declaration_of
from tests.samples import clean, noisy

BILATERAL = find_filter("bilateral")
CLEAN, NOISY = clean((64, 64)), noisy((64, 64))


def landscape(height):
    def objective(points):
        return [Score(height(math.log(p["sigma_s"]), math.log(p["sigma_i"])), 0) for p in points]

    return Search(BILATERAL, BILATERAL.grid, objective)


def search_of(grid, psnr):
    """A search whose scores are `psnr(**params)`. Axes of floats are real."""
    defaults = {name: values[0] for name, values in grid.items()}
    declared = replace(BILATERAL, defaults=defaults, ranges=dict.fromkeys(grid, Range()))
    return Search(declared, grid, lambda points: [Score(psnr(**p), 0) for p in points])


@pytest.mark.parametrize(
    "procedure", [Procedure(), Procedure(tuner="descent"), Procedure(tuner="colony", refine=False)]
)
def test_each_tuner_comes_within_a_twentieth_of_a_db_of_the_optimum(procedure):
    def loss(logs):
        return -metrics.psnr(CLEAN, filters.bilateral(NOISY, 5, *np.exp(logs)))

    optimum = -minimize(loss, np.log([2, 100]), method="Nelder-Mead").fun
    search = tune(BILATERAL, procedure, CLEAN, NOISY)
    assert search.best.score.psnr == pytest.approx(optimum, abs=0.05)
    assert search.edges() == []


ON_THE_CREST = pytest.mark.xfail(reason="BOBYQA stops 0.12 dB short from there", strict=True)


@pytest.mark.parametrize("offset", [2.7, pytest.param(2.303, marks=ON_THE_CREST)])
def test_refinement_follows_a_diagonal_ridge(offset):
    search = landscape(lambda s, i: 30 - 60 * (i - 2 * s - offset) ** 2 - s**2)
    explore(search, Procedure(tuner="descent"))
    assert search.best.score.psnr > 29.95


def test_a_search_on_a_sample_is_scored_on_the_whole_image():
    whole, corrupted = clean((300, 300)), noisy((300, 300))
    search = tune(BILATERAL, Procedure(tuner="descent", sample=True), whole, corrupted)
    best, stages = search.best, [row[-3] for row in search.log()]
    assert stages.count("sample") > 2 * stages.count("confirm") > 0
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


@pytest.mark.parametrize("side", [200, 400], ids=["one sample", "two samples"])
def test_a_users_filter_that_sees_the_whole_image_is_not_misled_by_a_sample(side):
    @declare_filter({"gain": np.geomspace(0.1, 10, 30).tolist()})
    def dimmed(image, gain=0.2):
        return np.minimum(image * gain * image.shape[0] / side * 0.8, 1)

    pair = clean((side, side)), noisy((side, side), sigma=5, p=0)
    search = tune(declaration_of(dimmed), Procedure(tuner="descent", sample=True), *pair)
    on_samples = [row for row in search.log() if row[1] == "sample"]
    assert max(on_samples, key=lambda row: row[2])[0] > 1.8
    assert search.best.params["gain"] == pytest.approx(1.25, rel=0.02)


def test_descent_finds_the_higher_of_two_optima():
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


def test_a_neighbouring_discrete_value_gets_real_parameters_of_its_own():
    def psnr(h, window):
        top, at = {11: (30, 20), 15: (30.1, 14)}[window]
        return top - math.log2(h / at) ** 2

    search = search_of({"h": [5.0, 10.0, 20.0, 40.0], "window": [11, 15]}, psnr)
    assert explore(search, Procedure()).best.params == {
        "h": pytest.approx(14, rel=0.03),
        "window": 15,
    }


def test_an_optimum_between_grid_values_is_found_from_a_corner_of_the_grid():
    def psnr(h, tau):
        return 30 + math.log(h) - 2 * math.log(tau / 63) ** 2

    search = explore(
        search_of({"h": [15.0, 40.0, 100.0], "tau": [20.0, 40.0, 80.0]}, psnr), Procedure()
    )
    assert search.best.params == {"h": 100, "tau": pytest.approx(63, rel=0.03)}
    assert search.edges() == ["h"]


@pytest.mark.parametrize("tuner", ["grid", "descent"])
def test_without_refinement_only_the_grids_values_are_scored(tuner):
    search = tune(BILATERAL, Procedure(tuner=tuner, refine=False), CLEAN, NOISY)
    scored = {(sigma_i, sigma_s) for sigma_i, sigma_s, *_ in search.log()}
    grid = set(product(BILATERAL.grid["sigma_i"], BILATERAL.grid["sigma_s"]))
    assert scored == grid if tuner == "grid" else scored < grid


def test_the_same_search_gives_the_same_log():
    pair, procedure = (
        (clean((200, 200)), noisy((200, 200))),
        Procedure(tuner="descent", sample=True),
    )
    assert tune(BILATERAL, procedure, *pair).log() == tune(BILATERAL, procedure, *pair).log()


@pytest.mark.parametrize("error", [ValueError("no"), InputError("no"), KeyboardInterrupt()])
def test_an_error_between_the_grids_values_reaches_the_caller_unchanged(error):
    def psnr(h):
        if h not in (1, 2, 4):
            raise error
        return 30 - abs(h - 2)

    with pytest.raises(type(error)) as caught:
        explore(search_of({"h": [1.0, 2.0, 4.0]}, psnr), Procedure())
    assert caught.value is error


def test_a_parameter_without_effect_ends_the_search():
    search = search_of({"a": [1.0, 2.0], "b": [0.0, 1.0, 2.0]}, lambda a, b: 30)
    assert explore(search, Procedure()).best.score.psnr == 30


def test_a_perfect_result_between_the_grids_values_is_kept():
    search = search_of({"h": [1.0, 2.0, 4.0]}, lambda h: math.inf if 2.5 < h < 3.5 else 30 + h)
    assert explore(search, Procedure()).best.score.psnr == math.inf


def test_a_perfect_result_ends_the_search():
    image = np.full((400, 400), 90, np.uint8)
    for procedure in Procedure(), Procedure(tuner="descent", sample=True):
        assert tune(BILATERAL, procedure, image, image).best.score.psnr == math.inf


def test_a_filter_with_a_black_border_of_its_own_is_not_sampled():
    grid = {"zero_border": [True], "kappa": [60], "iterations": [1, 2]}
    pair = clean((300, 300)), noisy((300, 300))
    search = tune(find_filter("channelwise_diffusion"), Procedure(grid, sample=True), *pair)
    assert "sample" not in [row[-3] for row in search.log()]
