"""Records which files a user's filter loads: those that it names, and those that Python opens."""

import glob
import os
import site
import sys
import sysconfig
import threading
from contextlib import suppress
from importlib.util import source_from_cache
from itertools import product
from pathlib import Path
from typing import Any

from denoisebench.core.fingerprint import ABSENT, content_digest, status
from denoisebench.core.locations import PACKAGE, cache_folder
from denoisebench.plugins.hosting import in_users_code

CHANGED = "changed while in use"
"""Stands for the hash of such a file. It matches no file, so the result is made again."""
_SYSTEM = ("/dev", "/etc", "/proc", "/sys", "/usr/lib", "/usr/share")
_NUMBA_CACHES = (".nbi", ".nbc")
_PROCESS_EVENTS = ("subprocess.Popen", "os.system", "os.posix_spawn", "os.spawn", "os.fork")


class Watch:
    """Listens to Python's audit events for the rest of the process, since a hook cannot go."""

    current: "Watch | None" = None

    def __init__(self) -> None:
        libraries = [sysconfig.get_path(name) for name in ("stdlib", "platstdlib")]
        libraries += [*site.getsitepackages(), site.getusersitepackages(), *_SYSTEM]
        self._foreign = [*map(Path, libraries), PACKAGE, cache_folder() / "kernels"]
        self._first_seen: dict[str, tuple[str, object]] = {}
        self._named: set[str] = set()
        self._own: set[str] = set()
        """What the filter wrote or removed itself."""
        self._thread = threading.local()
        self.started_process = self.names_files = False
        Watch.current = self
        sys.addaudithook(self._on_event)

    def add(self, name: str) -> None:
        """Count a file or pattern as an input, wherever it lies and whoever writes it."""
        self._named.add(name)
        self._see(name)

    def loaded(self) -> dict[str, str]:
        """Return the hash that each input had when it was first seen."""
        hashes = {}
        for name, (first, first_status) in self._first_seen.items():
            own = not self._own.isdisjoint(map(str, [name, *Path(name).parents]))
            if name in self._named and (own or first == ABSENT):  # it made the file first
                hashes[name] = content_digest(name)
            elif not own:
                steady = Path(name).is_dir() or status(name) == first_status
                hashes[name] = first if steady else CHANGED
        return hashes

    def _see(self, name: str) -> None:
        if name not in self._first_seen:
            before = status(name)
            self._first_seen[name] = content_digest(name), before

    def _on_event(self, event: str, arguments: tuple[Any, ...]) -> None:
        if in_users_code() and not getattr(self._thread, "busy", False):
            self._thread.busy = True  # hashing a file opens it too
            try:
                self._record(event, arguments)
            finally:
                self._thread.busy = False

    def _record(self, event: str, arguments: tuple[Any, ...]) -> None:
        # A pool that spawns raises no event, but imports a module like `popen_spawn_posix`.
        spawns = event == "import" and ".popen_" in arguments[0]
        self.started_process |= spawns or event in _PROCESS_EVENTS
        if event == "open" and not arguments[2] & (os.O_WRONLY | os.O_CREAT):
            self._opened(arguments[0], may_be_absent=True)
        elif event in ("open", "os.remove", "shutil.rmtree"):
            self._own.add(_absolute(arguments[0]))
        elif event == "os.rename":
            self._own.update(map(_absolute, arguments[:2]))
        elif event in ("os.listdir", "os.scandir"):
            # The import system lists every folder on its path, whatever the filter needs.
            if "importlib" not in sys._getframe(2).f_code.co_filename:
                self._opened(arguments[0] or ".")
        elif event == "ctypes.dlopen":
            self._opened(arguments[0])
        elif event == "import" and arguments[1]:  # only a compiled module comes with its file
            self._opened(arguments[1])
        elif event == "subprocess.Popen" and isinstance(arguments[1], list | tuple):
            for argument in filter(os.path.isfile, map(_absolute, arguments[1])):
                self._opened(argument)

    def _opened(self, given: object, may_be_absent: bool = False) -> None:
        file = _absolute(given)
        if file.endswith(".pyc"):
            with suppress(ValueError):
                file = source_from_cache(file)
        foreign = file.endswith(_NUMBA_CACHES) or any(map(Path(file).is_relative_to, self._foreign))
        if file and not foreign and (may_be_absent or os.path.lexists(file)):
            self._see(file)


def depend_on(path: str | Path) -> None:
    """Tell the watch, if there is one, of a file, or of a folder with all that it holds."""
    if watch := Watch.current:
        name = _absolute(path)
        watch.add(f"{glob.escape(name)}/**" if Path(name).is_dir() else name)


def depend_on_declared(files: tuple[str, ...], folders: set[Path]) -> None:
    """Do so for a filter's `files`. A relative one may lie in any of the folders."""
    if not (watch := Watch.current):
        return
    watch.names_files |= bool(files)
    for folder, name in product(sorted(folders), map(os.path.expanduser, files)):
        if glob.escape(name) == name or (folder / name).exists():
            depend_on(folder / name)
        else:
            watch.add(str(Path(glob.escape(str(folder)), name)))


def _absolute(given: object) -> str:
    """Return the absolute path, or "" for a descriptor. A link stays, as it may be changed."""
    if not isinstance(given, str | bytes | os.PathLike):
        return ""
    return str(Path(os.fsdecode(given)).absolute())
