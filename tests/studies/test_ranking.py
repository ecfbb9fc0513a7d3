from dataclasses import replace

import numpy as np
import pytest
from scipy.stats import ttest_rel

from denoisebench import write_image
from denoisebench.core.locations import pipeline_folder
from denoisebench.jobs.results import Results
from denoisebench.plans.config_files import read_config_file
from denoisebench.render.table_formats import to_latex
from denoisebench.studies.benchmark.ranking import ranking
from denoisebench.workflow.planning import load_config, make_plan
from tests.samples import clean

SETTINGS = ("bilateral_9x9", "denoise")


def table_of(folder, count, psnrs=None, **keys):
    """Of made-up scores, on images that pose as Kodak24."""
    for number in range(count):
        write_image(folder / f"{number}.png", clean((2, 2)))
    config = read_config_file(pipeline_folder() / "configs/gaussian.yaml")
    config |= {"images": str(folder), "tune_on": "each_image"} | keys
    plan = make_plan(load_config(config))
    plan.images = replace(plan.images, name="kodak24")
    scope = replace(plan.outputs["cross_paper_ranking"].scopes[0], settings=SETTINGS)
    results = Results(plan, [])
    psnrs = np.ones((2, count, 3)) if psnrs is None else psnrs
    for setting, scores in zip(SETTINGS, psnrs, strict=True):
        for cell, psnr in zip(scope.cells, scores.flat, strict=False):
            record = {"psnr": psnr, "mae": 1, "ssim": 0.5, "repeats": [], "told": [], "axes": []}
            record |= {"p": 0, "params": {}, "edges": []}
            results.records[setting, *cell] = record
    return ranking(results, scope)


def numbers(table):
    return {
        row.keys[1]: dict(zip(table.columns, (entry.value for entry in row.entries), strict=True))
        for row in table.rows
    }


def test_the_lead_is_paired_over_images(tmp_path):
    random = np.random.default_rng(0)
    psnrs = random.normal(30, 4, (8, 1)) + random.normal([[[0]], [[1]]], 0.3, (2, 8, 3))
    row = numbers(table_of(tmp_path, 8, psnrs))["BF 9x9"]
    low, high = ttest_rel(*psnrs.mean(axis=2)).confidence_interval()
    assert row["Lead"] - row["Lead 95% ±"] == pytest.approx(low)
    assert row["Lead"] + row["Lead 95% ±"] == pytest.approx(high)
    assert row["G(25)"] == pytest.approx(psnrs[0, :, 1].mean())


def test_seven_images_get_no_interval(tmp_path):
    assert "Lead" not in table_of(tmp_path, 7).columns


def test_quoted_results_are_marked_unranked_and_sourced(tmp_path):
    table = table_of(tmp_path, 1)
    assert ("", "DRUNet", "quoted") in [row.keys for row in table.rows]
    assert numbers(table)["CBM3D"]["G(25)"] == 31.68
    assert "CBM3D as printed by Zhang, Zuo and Zhang 2018" in table.notes[-1]
    assert to_latex(table, "", False).count(r"\midrule") == 2


def test_a_quoted_mean_needs_every_level(tmp_path):
    row = numbers(table_of(tmp_path, 1, noise=[{"sigma": 25}, {"sigma": 30}]))["DRUNet"]
    assert row["G(25)"] == 32.89
    assert np.isnan([row["Mean"], row["G(30)"]]).all()


@pytest.mark.parametrize("keys", [{"crop": 1}, {"protocol": {}}, {"protocol": {"clip": False}}])
def test_nothing_is_quoted_under_another_protocol(tmp_path, keys):
    assert len(table_of(tmp_path, 1, **keys).rows) == len(SETTINGS)
