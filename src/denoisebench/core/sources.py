"""Hashes Python code by its syntax tree, together with the modules of ours that it imports.

Comments, docstrings and layout do not count, and the hash is the same on every Python version.
"""

import ast
import hashlib
from collections.abc import Iterable, Iterator
from functools import cache
from importlib.util import resolve_name
from pathlib import Path
from typing import NamedTuple

from denoisebench.core.locations import PACKAGE

# These cannot change a number.
_NOT_COUNTED = (
    "denoisebench.kernels.caching",  # stores what the compiler made
    "denoisebench.datasets.weights",  # fetches files whose hashes are fixed
    "denoisebench.core.watchdog",  # ends stray processes
)


class _Import(NamedTuple):
    module: str
    member: str = ""
    bound_as: str = ""


class _Source(NamedTuple):
    tree_digest: str
    imports: list[_Import]


@cache
def code_digest(*modules: str) -> str:
    """Return a hash of these modules of the package and of all that they import from it."""
    return _joined(_source(file).tree_digest for file in code_files(*modules))


def script_digest(text: bytes) -> str:
    """Return the like for Python code from outside the package. Raises SyntaxError."""
    source = _parse(text, package="")
    return _joined([source.tree_digest, code_digest(*map(_defining_module, source.imports))])


def code_files(*modules: str) -> list[Path]:
    """Return the files of these modules, and of all that they import from the package."""
    found, waiting = set[Path](), list(modules)
    while waiting:
        module = waiting.pop()
        if module not in _NOT_COUNTED and (file := _file(module)) and file not in found:
            found.add(file)
            waiting += map(_defining_module, _source(file).imports)
    return sorted(found)


def _defining_module(imported: _Import) -> str:
    """Look through a package that only passes a name on, so that its other modules stay out."""
    if imported.member and _file(submodule := f"{imported.module}.{imported.member}"):
        return submodule
    if imported.member and (file := _file(imported.module)) and file.stem == "__init__":
        for passed_on in _source(file).imports:
            if passed_on.bound_as == imported.member:
                return _defining_module(passed_on)
    return imported.module


@cache
def _file(module: str) -> Path | None:
    top, *parts = module.split(".")
    path = PACKAGE.joinpath(*parts)
    files = (path / "__init__.py", path.with_suffix(".py")) if top == PACKAGE.name else ()
    return next(filter(Path.is_file, files), None)


@cache
def _source(file: Path) -> _Source:
    package = ".".join(file.parent.relative_to(PACKAGE.parent).parts)
    # A package's `__init__` imports late what it lists under TYPE_CHECKING.
    return _parse(file.read_bytes(), package, with_types=file.stem == "__init__")


def _parse(text: bytes, package: str, with_types: bool = False) -> _Source:
    tokens: list[str] = []
    imports: list[_Import] = []

    def visit(node: object) -> None:
        match node:
            case ast.Expr(ast.Constant(str())):  # a docstring
                pass
            case ast.If(ast.Name("TYPE_CHECKING"), orelse=[]) if not with_types:
                pass
            case ast.JoinedStr(parts):  # some versions add empty strings to an f-string
                visit(["f", *(part for part in parts if getattr(part, "value", None) != ""), "f"])
            case ast.Constant(value):
                tokens.append(ascii(value))
            case ast.AST():
                if isinstance(node, ast.Import | ast.ImportFrom | ast.Call):
                    imports.extend(_imports(node, package))
                tokens.append(f"({type(node).__name__}")
                for field, value in ast.iter_fields(node):
                    if value or value == 0:  # later versions add fields, which are empty
                        tokens.append(field)
                        visit(value)
                tokens.append(")")
            case list():
                for item in node:
                    visit(item)
            case _:
                tokens.append(ascii(node))

    visit(ast.parse(text).body)
    return _Source(_joined(tokens), imports)


def _imports(node: ast.AST, package: str) -> Iterator[_Import]:
    match node:
        case ast.Import(names):
            yield from (_Import(each.name) for each in names)
        case ast.ImportFrom(module, names, level) if package or not level:
            home = resolve_name("." * level + (module or ""), package)
            yield from (_Import(home, each.name, each.asname or each.name) for each in names)
        case ast.Call(ast.Name(called) | ast.Attribute(attr=called), [name, *_]) if called in (
            "import_module",
            "__import__",
        ):
            yield from map(_Import, _modules_named(name, package))


def _modules_named(name: ast.expr, package: str) -> list[str]:
    """Return the modules that the argument of an import call may stand for."""
    match name:
        case ast.Constant(str(module)) if package or not module.startswith("."):
            return [resolve_name(module, package)]
        case ast.JoinedStr([ast.Constant(str(start)), *_]) if start.startswith(PACKAGE.name):
            home = start.rpartition(".")[0]
            files = PACKAGE.parent.joinpath(*home.split(".")).glob("*.py")
            return [f"{home}.{file.stem}" for file in files]
    return []


def _joined(parts: Iterable[str]) -> str:
    return hashlib.sha256(" ".join(parts).encode()).hexdigest()[:16]
