"""Runs users' code as their own script would, and keeps what it does to the process from ours."""

import os
import sys
import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from denoisebench.core.watchdog import Watchdog

_EXIT_SECONDS = 2.0
_calls_under_way: list[str] = []
_chosen_folders: dict[tuple[str, Path], Path] = {}
"""Where the code of a file went with `os.chdir`, by the file and our own working folder."""
_watchdog: "Watchdog | None" = None


def host_users_code(notes: int | None = None) -> None:
    """From now on, threads and processes that users' code starts end with this process.

    Until then, a user's script that calls its own declared function keeps them to itself.
    """
    global _watchdog
    if _watchdog is None and os.name == "posix" and hasattr(os, "register_at_fork"):
        from denoisebench.core.watchdog import Watchdog

        _watchdog = Watchdog(notes)


@contextmanager
def users_code(file: str) -> Iterator[None]:
    """Mark a stretch in which the code of a user's file runs, in its own working folder."""
    with ExitStack() as stack:
        _calls_under_way.append(file)
        stack.callback(_calls_under_way.pop)
        if len(_calls_under_way) == 1:
            stack.enter_context(_own_folder(file))
            if _watchdog:
                stack.enter_context(_watchdog.watching(file))
                stack.enter_context(_daemon_threads())
        yield


def in_users_code() -> bool:
    return bool(_calls_under_way)


def folder_of(file: str) -> Path:
    """Return the working folder in which a file's code will go on."""
    return _chosen_folders.get((file, Path.cwd()), Path.cwd())


def share_folder(file: str, other: str) -> None:
    """Let the code of `other` go on where that of `file`, which imported it, has gone."""
    _chosen_folders.setdefault((other, Path.cwd()), folder_of(file))


def end_soon(code: int) -> None:
    """Call this as the program ends, so that nothing left by users' code can hold it up."""
    if _watchdog:
        _watchdog.adopt_descendants(os.getpid())
        for stream in sys.stdout, sys.stderr:
            with suppress(OSError, ValueError):
                stream.flush()
        timer = threading.Timer(_EXIT_SECONDS, os._exit, [code])
        timer.daemon = True
        timer.start()


@contextmanager
def _own_folder(file: str) -> Iterator[None]:
    ours = Path.cwd()
    if (theirs := folder_of(file)) != ours:
        with suppress(OSError):  # a temporary folder may be gone
            os.chdir(theirs)
    try:
        yield
    finally:
        with suppress(OSError):
            _chosen_folders[file, ours] = Path.cwd()
        os.chdir(ours)


@contextmanager
def _daemon_threads() -> Iterator[None]:
    """New threads take this flag from the one that starts them, and then hold up no exit."""
    thread: Any = threading.current_thread()
    before, thread._daemonic = thread.daemon, True
    try:
        yield
    finally:
        thread._daemonic = before
