import json

import pytest

from denoisebench import filters, metrics, read_image
from tests.pipeline.project import ROOT, read_rows
from tests.samples import ink_at_edge


def test_every_table_and_figure_of_the_papers_is_made(finished):
    figures = {
        "improved_bilateral": range(1, 14),
        "modified_bilateral": range(4, 8),
        "random_walk": [1],
        "two_stage_trilateral": range(1, 8),
    }
    for study, numbers in figures.items():
        for number in numbers:
            assert read_image(finished.figures / f"{study}_figure{number}.png").std() > 10
            assert (
                (finished.figures / f"{study}_figure{number}.pdf").read_bytes().startswith(b"%PDF")
            )
    for table in (
        "improved_bilateral_table1_mae",
        "modified_bilateral_table1",
        "random_walk_table2",
    ):
        assert read_rows(finished.results / "tables" / f"{table}.csv")
        assert "**" in (finished.results / "tables" / f"{table}.md").read_text()
        assert r"\textbf" in (finished.results / "tables" / f"{table}.tex").read_text()


def test_each_figure_has_its_notes_for_a_caption_and_each_surface_its_map(finished):
    for figure in finished.figures.glob("*.pdf"):
        assert figure.with_name(f"{figure.stem}_notes.tex").read_text(encoding="utf-8").isascii()
    for name in (
        "improved_bilateral_figure7",
        "improved_bilateral_figure8",
        "modified_bilateral_figure4",
    ):
        for end, drawn in ("", "the mesh joins"), ("_map", "Contours are interpolated"):
            notes = (finished.figures / f"{name}{end}_notes.tex").read_text()
            assert all(words in notes for words in (drawn, "stand-in", "against the clean image"))


def test_no_label_leaves_its_canvas(finished):
    made, committed = (
        list(folder.rglob("*.png")) for folder in (finished.figures, ROOT / "figures/reference")
    )
    assert len(made) > 25 and len(committed) > 15
    assert [file.name for file in made + committed if ink_at_edge(file)] == []


def test_the_fallback_is_announced_twice_and_never_set_against_a_paper(finished):
    start, end = finished.log.split("Building DAG")[0], finished.log.split("(100%) done")[1]
    assert all(
        "bundled stand-in" in part and "DENOISEBENCH_IMAGES" in part for part in (start, end)
    )
    assert "results/bundled-quick/report.html" in end
    assert not list(finished.results.rglob("*published*"))
    assert {row["published_effect"] for row in read_rows(finished.results / "claims.csv")} == {""}
    assert all("stand-in" in row["note"] for row in read_rows(finished.results / "best.csv"))


def test_each_row_of_best_can_be_reproduced_through_the_public_functions(finished):
    rows = read_rows(finished.results / "best.csv")
    assert {"bilateral", "random_walk", "adaptive_bilateral", "denoise"} <= {
        r["filter"] for r in rows
    }
    for row in rows:
        clean = read_image(finished.results / "clean" / f"{row['image']}.png")
        noisy = read_image(finished.results / "noisy" / row["image"] / f"{row['noise']}.png")
        result = getattr(filters, row["filter"])(noisy, **json.loads(row["params"]))
        assert metrics.psnr(clean, result) == pytest.approx(float(row["psnr"]), abs=0.002), row
        assert metrics.mae(clean, result) == pytest.approx(float(row["mae"]), abs=0.002), row


def test_every_grid_point_is_stored(finished):
    cell = {"image": "coffee", "noise": "sigma20", "setting": "bilateral_5x5", "stage": "grid"}
    points = [
        row for row in read_rows(finished.results / "sweeps.csv") if cell.items() <= row.items()
    ]
    assert len({row["params"] for row in points}) == 12 * 13


def test_a_second_run_does_nothing_even_after_a_comment_in_every_source_file(project):
    project.comment_every_source_file()
    assert "Nothing to be done" in project.snakemake()


def test_snakemakes_own_report_has_captions(project):
    project.hide_development_packages()
    project.snakemake("random_walk", options=["--report", "snakemake.html"])
    assert (
        "The random-walk filter and three standard ones"
        in (project.folder / "snakemake.html").read_text()
    )


def test_reading_the_snakefile_imports_no_heavy_library(fresh):
    """They are barred rather than looked for, since Snakemake's Slurm plug-in loads pandas."""
    barring = "import sys\nsys.modules.update(numba=None, pandas=None, matplotlib=None)\n"
    fresh.edit("Snakefile", "from snakemake", barring + "from snakemake")
    assert "random_walk_table1" in fresh.snakemake(options=["--list-rules"])


def test_a_wrong_config_is_refused_before_any_job(fresh):
    output = fresh.snakemake(
        options=["--config", "filters={bilateral_5x5: {grid: {window: 4}}}"], code=2
    )
    assert "filters.bilateral_5x5.grid.window" in output
    assert "odd" in output
    assert "Traceback" not in output
    assert not (fresh.folder / "results").exists()
