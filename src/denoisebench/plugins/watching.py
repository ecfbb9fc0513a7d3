"""Records which of the user's files a filter loads, through Python's audit events."""

import os
import site
import sys
import sysconfig
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from importlib.util import source_from_cache
from pathlib import Path
from typing import Any

from denoisebench.core.caches import cache_folder
from denoisebench.core.fingerprint import digest, file_digest
from denoisebench.core.resources import PACKAGE

_ABSENT = "absent"
_SYSTEM = ("/dev", "/etc", "/proc", "/sys", "/usr/lib", "/usr/share")
_NUMBA_CACHES = (".nbi", ".nbc")


def state_of(file: str) -> str:
    """A hash of a file's bytes, or of a folder's names."""
    path = Path(file)
    with suppress(OSError):
        if path.is_dir():
            return digest(sorted({each.name for each in path.iterdir()} - {"__pycache__"}))
        if path.is_file():
            return file_digest(path)
    return _ABSENT


class Watch:
    def __init__(self) -> None:
        libraries = [sysconfig.get_path(name) for name in ("stdlib", "platstdlib")]
        libraries += [*site.getsitepackages(), site.getusersitepackages()]
        self._foreign: list[str | Path] = [
            *libraries,
            *_SYSTEM,
            PACKAGE,
            cache_folder() / "kernels",
        ]
        self._read: dict[str, str] = {}
        self._written: set[str] = set()
        self._thread = threading.local()
        self.active = False

    def loaded(self) -> dict[str, str]:
        """Each file's state when it was first opened. The filter's own scratch is no input."""
        return {
            file: state
            for file, state in self._read.items()
            if file not in self._written and (state == _ABSENT or os.path.lexists(file))
        }

    def hear(self, event: str, arguments: tuple[Any, ...]) -> None:
        if not self.active or getattr(self._thread, "busy", False):
            return
        self._thread.busy = True  # hashing a file opens it too
        try:
            self._take(event, arguments)
        finally:
            self._thread.busy = False

    def _take(self, event: str, arguments: tuple[Any, ...]) -> None:
        if event == "open":
            if arguments[2] & (os.O_WRONLY | os.O_CREAT):
                self._written.add(_absolute(arguments[0]))
            else:
                self._note(arguments[0])
        elif event == "os.rename":
            self._written.add(_absolute(arguments[1]))
        elif event in ("os.listdir", "os.scandir"):
            # The import system lists every folder on its path, whatever the filter needs.
            if "importlib" not in sys._getframe(2).f_code.co_filename:
                self._note(arguments[0] or ".", must_exist=True)
        elif event == "ctypes.dlopen":
            self._note(arguments[0], must_exist=True)
        elif event == "import" and arguments[1]:  # only a compiled module comes with its file
            self._note(arguments[1])
        elif event == "subprocess.Popen" and isinstance(arguments[1], list | tuple):
            for word in arguments[1]:
                if (file := _absolute(word)) and os.path.isfile(file):  # noqa: PTH113 (never raises)
                    self._note(file)

    def _note(self, given: object, must_exist: bool = False) -> None:
        file = _absolute(given)
        if file.endswith(".pyc"):
            with suppress(ValueError):
                file = source_from_cache(file)
        if not file or file in self._read or file.endswith(_NUMBA_CACHES):
            return
        if not any(map(Path(file).is_relative_to, self._foreign)):
            state = state_of(file)
            if state != _ABSENT or not must_exist:
                self._read[file] = state


_watches: list[Watch] = []


def start_watching() -> Watch:
    """For the rest of this process, since an audit hook cannot be removed."""
    _watches.append(watch := Watch())
    sys.addaudithook(watch.hear)
    return watch


@contextmanager
def users_code() -> Iterator[None]:
    """What is loaded within counts as the filter's."""
    before = [watch.active for watch in _watches]
    for watch in _watches:
        watch.active = True
    try:
        yield
    finally:
        for watch, active in zip(_watches, before, strict=False):
            watch.active = active


def _absolute(given: object) -> str:
    """Links are not followed, so that pointing one elsewhere is a change. A descriptor gives ""."""
    if not isinstance(given, str | bytes | os.PathLike):
        return ""
    return str(Path(os.fsdecode(given)).absolute())
