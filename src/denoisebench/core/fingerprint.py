"""Hashes of settings and of files, which tell whether a result is current."""

import glob
import hashlib
import json
import os
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import is_dataclass
from functools import lru_cache, partial
from pathlib import Path
from types import FunctionType

from denoisebench.core.sources import code_digest, script_digest

ABSENT = "absent"


def digest(*values: object) -> str:
    """Return a short hash of plain values, dataclasses and functions of the package.

    A function counts by its name and its module's code. The order of a mapping does not count.
    """
    return hashlib.sha256(json.dumps(_plain(values), sort_keys=True).encode()).hexdigest()[:16]


def _plain(value: object) -> object:
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    if isinstance(value, Mapping):
        return {str(key): _plain(item) for key, item in value.items()}
    if isinstance(value, partial):
        return _plain([value.func, value.args, value.keywords])
    if isinstance(value, FunctionType):
        return value.__qualname__, code_digest(value.__module__)
    if callable(value):  # a user's object, which only its name can stand for
        return type(value).__qualname__
    if is_dataclass(value):
        return {name: _plain(getattr(value, name)) for name in value.__dataclass_fields__}
    return value


def file_digest(path: Path) -> str:
    """Return the SHA-256 of a file's bytes."""
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def content_digest(name: str) -> str:
    """Return a hash of a file, of the names in a folder, or of the files that a pattern matches.

    A Python file counts by its syntax tree. What does not exist gives `ABSENT`.
    """
    path = Path(name)
    with suppress(OSError, ValueError):
        if path.is_dir():
            return digest(sorted({each.name for each in path.iterdir()} - {"__pycache__"}))
        if path.is_file():
            return _file_content(path.absolute(), status(name))
        if files := _matches(name):
            return digest({portable(file): content_digest(file) for file in files})
    return ABSENT


@lru_cache(maxsize=100_000)
def _file_content(path: Path, _status: object) -> str:
    with suppress(SyntaxError, ValueError, RecursionError):
        if path.suffix == ".py":
            return script_digest(path.read_bytes())
    return file_digest(path)[:16]


def status(name: str) -> tuple[object, ...]:
    """Return a value that changes whenever a file is written, even if the edit is then undone."""
    try:
        found = Path(name).stat()
    except (OSError, ValueError):
        return tuple(map(status, _matches(name)))
    return found.st_size, found.st_mtime_ns, found.st_ctime_ns


def _matches(pattern: str) -> list[str]:
    found = glob.glob(pattern, recursive=True) if glob.escape(pattern) != pattern else []  # noqa: PTH207
    return sorted(file for file in found if "__pycache__" not in file and os.path.isfile(file))  # noqa: PTH113


def portable(file: str | Path) -> str:
    """Return the path relative to the working folder if it lies there, so that copies agree."""
    path, here = Path(file).absolute(), Path.cwd()
    return str(path.relative_to(here) if path.is_relative_to(here) else path)
