"""When a result is remade. `tests/pipeline/test_freshness.py` has what needs Snakemake."""

import json
from dataclasses import replace
from pathlib import Path

import pytest

from denoisebench import write_image
from denoisebench.core.errors import InputError
from denoisebench.core.fingerprint import status
from denoisebench.jobs.stamps import is_current, run_job
from denoisebench.workflow.planning import load_config, make_plan
from tests.jobs.running import graph_of, make
from tests.samples import clean

CONFIG = {
    "images": "photos",
    "benchmark": True,
    "tune_on": "each_image",
    "noise": [{"sigma": 20}],
    "studies": {"cross_paper": {"baselines": ["arithmetic_mean"]}},
}
SCORES = Path("results/photos/scores.csv")
SWEEP = Path("results/photos/sweeps/arithmetic_mean/a.json")


@pytest.fixture(autouse=True)
def first_run(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write_image("photos/a.png", clean())
    assert len(run()) == 4


def run(**keys):
    plan = make_plan(load_config(CONFIG | keys))
    return make(plan, graph_of(plan).output("scores"))


def raise_the_psnr(text):
    content = json.loads(text)
    content["records"][0]["psnr"] = 99.0
    return json.dumps(content).encode()


@pytest.mark.parametrize(
    ("file", "damage"),
    [
        (SCORES, lambda text: text[:40]),
        (SWEEP, lambda text: text[:40]),
        (SWEEP, raise_the_psnr),
        (Path("results/photos/noisy/a/sigma20.png"), lambda text: text[:-20]),
    ],
)
def test_a_damaged_result_is_remade_alone(file, damage):
    before = file.read_bytes()
    file.write_bytes(damage(before))
    assert run() == [str(file)]
    assert file.read_bytes() == before


@pytest.mark.parametrize("stamp", ["", "[1]", '{"inputs": "0123", "versions": {}}'])
def test_a_result_with_a_damaged_or_older_stamp_is_remade(stamp):
    Path("results/photos/stamps/scores.json").write_text(stamp)
    assert run() == [str(SCORES)]


def test_the_same_pixels_in_another_file_compute_no_cell(caplog):
    Path("photos/a.png").unlink()
    write_image("photos/a.bmp", clean())
    caplog.set_level("INFO", "denoisebench")
    assert run() == ["results/photos/clean/a.png"]
    assert len(run(noise=[{"sigma": 20}, {"sigma": 30}])) == 3
    assert [line.split(":")[0] for line in caplog.messages] == ["a, G(30)"]


def test_an_image_that_is_edited_after_planning_is_stamped_as_it_was_read():
    before, original = SCORES.read_bytes(), Path("photos/a.png").read_bytes()
    plan = make_plan(load_config(CONFIG))
    job = graph_of(plan).output("scores")
    write_image("photos/a.png", 255 - clean() // 2)
    make(plan, job)
    assert SCORES.read_bytes() != before
    Path("photos/a.png").write_bytes(original)
    run()
    assert SCORES.read_bytes() == before


@pytest.mark.parametrize("edited", ["photos/a.png", "source.py"])
def test_an_edit_during_a_job_fails_it_even_if_it_is_undone(edited):
    Path("source.py").touch()
    plan = make_plan(load_config(CONFIG))
    job, sources = graph_of(plan).clean("a"), {"source.py": status("source.py")}

    def work(plan, image):
        original = Path(edited).read_bytes()
        Path(edited).write_bytes(b"edited")
        Path(job.writes[0]).write_bytes(b"made from the edit")
        Path(edited).write_bytes(original)

    with pytest.raises(InputError, match=f"{edited} changed during the run"):
        run_job(plan, sources, replace(job, work=work))
    assert not is_current(job)
