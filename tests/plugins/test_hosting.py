"""What works in a user's own script works in a plug-in, and ends with the program."""

import os
import signal
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

from denoisebench import read_image, write_image
from denoisebench.cli import main
from denoisebench.core.errors import InputError
from denoisebench.filters.registry import find_filter
from tests.plugins.processes import FAMILY, assert_all_end, family_in, is_alive, wait_for
from tests.samples import noisy

DENOISE = [sys.executable, "-m", "denoisebench", "denoise", "in.png", "out.png", "--filter"]
POOLS = """
import multiprocessing
from concurrent.futures import ProcessPoolExecutor
import numpy as np
from denoisebench import declare_filter
import neighbour
try:
    import winreg
except ImportError:
    pass

def invert(row):
    return neighbour.WHITE - row

@declare_filter()
def mine(image):
    for method in "fork", "spawn":
        with multiprocessing.get_context(method).Pool(1) as pool:
            image = np.array(pool.map(invert, image))
    kept = ProcessPoolExecutor(1, multiprocessing.get_context("forkserver"))
    return np.array(list(kept.map(invert, image)))
"""
MOVING = """
import os
from pathlib import Path
from denoisebench import declare_filter

os.chdir("model")

@declare_filter()
def mine(image):
    gain = float(Path("gain.txt").read_text())
    os.chdir("deeper")
    return image * gain
"""
HELPED = """
from denoisebench import declare_filter
import helpers

@declare_filter()
def mine(image):
    import helpers as again, nets.small
    assert again is helpers
    return image * helpers.GAIN * nets.small.GAIN
"""
COMPILED = """
import numba
from denoisebench import declare_filter

@numba.njit(cache=True)
def same(x):
    return x

@declare_filter()
def mine(image):
    return image * same(1.0)
"""


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write_image("in.png", noisy())
    return tmp_path


def test_pools_run_the_functions_of_a_file_of_any_name():
    Path("Zoë's v1.2").mkdir()
    Path("Zoë's v1.2/neighbour.py").write_text("WHITE = 1")
    Path("winreg.py").write_text("raise SystemExit('it stands in for a module of Windows')")
    Path("Zoë's v1.2/my random.py").write_text(POOLS)
    subprocess.run([*DENOISE, "Zoë's v1.2/my random.py"], check=True, timeout=120)
    np.testing.assert_array_equal(read_image("out.png"), 255 - noisy())


def test_each_plug_in_gets_its_own_helpers_of_the_same_name(monkeypatch):
    monkeypatch.setattr(sys, "path", sys.path.copy())
    gains = {"first": 1.0, ".": 0.75, "second": 0.5}
    for name, gain in gains.items():
        Path(name, "nets").mkdir(parents=True)
        Path(name, "mine.py").write_text(HELPED)
        for helper in "helpers.py", "nets/small.py":
            Path(name, helper).write_text(f"GAIN = {gain}")
    filters = {name: find_filter(f"{name}/mine.py") for name in gains}
    for name in [*gains] * 2:
        assert filters[name].unchecked(np.ones((4, 4)))[0, 0] == gains[name] ** 2


@pytest.mark.parametrize("earlier", ["in another folder", "under its filter's name"])
def test_a_plug_in_opens_what_numba_has_cached_for_it(earlier, monkeypatch):
    monkeypatch.delenv("NUMBA_CACHE_DIR", raising=False)
    Path("old").mkdir()
    Path("old/mine.py").write_text(COMPILED)
    run = "import runpy; runpy.run_path('old/mine.py', run_name='denoisebench_plugin_mine')"
    if earlier == "in another folder":
        subprocess.run([*DENOISE, "old/mine.py"], check=True)
    else:
        Path("old/mine.py").write_text(f"{COMPILED}same(1.0)")
        subprocess.run([sys.executable, "-c", run], check=True)
    Path("old").rename("new")
    assert list(Path("new").rglob("*.nbc"))
    subprocess.run([*DENOISE, "new/mine.py", "--overwrite"], check=True)


def test_a_plug_in_has_its_own_working_folder(folder):
    Path("model/deeper").mkdir(parents=True)
    Path("model/gain.txt").write_text("1")
    Path("model/deeper/gain.txt").write_text("1")
    Path("mine.py").write_text(MOVING)
    assert main(["denoise", "in.png", "out.png", "--filter", "mine.py"]) == 0
    np.testing.assert_array_equal(read_image(folder / "out.png"), noisy())
    with pytest.raises(InputError, match="'deeper'"):  # it goes on where it was, as a script would
        find_filter("mine.py").function(noisy())
    assert Path.cwd() == folder


def test_what_a_plug_in_leaves_running_ends_with_the_command():
    Path("mine.py").write_text(FAMILY)
    subprocess.run([*DENOISE, "mine.py"], check=True, timeout=120)
    wait_for(lambda: not any(map(is_alive, map(int, Path("pids").read_text().split()))), 30)


def test_it_also_ends_with_a_killed_command(folder):
    Path("mine.py").write_text(FAMILY)
    Path("busy").touch()
    with subprocess.Popen([*DENOISE, "mine.py"]) as command:
        family = family_in(folder, command)
        command.send_signal(signal.SIGKILL)
    assert_all_end(family)


def test_a_long_call_is_named_and_the_callers_own_processes_stay():
    Path("mine.py").write_text(
        "import time\nfrom denoisebench import declare_filter\ntime.sleep(600)\n"
        "@declare_filter()\ndef mine(image): ..."
    )
    script = """
import subprocess
from denoisebench.core import watchdog
from denoisebench.filters.registry import find_filter
from denoisebench.plugins.hosting import host_users_code
watchdog.FIRST_NOTE_SECONDS = 0.2
host_users_code()
print(subprocess.Popen(["sleep", "60"], stderr=subprocess.DEVNULL).pid, flush=True)
find_filter("mine.py")
"""
    with subprocess.Popen([sys.executable, "-c", script], stdout=-1, stderr=-1, text=True) as run:
        own, note = int(run.stdout.readline()), run.stderr.readline()
        run.kill()
        run.stderr.read()  # until the watchdog has ended too
    assert "mine.py has been in one call for 0.2 s" in note and is_alive(own)
    os.kill(own, signal.SIGKILL)


def test_a_plugin_may_wait_for_all_its_children(tmp_path):
    write_image(tmp_path / "in.png", noisy())
    (tmp_path / "mine.py").write_text("""
import contextlib, os, subprocess
from denoisebench import declare_filter

@declare_filter()
def mine(image):
    subprocess.Popen(["true"])
    with contextlib.suppress(ChildProcessError):
        while True:
            os.wait()
    return 1 - image
""")
    subprocess.run([*DENOISE, "mine.py"], cwd=tmp_path, check=True, timeout=60)
    np.testing.assert_array_equal(read_image(tmp_path / "out.png"), 255 - noisy())
