"""What release 775172b offered, and what its users stored, must keep working.

`offered.json` and `stored/` are that release's. Never edit them to make a test pass.
"""

import json
import shutil
from pathlib import Path

import pytest

import denoisebench
from denoisebench.cli import main
from denoisebench.noise import add_noise
from tests import samples
from tests.pipeline.project import ROOT
from tests.release import surface

OFFERED = json.loads((Path(__file__).parent / "offered.json").read_text(encoding="utf-8"))


@pytest.fixture
def project(tmp_path):
    return surface.with_papers_images(tmp_path / "project")


@pytest.mark.parametrize("name", OFFERED["signatures"])
def test_a_call_still_means_the_same(name):
    then, now = OFFERED["signatures"][name], surface.parameters(name)
    by_position = [each for each in then if "KEYWORD_ONLY" not in each]
    assert now[: len(by_position)] == by_position
    assert set(then) <= set(now)
    assert all(each.split(" ", 2)[2] for each in set(now) - set(then)), "new ones need defaults"


def test_results_unpack_as_they_did():
    assert add_noise(samples.clean())._fields == ("image", "impulses")
    assert denoisebench.estimate_noise(samples.noisy())._fields == ("sigma", "p", "impulses")


@pytest.mark.parametrize("command", OFFERED["flags"])
def test_every_flag_is_still_taken(command):
    assert set(OFFERED["flags"][command]) <= set(surface.flags(command))


def test_every_rule_and_output_path_is_still_there(project):
    rules, paths = surface.rules_and_paths(project)
    assert set(OFFERED["rules"]) - set(rules) == set()
    assert set(OFFERED["paths"]) - set(paths) == set()


@pytest.mark.parametrize("table", OFFERED["columns"])
def test_a_table_keeps_its_columns(table):
    now = surface.columns(ROOT / "results" / "reference")[table]
    assert [name for name in now if name in OFFERED["columns"][table]] == OFFERED["columns"][table]


@pytest.mark.parametrize(
    ("config", "results"), [("quick.yaml", "paper-quick"), ("closest.yaml", "paper-closest")]
)
def test_stored_configs_still_run(project, config, results):
    shutil.copy(surface.STORED / "config.yaml", project.folder / "stored.yaml")
    stored = ("--configfile", "stored.yaml", "--configfile", str(surface.STORED / config))
    planned = project.run("denoisebench", "run", *stored, "--", "--dry-run")
    assert f"results/{results}/report.html" in planned


def test_a_stored_plug_in_still_filters(tmp_path):
    source, result = tmp_path / "noisy.png", tmp_path / "result.png"
    denoisebench.write_image(source, samples.noisy())
    plugin = str(surface.STORED / "numpy_filter.py")
    assert main(["denoise", str(source), str(result), "--filter", plugin]) == 0
    before, after = (
        denoisebench.metrics.psnr(samples.clean(), denoisebench.read_image(file))
        for file in (source, result)
    )
    assert after > before + 3
