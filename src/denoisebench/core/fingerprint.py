"""Hashes of code and settings, which decide when a result or a compiled kernel is stale."""

import hashlib
import json
import re
from functools import cache
from pathlib import Path

from denoisebench.core.resources import PACKAGE

_IMPORT = re.compile(rb"^\s*from (denoisebench[\w.]*) import (\([^)]*\)|.*)", re.MULTILINE)


def digest(*parts: object) -> str:
    """A short hash of JSON-like values; the order of dictionary keys does not matter."""
    return hashlib.sha256(json.dumps(parts, sort_keys=True).encode()).hexdigest()[:16]


def file_digest(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


@cache
def code_digest(*modules: str) -> str:
    """A hash of these modules of the package and of all that they import from it.

    A package's `__init__` counts only when it is named here: it gathers unrelated modules,
    and following it would tie every filter's results to every other filter's code.
    """
    sources: dict[str, bytes] = {}
    waiting = [(name, _file(name) or _file(f"{name}.__init__")) for name in modules]
    while waiting:
        name, path = waiting.pop()
        if path is None or name in sources:
            continue
        sources[name] = path.read_bytes()
        for home, members in _IMPORT.findall(sources[name]):
            imported = [home, *(home + b"." + word for word in re.findall(rb"\w+", members))]
            waiting += [(module.decode(), _file(module.decode())) for module in imported]
    return hashlib.sha256(b"".join(sources[name] for name in sorted(sources))).hexdigest()[:16]


@cache
def _file(module: str) -> Path | None:
    path = PACKAGE.joinpath(*module.split(".")[1:]).with_suffix(".py")
    return path if path.is_file() else None
