"""A site's profile wins over ours."""

import sys
from pathlib import Path
from types import SimpleNamespace

import pytest
from snakemake.cli import parse_args
from snakemake.utils import available_cpu_count

from denoisebench.workflow.adjustments import adjust_at_start
from denoisebench.workflow.profiles import status_command
from tests.pipeline.project import ROOT

SLURM = ("--workflow-profile", str(ROOT / "workflow/profiles/slurm"))


@pytest.fixture
def parsed(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("SNAKEMAKE_PROFILE", raising=False)
    Path("site").mkdir()

    def parsed(site, *words):
        Path("site/config.yaml").write_text(site)
        monkeypatch.setattr(sys, "argv", ["snakemake", "-s", str(ROOT / "Snakefile"), *words])
        return parse_args(None)[1]

    return parsed


def test_the_site_wins_and_our_other_settings_stay(parsed, monkeypatch):
    site = "{cores: 3, keep-going: false}"
    ours, theirs = parsed(site), parsed(site, "--profile", "site")
    assert (ours.cores, ours.keep_going, ours.nolock) == (None, True, True)
    assert (theirs.cores, theirs.keep_going, theirs.nolock) == (3, False, True)
    monkeypatch.setenv("SNAKEMAKE_PROFILE", "site")
    assert not parsed(site).keep_going


@pytest.mark.parametrize("resources", ["{tmpdir: x, runtime: 9}", "[tmpdir=x, runtime=9]"])
def test_a_sites_resources_join_those_of_the_slurm_profile(parsed, resources):
    args = parsed(f"{{jobs: 7, default-resources: {resources}}}", *SLURM, "--profile=site")
    assert (args.jobs, args.cores, args.executor) == (7, 2, "slurm")
    assert {name: args.default_resources[name].value for name in ("mem_mb", "runtime")} == {
        "mem_mb": 1000,
        "runtime": 9,
    }


@pytest.mark.parametrize(
    ("answer", "expected"), [("Slurm accounting storage is disabled", "squeue"), ("", None)]
)
def test_a_slurm_without_accounting_is_asked_by_squeue(tmp_path, monkeypatch, answer, expected):
    (tmp_path / "sacct").write_text(f"#!/bin/sh\necho {answer} >&2")
    (tmp_path / "sacct").chmod(0o755)
    monkeypatch.setenv("PATH", str(tmp_path))
    assert status_command() == expected


@pytest.mark.parametrize(("given", "expected"), [(None, available_cpu_count()), (99, 99)])
def test_all_cores_are_taken_unless_a_number_is_given(given, expected):
    settings = SimpleNamespace(cores=given, nodes=None)
    adjust_at_start(SimpleNamespace(resource_settings=settings, global_resources={}))
    assert settings.cores == expected
