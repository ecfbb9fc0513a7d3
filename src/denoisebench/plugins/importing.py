"""Makes a user's file a module that any process can import by its name.

A process pool sends a function by its module's name, and a spawned process knows nothing else. So
the name holds the file's path, and this module, as its parent, finds the file again.
"""

import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from importlib.abc import Loader
from importlib.machinery import (
    BYTECODE_SUFFIXES,
    EXTENSION_SUFFIXES,
    SOURCE_SUFFIXES,
    ExtensionFileLoader,
    FileFinder,
    ModuleSpec,
    PathFinder,
    SourceFileLoader,
    SourcelessFileLoader,
)
from importlib.util import module_from_spec, spec_from_file_location
from pathlib import Path
from types import CodeType, ModuleType
from urllib.parse import quote, unquote_to_bytes

__path__: list[str] = []
_EARLIER_PREFIX = "denoisebench_plugin_"
_modules: list[ModuleType] = []
"""Users' files in this process, the latest first."""
_LOADERS = (
    (ExtensionFileLoader, EXTENSION_SUFFIXES),
    (SourceFileLoader, SOURCE_SUFFIXES),
    (SourcelessFileLoader, BYTECODE_SUFFIXES),
)


def run_file(path: Path) -> ModuleType:
    """Run the file at this absolute path as a new module.

    `import` would hold a lock meanwhile, for which a pool that the file uses would wait forever.
    """
    escaped = quote(os.fsencode(path), safe="").replace(".", "%2E")
    spec = _spec(f"{__name__}.{escaped}", str(path))
    assert spec and spec.loader
    module = sys.modules[spec.name] = module_from_spec(spec)
    module.__package__ = ""  # a relative import fails as it does in a script
    spec.loader.exec_module(module)
    return module


class OwnModules:
    """The modules beside a file whose names another folder of the user's has taken.

    Two methods may each have a utils.py, and Python would give both the first one.
    """

    def __init__(self, folder: Path) -> None:
        self._folder, self._aside = str(folder), dict[str, ModuleType]()
        taken = filter(self._is_taken, [*folder.glob("[!.]*.py"), *folder.glob("[!.]*/")])
        self.names = {each.stem for each in taken if each.is_file() or any(each.glob("*.py"))}

    def _is_taken(self, path: Path) -> bool:
        if path.stem == "__main__" or not (spec := PathFinder.find_spec(path.stem)):
            return False
        home = str(Path([*(spec.submodule_search_locations or ()), str(spec.origin)][0]).parent)
        return home != self._folder and isinstance(sys.path_importer_cache.get(home), _Neighbours)

    @contextmanager
    def preferred(self) -> Iterator[None]:
        """Let these names mean this folder's modules, within the block only."""
        if not self.names:
            yield
            return
        finders = map(sys.path_importer_cache.get, sys.path)
        first = next((n for n, each in enumerate(finders) if isinstance(each, _Neighbours)), 0)
        sys.path.insert(first, self._folder)
        self._swap()
        try:
            yield
        finally:
            self._swap()
            sys.path.remove(self._folder)

    def _swap(self) -> None:
        present = [name for name in list(sys.modules) if name.partition(".")[0] in self.names]
        returning, self._aside = self._aside, {name: sys.modules.pop(name) for name in present}
        sys.modules.update(returning)


def offer_neighbours(path: Path) -> None:
    """Its neighbours and the working folder's modules can be imported, but hide no library."""
    for folder in str(path.parent), str(Path.cwd()):
        if folder not in sys.path:
            sys.path.append(folder)
        sys.path_importer_cache[folder] = _Neighbours(folder, *_LOADERS)


def _spec(name: str, file: str) -> ModuleSpec | None:
    return spec_from_file_location(name, file, loader=_Loader(name, file))


class _Finder:
    """Numba's cache and users' pickles may name a file by an earlier place, or by its filter."""

    @staticmethod
    def find_spec(name: str, *_: object) -> ModuleSpec | None:
        if name.startswith(_EARLIER_PREFIX) and _modules:
            function = name.removeprefix(_EARLIER_PREFIX)
            return ModuleSpec(name, _Alias(max(_modules, key=lambda each: hasattr(each, function))))
        parent, _dot, escaped = name.rpartition(".")
        if parent != __name__:
            return None
        file = Path(os.fsdecode(unquote_to_bytes(escaped)))
        for module in _modules:
            if Path(str(module.__file__)).name == file.name:
                return ModuleSpec(name, _Alias(module))
        return _spec(name, str(file)) if file.is_file() else None


class _Alias(Loader):
    def __init__(self, module: ModuleType) -> None:
        self._module = module

    def exec_module(self, module: ModuleType) -> None:
        sys.modules[module.__name__] = self._module


class _Loader(SourceFileLoader):
    def get_code(self, fullname: str) -> CodeType:
        """Compile afresh: cached bytecode misses an edit of equal size within the same second."""
        return compile(Path(self.path).read_bytes(), self.path, "exec")

    def exec_module(self, module: ModuleType) -> None:
        offer_neighbours(Path(self.path))
        _modules.insert(0, module)
        super().exec_module(module)


class _Neighbours(FileFinder):
    """Offers no name of the standard library. Libraries try some that this system lacks."""

    def find_spec(self, fullname: str, target: ModuleType | None = None) -> ModuleSpec | None:
        return None if fullname in sys.stdlib_module_names else super().find_spec(fullname, target)


sys.meta_path.append(_Finder)
