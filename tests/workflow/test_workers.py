import platform
import subprocess
from concurrent.futures import ThreadPoolExecutor
from importlib import import_module
from pathlib import Path

import psutil
import pytest

from denoisebench.workflow import workers
from denoisebench.workflow.failures import error_in

JOBS = """
import os, signal, sys, threading, time, types
from denoisebench.core.errors import InputError

def do(what):
    print(os.getpid(), os.environ["NUMBA_NUM_THREADS"], what, flush=True)
    if what == "meet":
        open(f"{os.getpid()}.here", "w").close()
        while sum(name.endswith(".here") for name in os.listdir()) < 2:
            time.sleep(0.01)
    if what == "child":
        os.system("echo from a child >&2")
    if what == "churn":  # the last block pins the others in the heap
        do.pin = [b"x" * 50_000 for _ in range(6000)][-1]
    if what == "leave":
        threading.Thread(target=time.sleep, args=[600]).start()
    if what == "fork and crash" and not os.fork():
        time.sleep(600)
    if "crash" in what:
        os.kill(os.getpid(), signal.SIGKILL)
    if what == "chat":
        print("loading...", end="")
        print("50%", end="", file=sys.stderr)
    if what == "tee":
        sys.stdout = types.SimpleNamespace(write=sys.stdout.write, flush=sys.stdout.flush)
    if what in ("refuse", "chat"):
        raise InputError("refused")
    1 / (what != "raise")
"""


@pytest.fixture
def do(tmp_path, monkeypatch):
    (tmp_path / "made_up_jobs.py").write_text(JOBS)
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PYTHONPATH", str(tmp_path))
    monkeypatch.syspath_prepend(tmp_path)
    pool = workers.Workers(import_module("made_up_jobs").do)

    def do(what, log="log", **options):
        pool.run(what, log=log, **options)
        return Path(log).read_text().split()

    yield do
    pool.stop()


def test_a_worker_stays_and_each_job_has_its_own_log(do):
    first, second = do("child", "first"), do("other")
    assert first[0] == second[0] and second[1:] == ["1", "other"]
    assert Path("first").read_text().split()[1:] == ["1", "child", "from", "a", "child"]


def test_the_cause_is_found_whatever_the_job_has_printed(do):
    with pytest.raises(subprocess.CalledProcessError):
        do("chat")
    assert error_in("log") == "refused"


def test_a_job_may_replace_stdout(do):
    assert do("tee")[0] == do("other", "second")[0]


def test_jobs_at_the_same_time_have_a_worker_each(do):
    with ThreadPoolExecutor(2) as threads:
        first, second = threads.map(do, ["meet"] * 2, ["first", "second"])
    assert first[0] != second[0]


def test_a_lone_job_and_other_threads_get_another_process(do):
    usual, lone, wide = do("x"), do("x", alone=True), do("x", threads=3)
    assert len({usual[0], lone[0], wide[0]}) == 3 and wide[1] == "3"
    assert do("x") == usual


def test_a_grown_worker_gives_way(do, monkeypatch):
    monkeypatch.setattr(workers, "_MOST_MEGABYTES", 1)
    assert do("x")[0] != do("x")[0]


@pytest.mark.skipif(platform.libc_ver()[0] != "glibc", reason="only glibc is asked to trim")
def test_freed_memory_does_not_count_against_a_worker(do):
    assert do("churn")[0] == do("x")[0]


def test_the_size_of_snakemake_does_not_count_against_a_worker(do):
    ballast = b"x" * (workers._MOST_MEGABYTES << 20)
    assert do("x")[0] == do("x")[0]
    del ballast


@pytest.mark.parametrize(
    ("what", "code"), [("refuse", 1), ("raise", 1), ("crash", -9), ("fork and crash", -9)]
)
def test_a_failure_has_its_status_and_spares_the_next_job(do, what, code):
    with pytest.raises(subprocess.CalledProcessError) as failure:
        do(what, group="mine.py")
    assert failure.value.returncode == code
    assert ("ZeroDivisionError" in Path("log").read_text()) == (what == "raise")
    assert do("next")[2] == "next"


def test_a_thread_that_is_left_running_holds_up_no_worker(do):
    assert not psutil.pid_exists(int(do("leave", group="mine.py", alone=True)[0]))


def test_a_module_in_the_working_folder_does_not_reach_a_worker(do, tmp_path, monkeypatch):
    (tmp_path / "work").mkdir()
    monkeypatch.chdir(tmp_path / "work")
    Path("random.py").write_text("raise SystemExit")
    assert do("x")[2] == "x"


def test_a_worker_that_cannot_start_says_why_in_the_log(do, capfd):
    Path("psutil.py").write_text("raise ImportError('a broken library')")
    with pytest.raises(subprocess.CalledProcessError):
        do("x")
    assert "a broken library" in Path("log").read_text() and not capfd.readouterr().err


def test_jobs_of_a_group_share_a_process_with_each_other_only(do):
    usual, first, second = do("x"), do("x", group="mine.py"), do("x", group="mine.py")
    assert first == second != usual == do("x")
