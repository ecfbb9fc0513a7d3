"""No process outlives its run, whichever parent is stopped."""

import os
import shutil
import signal
import subprocess
import sys
from pathlib import Path

import psutil
import pytest

from denoisebench import write_image
from tests.pipeline.project import ROOT
from tests.plugins.processes import FAMILY, assert_all_end, family_in, shadow_the_standard_library
from tests.samples import clean

CONFIG = "{images: photos, plugins: [mine.py], noise: [{sigma: 10}]}"
WORDS = ("results/photos/sweeps/mine/one.json", "--configfile", "mine.yaml")


@pytest.mark.parametrize(
    ("program", "stopped", "number"),
    [
        ("denoisebench", "itself", signal.SIGTERM),
        ("denoisebench", "snakemake", signal.SIGKILL),
        ("snakemake", "itself", signal.SIGTERM),
    ],
)
def test_all_end_with_their_parent(tmp_path, program, stopped, number):
    """The working folder also has a file for each module of the standard library."""
    folder, environment = tmp_path, os.environ | {"DENOISEBENCH_OFFLINE": "1"}
    shutil.copy(ROOT / "Snakefile", folder)
    for part in "workflow", "profiles":
        shutil.copytree(ROOT / part, folder / part)
    shadow_the_standard_library(folder)
    write_image(folder / "photos/one.png", clean())
    for name, text in {"mine.py": FAMILY, "mine.yaml": CONFIG, "busy": ""}.items():
        (folder / name).write_text(text)
    command = [Path(sys.executable).with_name(program), *["run"] * (program != "snakemake"), *WORDS]
    with subprocess.Popen(command, cwd=folder, env=environment) as run:
        family = family_in(folder, run)
        os.kill(
            run.pid if stopped == "itself" else psutil.Process(run.pid).children()[0].pid, number
        )
        assert_all_end([*family, psutil.Process(run.pid)])
    assert run.returncode and not (folder / WORDS[0]).exists()
