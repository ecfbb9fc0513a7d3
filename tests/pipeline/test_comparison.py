"""`denoisebench compare` with many methods, sets and metrics."""

import contextlib

import pandas as pd
import pytest

import denoisebench
from denoisebench import filters, metrics, read_image, write_image
from denoisebench.cli import main
from tests.pipeline.project import read_rows
from tests.samples import clean

FILES = {
    "mine.py": """
from scipy.ndimage import gaussian_filter
from denoisebench import declare_filter

@declare_filter(grid={"size": [1, 2]}, variants={"dark": {"gain": 0.5}})
def mine(image, size=1, gain=1):
    return gain * gaussian_filter(image, size / 2, axes=(0, 1))

@declare_filter(told=["strength"])
def rival(image, strength=0):
    return image - strength
""",
    "my_metric.py": """
from denoisebench import declare_metric

@declare_metric(higher_is_better=False)
def worst(clean, result):
    return abs(clean - result).max()
""",
    "my_noise.py": """
from denoisebench import declare_noise

@declare_noise
def haze(image, rng, strength):
    return image + strength * rng.random(image.shape)
""",
    "two.yaml": """
jobs_per_filter: 1
noise: [{sigma: 20}, {model: my_noise.py, strength: 0.1}]
filters: {listed: {filter: mine, grid: {size: 4}}}
""",
}
SETS = "--images", "colour", "--images", "grey", "--configfile", "two.yaml"


@pytest.fixture
def study(fresh):
    for name, text in FILES.items():
        (fresh.folder / name).write_text(text)
    for name in "colour/a", "colour/b", "grey/a":
        image = clean((20, 24 + len(name) + ord(name[-1]) % 2), grey="grey" in name)
        write_image(fresh.folder / f"{name}.png", image)
    return fresh


def test_one_command_gives_the_scores_of_the_python_call_and_a_new_metric_tunes_nothing(
    study, monkeypatch
):
    monkeypatch.chdir(study.folder)
    assert main(["export", "noisy", *SETS]) == 0
    rows = read_rows(study.folder / "noisy/images.csv")
    assert [row["strength"] for row in rows] == ["", "0.1"] * 3
    for row in rows:
        write_image(
            f"elsewhere/{row['file']}", filters.arithmetic_mean(read_image(f"noisy/{row['file']}"))
        )
    command = "denoisebench", "compare", "mine.py", "elsewhere/", *SETS, "--scores-only"
    command += "--baselines", "arithmetic_mean", "--out", "paper"
    study.run(*command)
    tuned = {file: file.stat().st_mtime_ns for file in study.folder.glob("results/*/sweeps/*/*")}
    said = study.run(
        *command, "--metrics", "psnr,my_metric.py", "--against", "mine", "--save-images"
    )
    assert tuned == {file: file.stat().st_mtime_ns for file in tuned}
    assert "mine, change" in said and "+0.00" in said
    assert not list(study.folder.glob("paper/*.p*")) and not (study.folder / "figures").exists()

    scores = pd.read_csv("paper/scores.csv")
    methods = ["arithmetic_mean", "mine", "mine_dark", "rival", "elsewhere", "listed"]
    assert scores.method.unique().tolist() == methods and len(scores) == 6 * 3 * 2
    for row in scores.itertuples():
        pair = read_image(f"{row.set}/{row.image}.png"), read_image(f"paper/{row.file}")
        assert metrics.psnr(*pair) == pytest.approx(row.psnr, abs=1e-4)
        assert abs(pair[0] / 255 - pair[1] / 255).max() == pytest.approx(row.worst)
    tests = pd.read_csv("paper/tests.csv")
    assert len(tests) == 2 * 2 * 5 * 2
    assert (tests.query("method == 'mine_dark' & metric == 'psnr'").difference < -3).all()

    monkeypatch.setenv("DENOISEBENCH_CACHE", study.environment["DENOISEBENCH_CACHE"])
    monkeypatch.setenv("NUMBA_CACHE_DIR", study.environment["NUMBA_CACHE_DIR"])
    called = denoisebench.compare(
        ["mine.py", "elsewhere"],
        ["colour", "grey"],
        baselines=["arithmetic_mean"],
        metrics=["psnr", "my_metric.py"],
        config="two.yaml",
    )
    pd.testing.assert_frame_equal(called.scores, scores.drop(columns="file"))


def test_failures_spare_the_table_and_the_figures_and_end_in_1(study):
    study.edit("mine.py", "return image - strength", "return 1 / 0")
    study.edit("mine.py", ', variants={"dark": {"gain": 0.5}}', "")
    study.edit("my_metric.py", "abs(clean - result).max()", "clean")
    study.edit("my_noise.py", "image.shape", "7")
    study.edit("two.yaml", "filters:", "# filters:")
    options = "--images", "grey", "--configfile", "two.yaml", "--baselines", ""
    options += "--metrics", "psnr,my_metric.py", "--panel-crop", "2,2,12,10", "--against", "rival"
    said = study.run("denoisebench", "compare", "mine.py", *options, code=1)
    causes = "ZeroDivisionError", "worst returned ndarray", "haze raised ValueError"
    assert all(cause in said.split("The comparison is in")[1] for cause in causes)
    folder = study.folder / "results/comparisons/grey"
    [row] = read_rows(folder / "scores.csv")
    assert (row["method"], row["noise"], row["worst"]) == ("mine", "sigma20", "")
    assert {"panels.png", "curve_mine_size.pdf", "times.tex"} <= {f.name for f in folder.iterdir()}
    assert (study.folder / "results/grey/compare/mine/report.html").is_file()


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["--against", "mien"], "did you mean 'mine'"),
        (["--baselines", "mine"], "no built-in filter"),
        (["--metrics", "my_noise.py"], "declares 0 metrics"),
        (["--panel-image", "c"], "no image 'c'"),
        (["--panel-noise", "sigma21"], "did you mean 'sigma20'"),
        (["--panel-crop", "0,0,99,99"], "leaves the"),
        (["--panel-methods", "mine,nobody"], "'nobody', which is not compared"),
        (["--curve", "mine:gain"], "with a tuned one"),
        (["--out", "mine.py/paper"], "no folder that can be written"),
        (["--name", "both"], "one set"),
    ],
)
def test_bad_input_is_refused_before_any_job(study, capsys, options, message):
    with contextlib.chdir(study.folder):
        assert main(["compare", "mine.py", *SETS, *options]) == 2
    assert message in capsys.readouterr().err
    assert not (study.folder / "results").exists()
