"""What each release offered, and what its users stored, must keep working.

The folders named after a commit were made by that release. Never edit them to make a test pass.
"""

import json
import shutil

import pytest

import denoisebench
from denoisebench.cli import main
from denoisebench.noise import add_noise
from tests import samples
from tests.pipeline.project import ROOT, read_rows
from tests.release import surface

OFFERS = [json.loads((release / "offered.json").read_bytes()) for release in surface.RELEASES]


def offered(kind):
    """Each name of this kind with what a release offered under it."""
    return [pytest.param(*item, id=item[0]) for offer in OFFERS for item in offer[kind].items()]


@pytest.fixture
def project(tmp_path):
    return surface.with_papers_images(tmp_path / "project")


@pytest.mark.parametrize(("name", "then"), offered("signatures"))
def test_a_call_still_means_the_same(name, then):
    now = surface.parameters(name)
    by_position = [each for each in then if "KEYWORD_ONLY" not in each]
    assert now[: len(by_position)] == by_position
    assert set(then) <= set(now)
    assert all(each.split(" ", 2)[2] for each in set(now) - set(then)), "new ones need defaults"


def test_results_unpack_as_they_did():
    assert add_noise(samples.clean())._fields == ("image", "impulses")
    assert denoisebench.estimate_noise(samples.noisy())._fields == ("sigma", "p", "impulses")


@pytest.mark.parametrize(("command", "then"), offered("flags"))
def test_every_flag_is_still_taken(command, then):
    assert set(then) <= set(surface.flags(command))


def test_every_rule_and_output_path_is_still_there(project):
    rules, paths = surface.rules_and_paths(project)
    for offer in OFFERS:
        assert set(offer["rules"]) - set(rules) == set()
        assert set(offer["paths"]) - set(paths) == set()


def test_every_rule_and_output_path_of_a_benchmark_is_still_there(project):
    rules, paths = surface.benchmark_rules_and_paths(project)
    assert set(OFFERS[1]["benchmark"]["rules"]) - set(rules) == set()
    assert set(OFFERS[1]["benchmark"]["paths"]) - set(paths) == set()


@pytest.mark.parametrize(("table", "then"), offered("columns"))
def test_a_table_keeps_its_columns(table, then):
    now = read_rows(ROOT / "results" / "reference" / table)[0]
    assert [name for name in now if name in then] == then


@pytest.mark.parametrize("release", surface.RELEASES, ids=lambda folder: folder.name)
@pytest.mark.parametrize(
    ("config", "results"), [("quick.yaml", "paper-quick"), ("closest.yaml", "paper-closest")]
)
def test_stored_configs_still_run(project, release, config, results):
    shutil.copy(release / "config.yaml", project.folder / "stored.yaml")
    stored = ("--configfile", "stored.yaml", "--configfile", str(release / config))
    planned = project.run("denoisebench", "run", *stored, "--", "--dry-run")
    assert f"results/{results}/report.html" in planned


def test_a_stored_plug_in_still_filters(tmp_path):
    source, result = tmp_path / "noisy.png", tmp_path / "result.png"
    denoisebench.write_image(source, samples.noisy())
    plugin = str(surface.FIRST / "numpy_filter.py")
    assert main(["denoise", str(source), str(result), "--filter", plugin]) == 0
    before, after = (
        denoisebench.metrics.psnr(samples.clean(), denoisebench.read_image(file))
        for file in (source, result)
    )
    assert after > before + 3


@pytest.mark.parametrize("config", ["gaussian", "real_noise"])
def test_stored_configs_of_benchmarks_are_still_taken(project, config):
    stored = ("--configfile", str(surface.SECOND / f"{config}.yaml"), "--images", "images")
    planned = project.run("denoisebench", "run", *stored, "--", "--dry-run")
    assert f"results/images-{config}/report.html" in planned


@pytest.mark.parametrize(
    ("methods", "configs", "results"),
    [
        ({"blur": "told_filter.py", "from_export": "from_export"}, ["study"], "photos"),
        ({"from_float_export": "from_float_export"}, ["study", "unclipped"], "photos-unclipped"),
    ],
)
def test_a_stored_study_opens_with_the_same_scores(project, methods, configs, results):
    """It has a told plug-in, results made from `export`, and the release's sweeps and stamps."""
    shutil.copytree(surface.SECOND / "study", project.folder, dirs_exist_ok=True)
    words = [f"compare_{name}_scores" for name in methods]
    words += [f"--plugin={source}" for source in methods.values()]
    project.run("denoisebench", "run", *words, *(f"--configfile={each}.yaml" for each in configs))
    for name in methods:
        file = f"results/{results}/compare/{name}/scores.csv"
        assert read_rows(project.folder / file) == read_rows(surface.SECOND / "study" / file)
