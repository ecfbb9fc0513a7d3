"""Comparisons on real pairs, of a folder of results, and with shipped baselines."""

import shutil
from statistics import fmean

import pytest

from denoisebench import metrics, read_image, write_image
from tests.pipeline.project import read_rows
from tests.release.surface import with_papers_images
from tests.samples import clean, noisy

FEW = """
jobs_per_filter: 1
noise: [{sigma: 20}]
studies:
  improved_bilateral: {filters: [bilateral_5x5]}
  modified_bilateral: {filters: [bilateral_5x5]}
  cross_paper: {filters: [bilateral_5x5], baselines: [bilateral_5x5]}
"""
SHIP = """
import yaml
from denoisebench.workflow import baselines, planning

baselines.ship(planning.make_plan(planning.load_config(yaml.safe_load(open("few.yaml")))))
"""
DIMMED = """
from pathlib import Path
from denoisebench import declare_filter

@declare_filter(told=["sigma"])
def dimmed(image, sigma):
    return image * (1 - sigma * float(Path("weights.txt").read_text()))
"""


def by_filter(file):
    return {row["Filter"]: row for row in read_rows(file)}


def test_a_folder_of_results_is_ranked_on_real_pairs(fresh):
    (fresh.folder / "few.yaml").write_text(FEW)
    for name, shape in ("a", (20, 24)), ("b", (24, 20)):
        write_image(fresh.folder / f"clean/{name}_mean.png", clean(shape))
        write_image(fresh.folder / f"noisy/{name}_real.png", noisy(shape, p=0))
    flags = ("--images", "clean", "--noisy", "noisy", "--configfile", "few.yaml")
    fresh.run("denoisebench", "export", "out", *flags)
    pairs = []
    for row in read_rows(fresh.folder / "out/images.csv"):
        reference = read_image(fresh.folder / f"clean/{row['image']}_mean.png")
        result = read_image(fresh.folder / "out" / row["file"]) // 2 + reference // 2
        write_image((fresh.folder / "My <net>" / row["file"]).with_suffix(".bmp"), result)
        pairs.append((reference, result))

    output = fresh.run("denoisebench", "compare", "My <net>", *flags)
    assert "on the other half of the set" in output
    assert "Your filter, My <net>, ranks 1 of 2." in output
    [folder] = (fresh.folder / "results/clean-real/compare").iterdir()
    rows = by_filter(folder / "ranking.csv")
    assert {name: row["Mode"] for name, row in rows.items()} == {
        "My <net>": "outside",
        "BF 5x5": "tuned",
    }
    for column, metric, error in ("Mean", metrics.psnr, 0.006), ("SSIM", metrics.ssim, 1e-4):
        expected = fmean(metric(*pair) for pair in pairs)
        assert float(rows["My <net>"][column]) == pytest.approx(expected, abs=error)
    page = (folder / "report.html").read_text()
    assert "My &lt;net&gt; among the baselines" in page
    assert "<net>" not in page


def test_shipped_baselines_serve_while_they_match_and_new_weights_rerun_a_filter(tmp_path):
    project = with_papers_images(tmp_path / "project")
    results = project.folder / "results/paper"
    for name, text in ("few.yaml", FEW), ("dimmed.py", DIMMED), ("weights.txt", "0.001"):
        (project.folder / name).write_text(text)

    def rank(*config):
        config = ("--configfile", "few.yaml", "--config", "plugins=dimmed.py", *config)
        output = project.run("snakemake", "compare_dimmed_ranking", *config)
        return output, by_filter(results / "compare/dimmed/ranking.csv")

    def planned(*flags):
        words = ("compare", "dimmed.py", "--configfile", "few.yaml", *flags, "--", "--dry-run")
        return project.start("denoisebench", *words).communicate()[0]

    _, computed = rank()
    assert computed["dimmed"]["Mode"] == "told"
    (project.folder / "ship.py").write_text(SHIP)
    project.run("ship")
    for baseline in results.glob("sweeps/*bilateral*"):
        shutil.rmtree(baseline)

    (project.folder / "weights.txt").write_text("0.01")
    project.comment_every_source_file()
    project.edit("src/denoisebench/images/containers/exif.py", "\nimport ", "\nNEW = 1\nimport ")
    output, shipped = rank("shipped_baselines=true")
    assert "results shipped with the package" in output
    assert [folder.name for folder in (results / "sweeps").iterdir()] == ["dimmed"]
    for column in ("Mode", "Mean", "95% ±", "SSIM", "ms per call"):
        assert shipped["BF 5x5"][column] == computed["BF 5x5"][column]
    assert float(shipped["dimmed"]["Mean"]) < float(computed["dimmed"]["Mean"]) - 1

    assert "cross_paper_timing" not in planned()
    assert "cross_paper_timing" in planned("--recompute")
    project.edit("few.yaml", "jobs_per_filter: 1", "jobs_per_filter: 1\nseed: 1")
    assert "No shipped baselines match" in planned()
