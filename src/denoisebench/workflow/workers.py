"""Processes that do one job after another, since starting Python and Numba costs more than most.

`python -m denoisebench.workflow.workers PLAN DESCRIPTOR` is one of them.
"""

import atexit
import ctypes
import gc
import os
import subprocess
import sys
import traceback
from collections import defaultdict
from collections.abc import Sequence
from contextlib import suppress
from multiprocessing.connection import Connection, Pipe
from pathlib import Path

import psutil

from denoisebench.workflow.jobs import do_job

# A worker keeps its libraries and kernels. One that has grown past this gives way to a new one,
# since its next job may need a hundred more.
_MOST_MEGABYTES = 270
_THREAD_LIMITS = (
    *(f"{library}_NUM_THREADS" for library in ("NUMBA", "OMP", "OPENBLAS", "MKL", "NUMEXPR")),
    "VECLIB_MAXIMUM_THREADS",
)


class Workers:
    """As many as there are callers at once."""

    def __init__(self, plan_file: str) -> None:
        self._plan_file = plan_file
        self._idle: dict[int, list[_Worker]] = defaultdict(list)
        atexit.register(self.dismiss)

    def do(self, words: Sequence[str], log: str, threads: int = 1, alone: bool = False) -> None:
        """`words` are the arguments of `do_job`. With `alone`, no other job shares its process."""
        worker = None
        with suppress(IndexError):
            worker = None if alone else self._idle[threads].pop()
        worker = worker or _Worker(self._plan_file, threads, log)
        if worker.do(words, log) < _MOST_MEGABYTES and not alone:
            self._idle[threads].append(worker)
        else:
            worker.dismiss()

    def dismiss(self) -> None:
        for idle in self._idle.values():
            while idle:
                idle.pop().dismiss()


class _Worker:
    def __init__(self, plan_file: str, threads: int, log: str) -> None:
        """If it cannot even start, the cause is in `log`."""
        self._line, theirs = Pipe()
        with theirs, Path(log).open("wb") as output:
            self._process = subprocess.Popen(
                [sys.executable, "-m", __name__, plan_file, str(theirs.fileno())],
                stdin=subprocess.DEVNULL,
                stdout=output,
                stderr=output,
                pass_fds=[theirs.fileno()],
                env=os.environ | dict.fromkeys(_THREAD_LIMITS, str(threads)),
            )

    def do(self, words: Sequence[str], log: str) -> float:
        """Returns the megabytes that it holds afterwards. A job that fails ends it."""
        try:
            self._line.send((list(words), log))
            return float(self._line.recv())
        except (EOFError, OSError):
            raise subprocess.CalledProcessError(self.dismiss(), " ".join(words)) from None

    def dismiss(self) -> int:
        self._line.close()
        return self._process.wait()


def _serve(plan_file: str, line: Connection) -> int:
    """Until the line closes, as it does when Snakemake is killed, or a job fails."""
    os.set_inheritable(line.fileno(), False)
    # Most new objects are imports, in which the collector finds nothing to free.
    gc.set_threshold(100_000)
    with suppress(EOFError, ConnectionError):
        while True:
            words, log = line.recv()
            _write_to(log)
            try:
                if do_job(plan_file, *words):
                    return 1
            except BaseException as error:
                traceback.print_exc()
                return 130 if isinstance(error, KeyboardInterrupt) else 1
            sys.stdout.flush()
            sys.stderr.flush()
            gc.collect()
            gc.freeze()
            with suppress(AttributeError):  # only glibc has this, and holds on to freed memory
                ctypes.CDLL(None).malloc_trim(0)
            # Not `getrusage`, whose peak starts at the size of the parent.
            line.send(psutil.Process().memory_info().rss / 2**20)
    return 0


def _write_to(log: str) -> None:
    """By descriptor, so that the output of compiled code and of child processes goes there too."""
    with Path(log).open("wb") as file:
        for stream in sys.stdout, sys.stderr:
            os.dup2(file.fileno(), stream.fileno())


if __name__ == "__main__":
    with suppress(KeyboardInterrupt):
        sys.exit(_serve(sys.argv[1], Connection(int(sys.argv[2]))))
    sys.exit(130)
