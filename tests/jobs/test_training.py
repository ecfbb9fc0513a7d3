"""Benchmarks: which images filters are tuned on, and what they are told."""

import json
from pathlib import Path

import numpy as np
import pytest

from denoisebench import declare_filter, filters, metrics, write_image
from denoisebench.core.errors import InputError
from denoisebench.experiment.cells import run_cell
from denoisebench.experiment.conditions import Noise, Procedure, Protocol
from denoisebench.jobs.images import write_clean
from denoisebench.jobs.sweeps import procedure_for, write_tuning
from denoisebench.workflow.planning import load_config, make_plan
from tests.jobs.running import graph_of, make
from tests.samples import clean, noisy

SIGMAS = [8, 30, 300]
GRID = {"window": 5, "sigma_s": 2, "sigma_i": SIGMAS}


@pytest.fixture(autouse=True)
def pairs(tmp_path, monkeypatch):
    """The first half has faint noise and the second strong noise."""
    monkeypatch.chdir(tmp_path)
    for index, name in enumerate("abcd"):
        shape = 30, 30 + index
        write_image(f"clean/{name}.png", clean(shape))
        write_image(f"noisy/{name}.png", noisy(shape, sigma=3 if index < 2 else 60, p=0))


def plan_of(**keys):
    config = {
        "images": "clean",
        "filters": {"bilateral_5x5": {"grid": GRID, "refine": False}},
        "studies": {"cross_paper": {"baselines": ["bilateral_5x5"]}},
    }
    return make_plan(load_config(config | keys))


def test_each_half_gets_the_best_parameters_of_the_other():
    plan, chosen = plan_of(noisy="noisy"), {}
    write_clean(plan, "a")
    for fold in plan.training.folds:
        write_tuning(plan, "bilateral_5x5", fold)
    for name in "abcd":
        method = procedure_for(plan, plan.settings["bilateral_5x5"], name, Noise(real=True))
        [chosen[name]] = method.grid["sigma_i"]

    def best(widths, sigma):
        images = [(clean((30, w)), noisy((30, w), sigma=sigma, p=0)) for w in widths]
        psnrs = [
            sum(metrics.psnr(c, filters.bilateral(n, 5, 2, s)) for c, n in images) for s in SIGMAS
        ]
        return SIGMAS[np.argmax(psnrs)]

    faint, strong = best((30, 31), 3), best((32, 33), 60)
    assert faint < strong
    assert chosen == {"a": strong, "b": strong, "c": faint, "d": faint}


def test_a_grey_set_is_tuned_on_grey_images():
    write_image("grey/a.png", clean(grey=True))
    Path("shapes.py").write_text(
        "from denoisebench import declare_filter\n"
        "@declare_filter(grid={'axes': [2, 3]})\n"
        "def shapes(image, axes=3):\n"
        "    return image if image.ndim == axes else 1 - image\n"
    )
    plan = plan_of(images="grey", tune_on="clean", plugins="shapes.py", noise=[{"sigma": 5}])
    write_clean(plan, "a")
    write_tuning(plan, "shapes", "all")
    found = json.loads(Path(plan.layout.tuning("shapes", "all")).read_text())
    assert found["records"]["sigma5"]["params"] == {"axes": 2}


def test_a_new_noisy_twin_reruns_its_own_sweep_and_those_tuned_on_it():
    def remade():
        plan = plan_of(noisy="noisy")
        made = make(plan, *(graph_of(plan).sweep("bilateral_5x5", name) for name in "abcd"))
        return [Path(file).stem for file in made if "/sweeps/" in file]

    assert (remade(), remade()) == (list("abcd"), [])
    write_image("noisy/b.png", noisy((30, 31), seed=5))
    assert remade() == list("bcd")


def test_only_a_benchmark_leaves_the_papers_out():
    usual, held_out = plan_of(), plan_of(benchmark=True)
    assert (usual.training, usual.protocol.further_seeds) == (None, 5)
    assert "improved_bilateral_table1_psnr" in usual.outputs.keys() - held_out.outputs.keys()
    assert held_out.training.folds["all"].kind == "bundled"
    assert plan_of(noisy="noisy", tune_on="each_image").training is None


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"tune_on": "clean"}, "tune_on is clean: a is also among the scored images"),
        ({"tune_on": "nowhere"}, "tune_on is nowhere: .*no such file"),
        ({"tune_on": "bundled", "noisy": "noisy"}, "need real pairs to tune on"),
        ({"tune_on": "other_half", "images": "clean/a.png"}, "no other half"),
        ({"noisy": "noisy", "benchmark": False}, "benchmark is false"),
        ({"noisy": "noisy/[abc].png"}, "no noisy image for clean/d.png"),
        ({"protocol": {"round": False}}, "needs clip: false"),
    ],
)
def test_an_unfair_or_impossible_run_is_refused(keys, message):
    with pytest.raises(InputError, match=message):
        plan_of(**keys)


def test_a_filter_is_told_the_truth_and_tuned_only_where_there_is_none():
    heard = set()

    @declare_filter(grid={"sigma": [1, 2]}, told=["sigma", "p", "impulses"])
    def listener(image, sigma, p, impulses):
        heard.add((sigma, p, impulses))
        return image

    def cell(noise, **grid):
        method = Procedure(grid, refine=False)
        return run_cell(listener.declaration, method, Protocol(), "a", noise, clean(), noisy())[0]

    assert cell(Noise("uniform", 25, 0.1))["told"] == ["sigma", "p", "impulses"]
    assert heard == {(25, 0.1, "uniform")}
    with pytest.raises(InputError, match="real noise has no true p; give that parameter a grid"):
        cell(Noise(real=True))
    record = cell(Noise(real=True), p=[0], impulses=["none"])
    assert (record["told"], record["axes"]) == ([], ["sigma"])
