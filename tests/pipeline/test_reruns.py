import os
import shutil
import signal

import pytest
import yaml

from tests.pipeline.project import QUICK, read_rows

TABLE = "improved_bilateral_table1_psnr"


def _table(project):
    return read_rows(project.results / "tables" / f"{TABLE}.csv")


def _changed_columns(before, after):
    pairs = zip(before, after, strict=True)
    return {name for old, new in pairs for name in old if old[name] != new[name]} - {"note"}


def test_a_new_grid_reruns_that_filter_only(project):
    before = _table(project)
    project.edit("config.yaml", "h: {from: 12, to: 500, count: 30}", "h: [1e-3, 2e-3]")
    assert project.pending_sweeps() == {"modified_bilateral_5x5"}
    project.snakemake(TABLE)
    assert _changed_columns(before, _table(project)) == {"MBF 5x5"}
    assert "MBF 5x5: on the edge of its grid" in _table(project)[0]["note"]


def test_a_new_noise_level_recomputes_its_cells_only(project):
    project.edit("configs/quick.yaml", "- {sigma: 20}", "- {sigma: 25}")
    assert "trilateral" not in project.pending_sweeps()
    project.snakemake("improved_bilateral_figure9")
    log = (project.results / "logs/sweeps/modified_bilateral_5x5/part0.log").read_text()
    assert [line.split(":")[0].split(", ")[1] for line in log.splitlines()] == ["G(25)"] * 3


def test_editing_a_filter_reruns_what_uses_it(project):
    project.edit(
        "src/denoisebench/filters/smoothing/modified_bilateral.py", "cost * cost", "cost * cost * 2"
    )
    users = {"modified_bilateral_5x5", "modified_bilateral_9x9", "modified_bilateral_peer_group"}
    assert project.pending_sweeps() == users


def test_editing_a_download_or_a_drawing_reruns_no_sweep(project):
    for module in "datasets/downloads.py", "render/canvas.py":
        with (project.folder / "src/denoisebench" / module).open("a") as file:
            file.write("NEW = 1\n")
    pending = project.pending()
    assert "figures/bundled-quick/random_walk_beta.png" in pending
    assert not [file for file in pending if "/sweeps/" in file]


def test_editing_a_shared_kernel_helper_gives_new_numbers(project):
    sweep = "results/bundled-quick/sweeps/bilateral_5x5/part0.json"
    before = (project.folder / sweep).read_text()
    project.environment["NUMBA_CACHE_DIR"] = str(project.folder / "kernels")
    project.snakemake(sweep, options=["--force"])
    assert (project.folder / sweep).read_text() == before
    old = "return channel_sum(difference * difference)"
    project.edit("src/denoisebench/kernels/maths.py", old, f"{old} * 4")
    project.snakemake(sweep)
    assert (project.folder / sweep).read_text().count('"psnr"') == before.count('"psnr"')
    assert (project.folder / sweep).read_text().split('"points"')[1] != before.split('"points"')[1]


def test_reordering_the_config_reruns_no_sweep(project):
    def backwards(value):
        if isinstance(value, dict):
            return {key: backwards(value[key]) for key in reversed(value)}
        return [backwards(item) for item in reversed(value)] if isinstance(value, list) else value

    for file in (project.folder / "config.yaml", project.folder / "configs/quick.yaml"):
        file.write_text(
            yaml.safe_dump(backwards(yaml.safe_load(file.read_text())), sort_keys=False)
        )
    assert project.pending_sweeps() == set()


def test_one_figure_is_rebuilt_alone_by_name_or_path(project):
    stem = "figures/bundled-quick/modified_bilateral_figure5"
    (project.folder / f"{stem}.png").unlink()
    assert project.pending("modified_bilateral_figure5") == {
        stem + end for end in (".png", ".pdf", "_notes.tex")
    }
    assert "1 of 1 steps" in project.snakemake(f"{stem}.png")
    (project.folder / f"{stem}.png").unlink()
    assert f"The result is {stem}.png" in project.snakemake("modified_bilateral_figure5")


@pytest.mark.parametrize("blindness", ["no records", "mtime only"])
def test_a_stale_result_is_remade_whatever_snakemake_remembers(project, blindness):
    table, options = "random_walk_table1", ["--rerun-triggers", "mtime"]
    if blindness == "no records":
        shutil.rmtree(project.folder / ".snakemake")
        options = []
    assert "Nothing to be done" in project.snakemake(table, options=options)
    project.edit("config.yaml", "seed: 0", "seed: 1")
    planned = project.snakemake(table, options=["-n", *options])
    assert all(part in planned for part in ("/noisy/", "/sweeps/random_walk/", f"/{table}.csv"))
    assert "rule clean_image" not in planned


def test_the_report_lists_the_versions_that_made_the_numbers(project):
    for stamp in (project.results / "stamps" / "sweeps").glob("*/*.json"):
        stamp.write_text(stamp.read_text().replace('"numba": "', '"numba": "older '))
    project.snakemake("report", options=["--force"])
    assert "numba older " in (project.results / "report.html").read_text(encoding="utf-8")


def test_a_killed_run_is_finished_by_the_same_command_on_any_cores(fresh, finished):
    command = ("snakemake", TABLE, *QUICK, "--cores", "1")
    process = fresh.start(*command)
    for line in process.stdout:
        if "rule sweep:" in line:
            break
    os.killpg(process.pid, signal.SIGKILL)
    process.communicate()
    for half_written in (fresh.results / "sweeps").glob("*/"):
        (half_written / "part0.json").write_text('{"format": 1, "records": [{"im')
    fresh.run(*command)
    assert _table(fresh) == _table(finished)
    for sweep in (fresh.results / "sweeps").glob("*/*.json"):
        assert (
            sweep.read_bytes() == (finished.results / sweep.relative_to(fresh.results)).read_bytes()
        )
