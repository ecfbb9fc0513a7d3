"""Loads users' filters, metrics and noise models from files, and filters from entry points."""

import ast
import re
import sys
from dataclasses import replace
from functools import cache
from importlib.util import find_spec
from pathlib import Path
from types import ModuleType
from typing import TYPE_CHECKING, Any

from denoisebench.core.errors import suggest
from denoisebench.core.fingerprint import status
from denoisebench.core.ranges import Params
from denoisebench.plugins.contract import PluginError, describe, file_of
from denoisebench.plugins.declaration import Filter, declaration_of
from denoisebench.plugins.hosting import folder_of, host_users_code, share_folder, users_code
from denoisebench.plugins.importing import OwnModules, offer_neighbours, run_file
from denoisebench.plugins.watching import depend_on, depend_on_declared

if TYPE_CHECKING:
    from importlib.metadata import EntryPoint

ENTRY_POINT_GROUP = "denoisebench.filters"


class BrokenSyntaxError(PluginError):
    pass


def declared_in(path: Path, kind: str = "filter") -> dict[str, ast.expr]:
    """Return the `@declare_KIND` decorators in a file by their function's name. No code is run."""
    found = {
        node.name: decorator
        for node in _statements(path)
        if isinstance(node, ast.FunctionDef)
        for decorator in node.decorator_list
        if f"declare_{kind}" in ast.unparse(decorator)
    }
    if not found:
        raise PluginError(f"{path}: declares 0 {kind}s; {_how(kind)}")
    return found


def overlooked_in(path: Path) -> list[str]:
    """Return a note on each filter that is declared by an assignment, and so is not found."""
    return [
        f"{path}: {ast.unparse(node.targets[0])} is left out; {_how('filter')} that calls it."
        for node in _statements(path)
        if isinstance(node, ast.Assign)
        and re.match(r"[\w.]*declare_filter\(.*\)\(", ast.unparse(node.value))
    ]


def _statements(path: Path) -> list[ast.stmt]:
    try:
        return ast.parse(path.read_bytes(), str(path)).body
    except OSError as error:
        raise PluginError(f"{path}: cannot be read ({error.strerror}); check the path") from None
    except (SyntaxError, ValueError) as error:
        raise BrokenSyntaxError(f"{path}: failed to import: SyntaxError: {error}") from None


def variants_in(path: Path, name: str) -> dict[str, Params]:
    """Return a filter's variants. The file is run only if they are not written out plainly."""
    for keyword in getattr(declared_in(path)[name], "keywords", ()):
        if keyword.arg in ("variants", None):
            try:
                return {key: dict(fixed) for key, fixed in ast.literal_eval(keyword.value).items()}
            except (ValueError, TypeError, AttributeError):
                return load_file(path, name).variants
    return {}


def load_function(path: Path, kind: str, name: str = "") -> Any:
    """Return a declared function of a file. Without a name, the file must have only one."""
    depend_on(path)
    names = list(declared_in(path, kind))
    if not name and len(names) > 1:
        raise PluginError(f"{path}: declares {len(names)} {kind}s; name one, as {path}:{names[0]}")
    if name and name not in names:
        raise PluginError(f"{path}: declares no {kind} {name!r}; {suggest(name, names)}")
    function = getattr(_module(path.resolve(), status(str(path))), name or names[0])
    if not hasattr(function, "declaration"):
        raise PluginError(
            f"{path}: is not a declared {kind}; {_how(kind)}, above any other decorator"
        )
    share_folder(str(path.resolve()), file_of(function))
    return function


def load_file(path: Path, name: str = "") -> Filter:
    declared = _declared(load_function(path, "filter", name), str(path), path.resolve().parent)
    if (own := _own_modules(path.resolve())).names:
        return replace(declared, unchecked=own.preferred()(declared.unchecked))
    return declared


def split_name(entry: str) -> tuple[str, str]:
    """Split `file.py:function` into the file and the name, which may be missing."""
    file, _, name = entry.rpartition(":")
    return (file, name) if file.endswith(".py") else (entry, "")


@cache
def _module(path: Path, _status: object) -> ModuleType:
    """Run a file, once for each time that it is edited."""
    host_users_code()
    own = _own_modules(path)
    try:
        with own.preferred(), users_code(str(path)):
            return run_file(path)
    except (Exception, SystemExit) as error:
        raise PluginError(f"{path}: failed to import: {describe(error, str(path))}") from None


@cache
def _own_modules(path: Path) -> OwnModules:
    offer_neighbours(path)
    return OwnModules(path.parent)


def _how(kind: str) -> str:
    return f"put @declare_{kind}(...) from denoisebench on a function"


def installed_filters() -> dict[str, "EntryPoint"]:
    """Return what other packages offer, by name, without importing them."""
    from importlib.metadata import entry_points

    return {entry.name: entry for entry in entry_points(group=ENTRY_POINT_GROUP)}


def load_entry_point(entry: "EntryPoint") -> Filter:
    if spec := find_spec(entry.module.partition(".")[0]):  # finding a top level imports nothing
        for path in spec.submodule_search_locations or filter(None, [spec.origin]):
            depend_on(path)
    host_users_code()
    try:
        with users_code(entry.module):
            function = entry.load()
    except (Exception, SystemExit) as error:
        raise PluginError(f"{entry.value}: failed to import: {describe(error, '')}") from None
    share_folder(entry.module, file_of(function))
    home = Path(sys.modules[entry.module].__file__ or "").parent
    return replace(_declared(function, entry.value, home), name=entry.name)


def _declared(function: Any, origin: str, home: Path) -> Filter:
    if declared := declaration_of(function):
        depend_on_declared(declared.files, {Path.cwd(), home, folder_of(file_of(function))})
        return declared
    raise PluginError(
        f"{origin}: is not a declared filter; {_how('filter')}, as its outermost decorator"
    )
