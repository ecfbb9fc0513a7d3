import os
import subprocess
import sys

import pytest

from denoisebench.kernels.threads import for_each

AFTER_THE_MAIN_THREAD = """
import threading
import numpy as np

def late():
    threading.main_thread().join()
    from denoisebench import filters
    print(filters.arithmetic_mean(np.full((600, 600), 7, np.uint8)).mean())

threading.Thread(target=late).start()
"""
# The fork begins while the kernel compiles, and the compilation then needs both libraries' locks.
FORK_WHILE_COMPILING = """
import os, threading
from denoisebench.kernels import compiling
import filelock, logging, time

def compile_a_kernel():
    with compiling._preparing:
        began.set()
        time.sleep(0.2)
        logging.getLogger("new")
        with filelock.FileLock("lock"):
            pass

began = threading.Event()
threading.Thread(target=compile_a_kernel).start()
began.wait()
if not os.fork():
    with compiling._preparing:
        print("new" in logging.root.manager.loggerDict)
"""


def printed_by(script, folder):
    environment = os.environ | {"NUMBA_NUM_THREADS": "2"}
    command = [sys.executable, "-c", script]
    return subprocess.check_output(command, cwd=folder, env=environment, text=True, timeout=120)


def test_a_filter_runs_in_a_thread_that_outlives_the_script(tmp_path):
    assert printed_by(AFTER_THE_MAIN_THREAD, tmp_path) == "7.0\n"


def test_a_fork_waits_for_a_compilation_and_does_not_block_it(tmp_path):
    assert printed_by(FORK_WHILE_COMPILING, tmp_path) == "True\n"


def test_an_error_in_any_thread_reaches_the_caller(monkeypatch):
    monkeypatch.setenv("NUMBA_NUM_THREADS", "3")
    for bad in range(6):
        with pytest.raises(ZeroDivisionError):
            for_each(lambda item, bad=bad: 1 / (item - bad), range(6))
