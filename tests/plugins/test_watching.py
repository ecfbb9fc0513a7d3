"""Which files count as the inputs of a user's filter."""

import json
import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

from denoisebench.core.fingerprint import content_digest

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
from denoisebench.plugins.watching import Watch
watch = Watch()
find_filter("mine.py").function(numpy.zeros((2, 2)))
open("unrelated.txt").close()
print(json.dumps(watch.loaded()))
"""


def watched(folder, plugin):
    for name, text in {"mine.py": plugin, "unrelated.txt": ""}.items():
        (folder / name).write_text(text)
    loaded = json.loads(subprocess.check_output([sys.executable, "-c", WATCH], cwd=folder))
    return {os.path.relpath(file, folder): found for file, found in loaded.items()}


def simple(body, files=()):
    head = "import os\nfrom pathlib import Path\nfrom denoisebench import declare_filter\n"
    return f"{head}@declare_filter(files={files!r})\ndef mine(image):\n    {body}\n    return image"


def changed(loaded):
    return {name for name, found in loaded.items() if content_digest(name) != found}


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return tmp_path


def test_only_the_users_inputs_are_recorded_and_a_change_to_each_shows(folder):
    for name in ("tool.sh", "helper.py", "late.py"):
        Path(name).write_text('echo done > "$1"' * (name == "tool.sh"))
    Path("models").mkdir()
    np.save("models/epoch1.npy", [1])
    subprocess.run([sys.executable, "-m", "compileall", "-q", "helper.py"], check=True)
    loaded = watched(folder, PLUGIN)
    files = {"mine.py", "helper.py", "late.py", "models/epoch1.npy", "optional.txt", "tool.sh"}
    assert {name for name in loaded if not name.startswith("..")} == {*files, "models"}
    Path("helper.py").write_text("# Only a comment.")
    assert changed(loaded) == set()
    for name in (*files, "models/epoch2.npy"):
        Path(name).write_text("new")
    assert changed(loaded) == {*files, "models"}


@pytest.mark.parametrize(
    ("body", "named", "edited"),
    [
        ("os.system('cat old.txt')", "old.txt", "old.txt"),
        ("Path('later.txt').exists()", "later.txt", "later.txt"),
        ("Path('own.txt').write_text('1')", "own.txt", "own.txt"),
        ("os.system('echo 1 > own.txt')", "own.txt", "own.txt"),
        ("pass", "w[1]", "w[1]/deep/b.pt"),
        ("pass", "*.txt", "later.txt"),
    ],
)
def test_a_named_file_counts_however_it_is_used(folder, body, named, edited):
    Path("w[1]/deep").mkdir(parents=True)
    Path("old.txt").touch()
    loaded = watched(folder, simple(body, [named]))
    assert changed(loaded) == set()
    Path(edited).write_text("new")
    assert changed(loaded)


def test_an_edit_that_is_undone_while_the_filter_runs_leaves_no_valid_hash(folder):
    Path("w.txt").write_text("1\n")
    edit = "Path('w.txt').read_text(); os.system('sleep 0.1; echo 2 > w.txt; echo 1 > w.txt')"
    assert changed(watched(folder, simple(edit))) == {"w.txt"}
