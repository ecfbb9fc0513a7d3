"""Loads a user's filter from a file or from another package's entry point."""

import ast
import sys
from dataclasses import replace
from importlib.util import find_spec, module_from_spec, spec_from_file_location
from pathlib import Path
from typing import TYPE_CHECKING

from denoisebench.plugins.contract import PluginError, describe, users_code
from denoisebench.plugins.declaration import Filter, declaration_of
from denoisebench.plugins.watching import depend_on, depend_on_declared

if TYPE_CHECKING:
    from importlib.metadata import EntryPoint

ENTRY_POINT_GROUP = "denoisebench.filters"
_HOW = "put @declare_filter(grid={...}) from denoisebench above exactly one function"


class BrokenSyntaxError(PluginError):
    pass


def declared_name(path: Path) -> str:
    """Return the name of the filter in a file, found without running it."""
    try:
        tree = ast.parse(path.read_bytes(), str(path))
    except OSError as error:
        raise PluginError(f"{path}: cannot be read ({error.strerror}); check the path") from None
    except (SyntaxError, ValueError) as error:
        raise BrokenSyntaxError(f"{path}: failed to import: SyntaxError: {error}") from None
    names = [
        node.name
        for node in tree.body
        if isinstance(node, ast.FunctionDef)
        and any("declare_filter" in ast.unparse(each) for each in node.decorator_list)
    ]
    if len(names) != 1:
        raise PluginError(f"{path}: declares {len(names)} filters; {_HOW}")
    return names[0]


def load_file(path: Path) -> Filter:
    depend_on(path)
    name, file = declared_name(path), str(path.resolve())
    spec = spec_from_file_location(f"denoisebench_plugin_{name}", file)
    assert spec is not None
    module = sys.modules[spec.name] = module_from_spec(spec)
    sys.path.append(str(Path(file).parent))  # as for a script, its neighbours can be imported
    try:
        # Compiled afresh: cached bytecode misses an edit of equal size within the same second.
        code = compile(path.read_bytes(), file, "exec")
        with users_code():
            exec(code, module.__dict__)
    except (Exception, SystemExit) as error:
        raise PluginError(f"{path}: failed to import: {describe(error, file)}") from None
    return _declared(getattr(module, name), str(path), Path(file).parent)


def installed_filters() -> dict[str, "EntryPoint"]:
    """Return what other packages offer, by name, without importing them."""
    from importlib.metadata import entry_points

    return {entry.name: entry for entry in entry_points(group=ENTRY_POINT_GROUP)}


def load_entry_point(entry: "EntryPoint") -> Filter:
    if spec := find_spec(entry.module.partition(".")[0]):  # finding a top level imports nothing
        for path in spec.submodule_search_locations or filter(None, [spec.origin]):
            depend_on(path)
    try:
        with users_code():
            function = entry.load()
    except (Exception, SystemExit) as error:
        raise PluginError(f"{entry.value}: failed to import: {describe(error, '')}") from None
    home = Path(sys.modules[entry.module].__file__ or "").parent
    return replace(_declared(function, entry.value, home), name=entry.name)


def _declared(function: object, origin: str, home: Path) -> Filter:
    if declared := declaration_of(function):
        depend_on_declared(declared.files, home)
        return declared
    raise PluginError(f"{origin}: is not a declared filter; {_HOW}, as its outermost decorator")
