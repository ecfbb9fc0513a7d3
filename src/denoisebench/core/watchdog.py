"""A helper process that ends what this process has started, however this process ends.

It finds them by a mark in their environment, which also holds for a grandchild that has lost its
parent or left its process group. A fork shows no new environment, so it reports itself instead.
The watchdog also says when a task is overdue, which a stuck process could not do itself.
"""

import os
import select
import signal
import subprocess
import sys
import time
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress

import psutil

FIRST_NOTE_SECONDS = 30.0
_GRACE_SECONDS = 1.0
_POLL_SECONDS = 0.1


class Watchdog:
    """The watched process's end of it. Needs POSIX."""

    def __init__(self, notes: int | None = None) -> None:
        """Its notes go to the file descriptor `notes`, or else to stderr."""
        self._owner, self._mark = os.getpid(), f"DENOISEBENCH_CHILD_{os.urandom(8).hex()}"
        arguments = map(str, (self._owner, self._mark, FIRST_NOTE_SECONDS))
        theirs, self._pipe = os.pipe()
        subprocess.run(
            [sys.executable, "-P", __file__, *arguments],
            stdin=theirs,
            stdout=subprocess.DEVNULL,
            stderr=notes,
            start_new_session=True,  # a signal to our process group must not end it too
            check=False,
        )
        os.close(theirs)
        os.register_at_fork(after_in_child=self._report_fork)

    @property
    def mark(self) -> dict[str, str]:
        """What to add to the environment of a process that is to end with this one."""
        return {self._mark: "1"}

    @contextmanager
    def watching(self, task: str) -> Iterator[None]:
        """Mark every process that starts in this block, and have a note given if it lasts long."""
        if os.getpid() != self._owner:  # a fork, whose parent is in such a block already
            yield
            return
        os.environ.update(self.mark)
        self._send("task", task)
        try:
            yield
        finally:
            self._send("task", "")
            os.environ.pop(self._mark, None)

    def adopt_descendants(self, pid: int) -> None:
        """Count those of a process that is about to end, even if they lack the mark."""
        for process in _descendants(pid):
            self._send("process", str(process.pid))

    def _report_fork(self) -> None:
        if self._mark in os.environ:
            self._send("process", str(os.getpid()))

    def _send(self, kind: str, text: str) -> None:
        with suppress(OSError):
            os.write(self._pipe, os.fsencode(f"{kind} {' '.join(text.splitlines())}\n"))


def _watch(owner: psutil.Process, patience: float) -> set[psutil.Process]:
    """Wait for the owner's end, and return the processes that were reported."""
    reported, task, waited, unread = set[psutil.Process](), "", 0.0, b""
    while True:
        ended = not _is_alive(owner)  # forks may hold the pipe open
        if select.select([0], [], [], 0 if ended else _POLL_SECONDS)[0]:
            if not (data := os.read(0, 1 << 16)):
                return reported
            *lines, unread = (unread + data).split(b"\n")
            for kind, _, text in (os.fsdecode(line).partition(" ") for line in lines):
                if kind == "task":
                    task, waited = text, 0.0
                else:
                    with suppress(psutil.Error):
                        reported = {*filter(_is_alive, reported), psutil.Process(int(text))}
        elif ended:
            return reported
        elif task and (waited := waited + _POLL_SECONDS) >= patience:
            with suppress(OSError, psutil.Error):
                if owner.status() != psutil.STATUS_STOPPED:
                    note = f"has been in one call for {patience:g} s. If it is stuck, press Ctrl-C."
                    os.write(2, os.fsencode(f"Note: {task} {note}\n"))
            patience *= 4


def _end(reported: set[psutil.Process], mark: str) -> None:
    """Ask them to end, then kill them. They may start others meanwhile, so look again."""
    kill_at, found = time.monotonic() + _GRACE_SECONDS, set[psutil.Process]()
    while time.monotonic() < kill_at + _GRACE_SECONDS:
        parents = set(filter(_is_alive, {*reported, *found, *_marked(mark)}))
        alive = parents | {child for each in parents for child in _descendants(each.pid)}
        if not (alive := {each for each in alive if each.pid != os.getpid()}):
            return
        late = time.monotonic() >= kill_at
        for process in alive if late else alive - found:
            with suppress(psutil.Error):
                process.kill() if late else process.terminate()
        found |= alive
        time.sleep(_POLL_SECONDS / 2)


def _marked(mark: str) -> Iterable[psutil.Process]:
    return (
        each for each in psutil.process_iter(["environ"]) if mark in (each.info["environ"] or ())
    )


def _descendants(pid: int) -> list[psutil.Process]:
    with suppress(psutil.Error):
        return list(filter(_is_alive, psutil.Process(pid).children(recursive=True)))
    return []


def _is_alive(process: psutil.Process) -> bool:
    with suppress(psutil.Error):
        return bool(process.is_running() and process.status() != psutil.STATUS_ZOMBIE)
    return False


if __name__ == "__main__":
    for number in signal.SIGTERM, signal.SIGHUP, signal.SIGINT:  # as `scancel` sends to all
        signal.signal(number, signal.SIG_IGN)
    watched = psutil.Process(int(sys.argv[1]))
    if os.fork():  # to be no child of a process whose code may wait for all its children
        os._exit(0)
    _end(_watch(watched, float(sys.argv[3])), mark=sys.argv[2])
