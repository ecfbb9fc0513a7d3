"""Processes that do one job after another, since starting Python and Numba costs more than most.

`python -m denoisebench.workflow.workers PIPE TERMINAL` is one of them.
"""

import ctypes
import gc
import logging
import os
import pickle
import signal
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
from denoisebench.core.watchdog import Watchdog
from denoisebench.plugins.hosting import end_soon, host_users_code
from denoisebench.workflow.adjustments import users_environment

# A worker keeps its libraries and kernels. One that has grown past this is replaced, since its
# next job may need a hundred more.
_MOST_MEGABYTES = 270
# Or the workers of every user's file would stay to the end of the run.
_MOST_IDLE = 4
_EXIT_SECONDS = 10
_THREAD_LIMITS = (
    *(f"{library}_NUM_THREADS" for library in ("NUMBA", "OMP", "OPENBLAS", "MKL", "NUMEXPR")),
    "VECLIB_MAXIMUM_THREADS",
)


class Workers:
    """A pool with one process per concurrent job. Each calls `do(*arguments)` for its jobs.

    They end with this process, and so does all that they have started.
    """

    def __init__(self, do: Callable[..., None]) -> None:
        self._do, self._watchdog = pickle.dumps(do), Watchdog()
        self._busy: set[_Worker] = set()
        self._interrupted = False
        self._idle: list[tuple[object, _Worker]] = []
        """Each with its group and its number of threads; the one that has waited longest first."""
        self._lock = threading.Lock()

    def run(
        self, *arguments: object, log: str, threads: int = 1, group: str = "", alone: bool = False
    ) -> None:
        """Do one job, or raise CalledProcessError.

        Only jobs of one `group`, which names their users' code, share a process. With `alone`,
        the job gets a new one.
        """
        kind = group, threads
        with self._lock:
            if self._interrupted:
                raise subprocess.CalledProcessError(-signal.SIGINT, f"the job behind {log}")
            fitting = [n for n, (each, _) in enumerate(self._idle) if each == kind and not alone]
            worker = self._idle.pop(fitting[-1])[1] if fitting else None
            if worker is None and len(self._idle) >= _MOST_IDLE:
                self._idle.pop(0)[1].stop()
            worker = worker or _Worker(self._do, threads, log, self._watchdog.mark)
            self._busy.add(worker)
        try:
            megabytes = worker.run(arguments, log, bool(group))
        except subprocess.CalledProcessError as error:
            error.returncode = -signal.SIGINT if self._interrupted else error.returncode
            raise
        finally:
            with self._lock:
                self._busy.remove(worker)
        if megabytes < _MOST_MEGABYTES and not alone:
            with self._lock:
                self._idle.append((kind, worker))
        else:
            worker.stop()

    def interrupt(self) -> None:
        """End the jobs that are under way, whatever they do, and take no more."""
        with self._lock:
            self._interrupted = True
            for worker in self._busy:
                self._watchdog.adopt_descendants(worker.process.pid)
                worker.process.kill()

    def stop(self) -> None:
        while self._idle:
            self._idle.pop()[1].stop()


class _Worker:
    def __init__(self, do: bytes, threads: int, log: str, mark: dict[str, str]) -> None:
        """If it cannot even start, the cause is in `log`."""
        self._pipe, theirs = Pipe()
        with theirs, Path(log).open("wb") as output, os.fdopen(os.dup(2), "wb") as terminal:
            descriptors = theirs.fileno(), terminal.fileno()
            self.process = subprocess.Popen(
                [sys.executable, "-P", "-m", __name__, *map(str, descriptors)],
                stdin=subprocess.DEVNULL,
                stdout=output,
                stderr=output,
                pass_fds=descriptors,
                env=users_environment() | dict.fromkeys(_THREAD_LIMITS, str(threads)) | mark,
            )
        with suppress(OSError):  # the first job reports it
            self._pipe.send_bytes(do)

    def run(self, arguments: tuple[object, ...], log: str, for_user: bool) -> float:
        """Return the megabytes that it holds afterwards. A job that fails ends the process."""
        try:
            self._pipe.send((arguments, log, for_user))
            while not self._pipe.poll(0.5):
                if self.process.poll() is not None:  # a fork of it may hold the pipe open
                    raise EOFError
            return float(self._pipe.recv())
        except (EOFError, OSError):
            raise subprocess.CalledProcessError(self.stop(), f"the job behind {log}") from None

    def stop(self) -> int:
        self._pipe.close()
        with suppress(subprocess.TimeoutExpired):
            self.process.wait(_EXIT_SECONDS)
        self.process.kill()
        return self.process.wait()


def _serve(pipe: Connection, terminal: int) -> int:
    """Do jobs until one fails, or the pipe closes."""
    logging.getLogger("denoisebench").addHandler(logging.StreamHandler())
    logging.getLogger("denoisebench").setLevel(logging.INFO)
    for descriptor in pipe.fileno(), terminal:
        os.set_inheritable(descriptor, False)
    # Most new objects are imports, in which the collector finds nothing to free.
    gc.set_threshold(100_000)
    with suppress(EOFError, ConnectionError):
        do = pipe.recv()
        while True:
            arguments, log, for_user = pipe.recv()
            _write_to(log)
            if for_user:
                host_users_code(notes=terminal)
            try:
                do(*arguments)
            except InputError as error:
                # It must come last and start a line, whatever the job has printed.
                sys.stdout.flush()
                sys.stderr.flush()
                print("\n" * bool(os.fstat(2).st_size) + f"error: {error}", file=sys.stderr)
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
        for descriptor in 1, 2:  # users' code may have replaced sys.stdout
            os.dup2(file.fileno(), descriptor)


if __name__ == "__main__":
    code = 130
    with suppress(KeyboardInterrupt):
        code = _serve(Connection(int(sys.argv[1])), int(sys.argv[2]))
    end_soon(code)
    sys.exit(code)
