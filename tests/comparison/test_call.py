import json
import runpy
import time
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import denoisebench
from denoisebench import declare_filter, declare_metric, metrics, read_image
from denoisebench.core.errors import InputError
from denoisebench.jobs import sweeps
from denoisebench.studies.benchmark import quoted
from tests.pipeline.project import ROOT
from tests.samples import clean

IMAGES = {"a": clean((24, 24)), "B": clean((24, 30), grey=True)}
compare = partial(denoisebench.compare, baselines=[], progress=False)


def unchanged(image):
    return image


def psnr_of(result, method):
    return result.scores[result.scores.method == method].psnr.tolist()


def test_the_tutorial_runs_and_its_scores_are_those_of_its_images():
    result = runpy.run_path(str(ROOT / "examples/compare_methods.py"))["result"]
    assert len(result.scores) == 5 * 5 * 4 and result.failures == []
    made = {file.name for file in Path("paper").iterdir()}
    assert {"table.tex", "table_notes.tex", "tests.csv", "times.md", "report.html"} <= made
    assert {"panels.pdf", "curve_mine_blur.pdf", "per_image_ssim.csv", "close_up.pdf"} <= made
    result.save("paper", images=True)
    for row in pd.read_csv("paper/scores.csv").query("image == 'camera'").itertuples():
        pair = (
            result.sets["grey"].picture("(clean)", "camera", row.noise),
            read_image(Path("paper", row.file)),
        )
        assert metrics.psnr(*pair) == pytest.approx(row.psnr, abs=0.002)
        assert metrics.ms_ssim(*pair) == pytest.approx(row.ms_ssim)
    assert result.panels()._repr_png_().startswith(b"\x89PNG")


def test_baselines_are_kept_between_calls_and_functions_are_not(monkeypatch):
    noise, ran, run_cell = [{"sigma": 20}], [], sweeps.run_cell
    monkeypatch.setattr(
        sweeps,
        "run_cell",
        lambda f, *rest, **named: ran.append(f.name) or run_cell(f, *rest, **named),
    )
    first = compare({"mine": unchanged}, IMAGES, noise, baselines=["arithmetic_mean"])
    ran.clear()
    second = compare(
        {"mine": lambda image: image / 2},
        IMAGES,
        noise,
        baselines="arithmetic_mean",
        metrics="psnr,ncd",
    )
    assert set(ran) == {"mine"}
    assert psnr_of(first, "arithmetic_mean") == psnr_of(second, "arithmetic_mean")
    assert min(psnr_of(first, "mine")) > max(psnr_of(second, "mine"))
    assert psnr_of(first, "mine") != psnr_of(
        compare({"mine": unchanged}, IMAGES, noise, seed=1), "mine"
    )


def test_a_changed_noise_function_of_the_same_name_gives_new_baselines():
    def psnr(shift):
        level = {"model": lambda image, rng: image + shift}
        return psnr_of(
            compare({}, IMAGES, [level], baselines=["arithmetic_mean"]), "arithmetic_mean"
        )

    assert min(psnr(0.05)) > max(psnr(0.3))


def test_each_variant_is_tuned_on_its_own_and_told_a_models_parameters():
    @declare_filter({"gain": [0.5, 1, 2]}, told=["photons"], variants={"halved": {"scale": 0.5}})
    def scaled(image, photons, gain=1, scale=1):
        return np.minimum(image * scale * gain, 1)

    result = compare([scaled], IMAGES, [{"model": "poisson_gaussian", "photons": 1000}])
    params = dict(zip(result.scores.method, map(json.loads, result.scores.params), strict=True))
    assert params == {
        "scaled": {"photons": 1000, "gain": 1, "scale": 1},
        "scaled_halved": {"photons": 1000, "gain": 2, "scale": 0.5},
    }
    assert set(result.scores["mode"]) == {"told, tuned"}


def test_a_failing_method_metric_or_noise_model_spares_the_rest():
    @declare_metric(higher_is_better=True)
    def broken(clean, result):
        return np.nan

    methods = {"good": unchanged, "bad": lambda image: 1 / 0}
    noise = [{"sigma": 5}, {"model": lambda image, rng: image[1:]}]
    with pytest.warns(UserWarning) as warned:
        result = compare(methods, IMAGES, noise, metrics=["psnr", broken])
    assert len(result.failures) == len(warned) == 3
    assert result.scores[["method", "noise"]].values.tolist() == [["good", "sigma5"]] * 2
    assert result.scores.psnr.notna().all() and result.scores.broken.isna().all()
    result.save("out", against="good")
    assert Path("out/report.html").read_text().count("Failed, and left out") == 3


