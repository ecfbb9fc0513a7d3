"""The workflow away from a checkout on one machine: from a wheel, and on a cluster."""

import subprocess
import sys
import zipfile

from tests.pipeline.project import ROOT, Project, read_rows


def _state(folder):
    return {file: file.stat().st_mtime_ns for file in folder.rglob("*") if file.is_file()}


def test_a_wheel_runs_in_an_empty_folder_and_writes_nothing_where_it_is_installed(
    tmp_path, finished
):
    build = [sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", str(tmp_path)]
    subprocess.run(build, cwd=ROOT, check=True)
    site = tmp_path / "site"
    with zipfile.ZipFile(next(tmp_path.glob("*.whl"))) as wheel:
        wheel.extractall(site)
    installed, user = _state(site), Project(tmp_path / "empty")
    user.folder.mkdir()
    user.environment |= {"PYTHONPATH": str(site), "PYTHONDONTWRITEBYTECODE": "1"}

    user.run("denoisebench", "init")
    assert "exist" in user.run("denoisebench", "init", code=2)
    quick = ("--plugin", "my_filter.py", "--configfile", "quick")
    assert "compare_trimmed_mean_gain" in user.run("denoisebench", "run", *quick, "--", "--dry-run")
    user.run("denoisebench", "run", "random_walk_table1", "compare_trimmed_mean_timing", *quick)
    table = "tables/random_walk_table1.csv"
    assert read_rows(user.results / table) == read_rows(finished.results / table)
    assert (site / "denoisebench/render/templates/page.js").is_file()
    assert _state(site) == installed


def test_a_cluster_gives_the_same_numbers(tmp_path, finished):
    project, submit = Project.new(tmp_path / "cluster"), tmp_path / "submit"
    submit.write_text(
        f'#!/bin/sh\necho "$1" >> "{tmp_path}/submitted"\nsh "$1" > "$1.log" 2>&1 &\necho $!\n'
    )
    submit.chmod(0o755)
    cluster = ["--executor", "cluster-generic", "--cluster-generic-submit-cmd", str(submit)]
    cluster += ["--workflow-profile", "workflow/profiles/slurm", "--jobs", "2"]
    tables = ("improved_bilateral_table1_psnr", "random_walk_table2")
    project.snakemake(*tables, options=[*cluster, "--seconds-between-status-checks", "1"])
    made = [*project.results.glob("sweeps/*/*.json"), *project.results.glob("tables/*")]
    assert len(made) == 10 + 6
    for file in made:
        assert (
            file.read_bytes() == (finished.results / file.relative_to(project.results)).read_bytes()
        )
    assert 2 < len((tmp_path / "submitted").read_text().splitlines()) < 8  # small jobs are grouped
