"""Processes that do one job after another, since starting Python and Numba costs more than most.

`python -m denoisebench.workflow.workers DESCRIPTOR` is one of them.
"""

import ctypes
import gc
import logging
import os
import pickle
import subprocess
import sys
import threading
import traceback
from collections.abc import Callable
from contextlib import suppress
from multiprocessing.connection import Connection, Pipe
from pathlib import Path

import psutil

from denoisebench.core.errors import InputError

# A worker keeps its libraries and kernels. One that has grown past this is replaced, since its
# next job may need a hundred more.
_MOST_MEGABYTES = 270
# Or the workers of every user's file would stay to the end of the run.
_MOST_IDLE = 4
_THREAD_LIMITS = (
    *(f"{library}_NUM_THREADS" for library in ("NUMBA", "OMP", "OPENBLAS", "MKL", "NUMEXPR")),
    "VECLIB_MAXIMUM_THREADS",
)


class Workers:
    """A pool with one process per concurrent job. Each calls `do(*arguments)` for its jobs."""

    def __init__(self, do: Callable[..., None]) -> None:
        self._do = pickle.dumps(do)
        self._idle: list[tuple[object, _Worker]] = []
        """Each with its group and its number of threads; the one that has waited longest first."""
        self._lock = threading.Lock()

    def run(
        self, *arguments: object, log: str, threads: int = 1, group: str = "", alone: bool = False
    ) -> None:
        """Do one job, or raise CalledProcessError.

        Only jobs of one `group` share a process. With `alone`, the job gets a new one.
        """
        kind = group, threads
        with self._lock:
            fitting = [n for n, (each, _) in enumerate(self._idle) if each == kind and not alone]
            worker = self._idle.pop(fitting[-1])[1] if fitting else None
            if worker is None and len(self._idle) >= _MOST_IDLE:
                self._idle.pop(0)[1].stop()
        worker = worker or _Worker(self._do, threads, log)
        if worker.run(arguments, log) < _MOST_MEGABYTES and not alone:
            with self._lock:
                self._idle.append((kind, worker))
        else:
            worker.stop()

    def stop(self) -> None:
        while self._idle:
            self._idle.pop()[1].stop()


class _Worker:
    def __init__(self, do: bytes, threads: int, log: str) -> None:
        """If it cannot even start, the cause is in `log`."""
        self._pipe, theirs = Pipe()
        with theirs, Path(log).open("wb") as output:
            self._process = subprocess.Popen(
                [sys.executable, "-m", __name__, str(theirs.fileno())],
                stdin=subprocess.DEVNULL,
                stdout=output,
                stderr=output,
                pass_fds=[theirs.fileno()],
                env=os.environ | dict.fromkeys(_THREAD_LIMITS, str(threads)),
            )
        with suppress(OSError):  # the first job reports it
            self._pipe.send_bytes(do)

    def run(self, arguments: tuple[object, ...], log: str) -> float:
        """Return the megabytes that it holds afterwards. A job that fails ends the process."""
        try:
            self._pipe.send((arguments, log))
            return float(self._pipe.recv())
        except (EOFError, OSError):
            raise subprocess.CalledProcessError(self.stop(), f"the job behind {log}") from None

    def stop(self) -> int:
        self._pipe.close()
        return self._process.wait()


def _serve(pipe: Connection) -> int:
    """Do jobs until one fails, or the pipe closes, as it does when Snakemake is killed."""
    logging.getLogger("denoisebench").addHandler(logging.StreamHandler())
    logging.getLogger("denoisebench").setLevel(logging.INFO)
    os.set_inheritable(pipe.fileno(), False)
    # Most new objects are imports, in which the collector finds nothing to free.
    gc.set_threshold(100_000)
    with suppress(EOFError, ConnectionError):
        do = pipe.recv()
        while True:
            arguments, log = pipe.recv()
            _write_to(log)
            try:
                do(*arguments)
            except InputError as error:
                print(f"error: {error}", file=sys.stderr)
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
            pipe.send(psutil.Process().memory_info().rss / 2**20)
    return 0


def _write_to(log: str) -> None:
    """Send this process's output to the log, also that of compiled code and child processes."""
    with Path(log).open("wb") as file:
        for stream in sys.stdout, sys.stderr:
            os.dup2(file.fileno(), stream.fileno())


if __name__ == "__main__":
    with suppress(KeyboardInterrupt):
        sys.exit(_serve(Connection(int(sys.argv[1]))))
    sys.exit(130)