def test_the_best_two_are_marked_by_each_metrics_direction_and_text_stays_text():
    methods = {"<b>50% & $x_1$": unchanged, "dim": lambda x: 0.8 * x, "dark": lambda x: 0.3 * x}
    noise = [{"sigma": 1, "p": 0.001, "impulses": "uniform"}]
    result = compare(methods, IMAGES, noise, metrics="psnr,mae")
    table = result.table()
    marks = [(row.entries[0].bold, row.entries[0].underlined) for row in table.table.rows]
    assert marks == [(True, False), (False, True), (False, False)] * 2
    latex = table.to_latex()
    assert r"\textless{}b\textgreater{}50\% \& \$x\_1\$" in latex and "caption" not in latex
    assert "&lt;b&gt;50%" in result._repr_html_() and r"\<b\>" in table.to_markdown()
    assert any("p = 0.001 per pixel" in note for note in table.notes)
    per_value = compare(methods, IMAGES, noise, config={"protocol": {"uniform_rate": "channel"}})
    assert any("p = 0.001 per value" in note for note in per_value.table().notes)


def test_quoted_results_are_marked_and_no_baseline_is_called_ours(monkeypatch):
    quote = quoted.Quote("Net", "Some paper", {})
    monkeypatch.setattr(
        "denoisebench.studies.benchmark.parts.quotes",
        lambda plan, noises: [quote._replace(psnr={noises[0]: 99.0})],
    )
    text = compare([unchanged], IMAGES, [{"sigma": 9}], baselines=["denoise"]).table().to_markdown()
    assert "Net (quoted)" in text and " 99.00 " in text and "Net from Some paper" in text
    assert "denoise (blind)" in text and "ours" not in text


def test_a_method_that_waits_has_its_wait_in_the_wall_time():
    result = compare(
        {"waits": lambda image: time.sleep(0.02) or image}, IMAGES, [{"sigma": 9}], times=True
    )
    [row] = result.times().table.rows
    assert row.entries[1].value >= 20  # a sleep is never shorter than asked
    assert "24x24x3, under G(9)" in result.times().notes[0]


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"baselines": ["denoize"]}, "did you mean 'denoise'"),
        ({"metrics": ["psrn"]}, "did you mean 'psnr'"),
        ({"metrics": [unchanged]}, "put @declare_metric"),
        ({"noise": [{"model": "speckel"}]}, "did you mean 'speckle'"),
        ({"noise": [{"model": "speckle"}]}, "needs a value of variance"),
        ({"noise": [{"model": "speckle", "variance": -1}]}, "variance is -1"),
        ({"noise": [{"model": "two_impulses", "salt_pepper": 0.8, "uniform": 0.8}]}, "sum"),
        ({"methods": {"f": lambda image, photons: image}}, "G.9. has no true photons"),
        ({"methods": {"bilateral": unchanged}}, "already taken"),
        ({"noise": [{"model": lambda x, rng: x}, {"model": lambda x, rng: -x}]}, "two models"),
        ({"methods": {}}, "nothing to compare"),
        ({"images": {"a": np.zeros((5, 5, 5))}}, "the image 'a' has shape"),
        ({"images": {"a": clean(), "A": clean()}}, "more than their case"),
    ],
)
def test_bad_input_is_refused_before_any_job(changes, message):
    arguments = {"methods": [unchanged], "images": IMAGES, "noise": [{"sigma": 9}]} | changes
    with pytest.raises(InputError, match=message):
        compare(**arguments)
    assert not list(Path("cache").rglob("sweeps"))


@pytest.mark.parametrize(("count", "hopeless"), [(5, True), (6, False)])
def test_the_tests_say_if_too_few_images_rule_out_significance(count, hopeless):
    images = {f"flat{n}": np.full((16, 16), 80 + 10 * n, np.uint8) for n in range(count)}
    methods = {"same": lambda image: image, "dim": lambda image: 0.5 * image}
    result = compare(methods, images, [{"sigma": 5}], metrics=["psnr"], times=False)
    assert (result.tests("same").p_holm.min() >= 0.05) == hopeless
    assert any("so few images" in note for note in result.tests_table("same").notes) == hopeless
