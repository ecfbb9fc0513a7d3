"""What a user's filter loads, and that a change to any of it changes the filter's hash."""

import json
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from denoisebench.plans.loaded import note_loaded
from denoisebench.workflow.planning import load_config, make_plan

PLUGIN = """
import os, shutil, subprocess, tempfile
from pathlib import Path
import numpy as np
import helper
from denoisebench import declare_filter

@declare_filter()
def mine(image):
    import late, colorsys, scipy.special
    np.load(max(Path("models").iterdir()))
    try:
        open("optional.txt")
    except OSError:
        pass
    Path("log.txt").write_text("called")
    Path("log.txt").read_text()
    with tempfile.TemporaryDirectory() as scratch:
        subprocess.run(["sh", "tool.sh", f"{scratch}/out"], check=True)
        Path(scratch, "out").read_text()
    return image
"""
# An audit hook stays for good, so it gets a process of its own.
WATCH = """
import json, numpy
from denoisebench.filters.registry import find_filter
from denoisebench.plugins.watching import start_watching
watch = start_watching()
find_filter("mine.py").function(numpy.zeros((2, 2)))
open("unrelated.txt").close()
print(json.dumps(watch.loaded()))
"""


@pytest.fixture(scope="module")
def watched(tmp_path_factory):
    import numpy as np

    folder = tmp_path_factory.mktemp("watched").resolve()
    files = {"mine.py": PLUGIN, "tool.sh": 'echo done > "$1"'}
    for name in ("mine.py", "tool.sh", "helper.py", "late.py", "unrelated.txt"):
        (folder / name).write_text(files.get(name, ""))
    (folder / "models").mkdir()
    np.save(folder / "models/epoch1.npy", [1])
    subprocess.run([sys.executable, "-m", "compileall", "-q", "helper.py"], cwd=folder, check=True)
    return folder, json.loads(subprocess.check_output([sys.executable, "-c", WATCH], cwd=folder))


def code():
    return make_plan(load_config({"images": "bundled", "plugins": "mine.py"})).settings["mine"].code


def test_only_the_users_inputs_are_recorded(watched):
    folder, loaded = watched
    wanted = {"helper.py", "late.py", "models", "models/epoch1.npy", "optional.txt", "tool.sh"}
    found = {Path(file) for file in loaded if Path(file).exists() or str(folder) in file}
    assert found == {folder / name for name in wanted}


@pytest.mark.parametrize(
    "changed", ["helper.py", "models/epoch1.npy", "models/epoch2.npy", "optional.txt", "tool.sh"]
)
def test_a_change_is_noticed_also_in_a_copy_of_the_folder(watched, changed, tmp_path, monkeypatch):
    folder, loaded = watched
    monkeypatch.chdir(folder)
    before = code()
    note_loaded("results/bundled/loaded/mine", loaded)
    monkeypatch.chdir(shutil.copytree(folder, tmp_path / "copy"))
    Path("unrelated.txt").write_text("new")
    assert code() == before
    Path(changed).write_text("new")
    assert code() != before
