import json
import os
import shutil

import pytest

from denoisebench import read_image
from denoisebench.experiment.cells import run_cell
from denoisebench.jobs.sweeps import filter_of
from denoisebench.workflow.baselines import choose_baselines
from denoisebench.workflow.documents import generated_pages
from denoisebench.workflow.graph import Graph
from denoisebench.workflow.planning import load_config, make_plan
from denoisebench.workflow.reference import TOLERANCE, compare_runs
from tests.pipeline.project import ROOT, read_rows

REFERENCE = ROOT / "results" / "reference"


needs_the_images = pytest.mark.skipif(
    not os.environ.get("DENOISEBENCH_IMAGES"), reason="needs the papers' images"
)


@needs_the_images
def test_the_shipped_baselines_are_of_this_code(tmp_path, monkeypatch):
    plan = make_plan(load_config(), may_download=False)
    monkeypatch.chdir(tmp_path)  # away from any results
    choose_baselines(Graph(plan, {}))
    assert plan.shipped, "they are stale: run `make reference`"


@needs_the_images
@pytest.mark.parametrize(
    ("setting", "image", "noise"),
    [
        ("bilateral_5x5", "lena", "sigma10"),
        ("modified_bilateral_9x9", "peppers", "sigma30_salt_pepper0.3"),
        ("fuzzy_vector_median", "goldhill", "sigma20_uniform0.2"),
        ("random_walk", "lena", "salt_pepper_rmse32.165"),
        ("two_stage_trilateral", "barbara", "uniform0.2"),
        ("denoise", "lena", "sigma20_uniform0.2"),
    ],
)
def test_real_cells_agree_with_the_reference(setting, image, noise):
    plan = make_plan(load_config(), may_download=False)
    assert plan.comparable
    chosen, level = plan.settings[setting], plan.noises()[noise]
    method, clean = chosen.procedures[level.impulses], read_image(plan.images.files[image])
    record, _ = run_cell(filter_of(chosen), method, plan.protocol, image, level, clean)
    cell = {"setting": setting, "image": image, "noise": noise}
    [row] = (row for row in read_rows(REFERENCE / "best.csv") if cell.items() <= row.items())
    assert record["psnr"] == pytest.approx(float(row["psnr"]), abs=TOLERANCE)
    assert record["params"].keys() == json.loads(row["params"]).keys()


@pytest.mark.parametrize(("shift", "noticed"), [(0.008, 0), (0.012, 1)])
def test_verify_notices_a_hundredth_of_a_db(tmp_path, shift, noticed):
    run = shutil.copytree(REFERENCE, tmp_path / "run")
    psnr, text = read_rows(run / "best.csv")[0]["psnr"], (run / "best.csv").read_text()
    (run / "best.csv").write_text(text.replace(psnr, f"{float(psnr) + shift:.4f}", 1))
    assert len(compare_runs(REFERENCE, run)) == noticed


def test_verify_notices_a_missing_row_and_a_changed_verdict(tmp_path):
    run = shutil.copytree(REFERENCE, tmp_path / "run")
    (run / "best.csv").write_text("".join((run / "best.csv").read_text().splitlines(True)[:-1]))
    (run / "claims.csv").write_text(
        (run / "claims.csv").read_text().replace(",holds,", ",fails,", 1)
    )
    missing, changed = compare_runs(REFERENCE, run)
    assert missing.endswith("is missing")
    assert "verdict" in changed and changed.endswith(" is fails, not holds")


def test_the_docs_numbers_are_the_references():
    for path, text in generated_pages(ROOT, make_plan(load_config({"images": "bundled"}))).items():
        assert path.read_text(encoding="utf-8") == text, f"{path} is stale: run `make reference`"
