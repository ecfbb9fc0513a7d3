"""No way of starting Snakemake shows a stale or failed result as current."""

import pytest
from filelock import FileLock

from denoisebench import write_image
from tests.pipeline.project import read_rows
from tests.samples import clean

CONFIG = """
images: photos
benchmark: true
tune_on: each_image
noise: [{sigma: 20}]
studies: {cross_paper: {baselines: [arithmetic_mean]}}
"""
INCLUDING = """
include: "Snakefile"
onstart:
    print("their own hook", workflow.scheduler.job_rate_limiter, workflow.use_threads)
"""
NO_PROFILE = "--workflow-profile", "none", "--cores", "1", "--scheduler", "greedy"
AS_A_MODULE = """
module bench:
    snakefile: "Snakefile"
    config: config
use rule * from bench
"""
DIMMED = """
import subprocess
from denoisebench import declare_filter

@declare_filter({files})
def dimmed(image):
    return image * float(subprocess.check_output("cat weight.txt", shell=True))
"""


@pytest.fixture
def small(fresh):
    write_image(fresh.folder / "photos/a.png", clean())
    (fresh.folder / "small.yaml").write_text(CONFIG)
    return fresh


def scores(project, *options, code=0):
    """Return what the run says, and the PSNR by filter."""
    said = project.run("snakemake", "scores", "--configfile", "small.yaml", *options, code=code)
    rows = read_rows(project.folder / "results/photos/scores.csv")
    return said, {row["setting"]: float(row["psnr"]) for row in rows}


def test_a_new_seed_gives_new_numbers_without_hooks_and_from_other_workflows(small):
    for name, text in ("including.smk", INCLUDING), ("module.smk", AS_A_MODULE):
        (small.folder / name).write_text(text)
    ways = ["-s", "module.smk"], ["--no-hooks"], ["-s", "including.smk", *NO_PROFILE]
    runs = [scores(small, *way, "--config", f"seed={n}") for n, way in enumerate(ways)]
    assert len({psnr["arithmetic_mean"] for _, psnr in runs}) == 3
    # With a rate limiter or without threads, Snakemake itself would take most of a run.
    assert "their own hook None True" in runs[-1][0]


def test_a_failure_ends_in_1_and_is_tried_again_and_named_files_rerun_a_filter(small):
    plugin, weight = small.folder / "dimmed.py", small.folder / "weight.txt"
    plugin.write_text(DIMMED.format(files=""))
    options = "--no-hooks", "--config", "plugins=dimmed.py"
    said, psnr = scores(small, *options, code=1)
    assert "dimmed() raised CalledProcessError" in said.splitlines()[-1]
    assert list(psnr) == ["arithmetic_mean"]
    assert not list((small.folder / "results/photos/sweeps/dimmed").iterdir())

    weight.write_text("0.9")
    said, first = scores(small, *options)
    assert "Note: dimmed starts a process" in said

    plugin.write_text(DIMMED.format(files="files=['weight.txt']"))
    said, named = scores(small, *options)
    assert "starts a process" not in said and named == first
    weight.write_text("0.5")
    assert scores(small, *options)[1]["dimmed"] < first["dimmed"] - 3


def test_an_edit_of_the_source_in_mid_run_fails_the_job_even_if_it_is_undone(small):
    source = "src/denoisebench/noise.py"
    (small.folder / "editing.py").write_text(
        "import os\nfrom denoisebench import declare_filter\n"
        f"@declare_filter()\ndef editing(image):\n    os.utime({source!r})\n    return image\n"
    )
    target = "results/photos/sweeps/editing/a.json"
    options = "--configfile", "small.yaml", "--config", "plugins=editing.py"
    assert f"{source} changed during the run" in small.run("snakemake", target, *options, code=1)
    assert not (small.folder / target).exists()


def test_compare_prints_what_its_run_made_or_nothing(small):
    def compare(*options):
        return small.run("denoisebench", "compare", "--configfile", "small.yaml", "--", *options)

    scores(small)
    stale = small.folder / "results/photos/tables/cross_paper_ranking.md"
    stale.parent.mkdir()
    stale.write_text("| Rank | of an earlier run")
    assert "| Rank" not in compare("-n")
    said = compare("--config", "variant=s50", "noise=[{sigma: 50}]")
    [row] = read_rows(small.folder / "results/photos-s50/tables/cross_paper_ranking.csv")
    assert row["Mean"] in said.split("| Rank")[1] and "earlier run" not in said


def test_a_second_run_on_the_same_results_is_refused_before_it_removes_any(small):
    with FileLock(small.folder / ".snakemake/denoisebench/photos.run/lock"):
        said = small.run("snakemake", "scores", "--configfile", "small.yaml", code=1)
    assert said.endswith("another run is writing results/photos; wait for it or stop it\n")
    assert not (small.folder / "results").exists()
