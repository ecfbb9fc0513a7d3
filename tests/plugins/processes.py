"""A plug-in that starts processes in every way, and the means to see that they have ended."""

import sys
import time
from contextlib import suppress

import psutil

FAMILY = """
import multiprocessing, os, subprocess, threading, time
from pathlib import Path
from denoisebench import declare_filter

@declare_filter()
def mine(image):
    pids = [os.getpid(), subprocess.Popen(["sleep", "600"], start_new_session=True).pid]
    orphan = "trap '' TERM HUP; sleep 600 > /dev/null 2>&1 & echo $!"
    pids.append(int(subprocess.check_output(orphan, shell=True)))
    fork = multiprocessing.get_context("fork").Process(target=time.sleep, args=[600])
    fork.start()
    threading.Thread(target=time.sleep, args=[600]).start()
    Path("new").write_text(" ".join(map(str, [*pids, fork.pid])))
    Path("new").rename("pids")
    if Path("busy").exists():
        time.sleep(600)
    return image
"""


def wait_for(condition, seconds=120):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.05)


def family_in(folder, parent):
    """Wait until the plug-in is busy, and return all processes of its run."""
    wait_for(lambda: (folder / "pids").exists() or parent.poll() is not None)
    started = [psutil.Process(int(pid)) for pid in (folder / "pids").read_text().split()]
    return [*started, *psutil.Process(parent.pid).children(recursive=True)]


def is_alive(pid):
    with suppress(psutil.NoSuchProcess):
        return psutil.Process(pid).status() != psutil.STATUS_ZOMBIE
    return False


def assert_all_end(processes):
    try:
        wait_for(lambda: not any(is_alive(each.pid) for each in processes), 30)
    finally:
        for each in processes:
            with suppress(psutil.NoSuchProcess):
                each.kill()


def shadow_the_standard_library(folder):
    for name in sys.stdlib_module_names:
        (folder / f"{name}.py").write_text(f"raise SystemExit('{name}.py was imported')")
