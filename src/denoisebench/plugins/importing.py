"""Makes a user's file a module that any process can import by its name.

A process pool sends a function by its module's name, and a spawned process knows nothing else. So
the name holds the file's path, and this module, as its parent, finds the file again.
"""

import os
import sys
from importlib.machinery import (
    BYTECODE_SUFFIXES,
    EXTENSION_SUFFIXES,
    SOURCE_SUFFIXES,
    ExtensionFileLoader,
    FileFinder,
    ModuleSpec,
    SourceFileLoader,
    SourcelessFileLoader,
)
from importlib.util import module_from_spec, spec_from_file_location
from pathlib import Path
from types import CodeType, ModuleType
from urllib.parse import quote, unquote_to_bytes

from denoisebench.core.fingerprint import digest

__path__: list[str] = []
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
    spec = _Finder.find_spec(f"{__name__}.{escaped}")
    assert spec and spec.loader
    module = sys.modules[spec.name] = module_from_spec(spec)
    # Numba's cache of a user's function may know the module by this earlier name.
    sys.modules[f"denoisebench_plugin_{digest(str(path))}"] = module
    spec.loader.exec_module(module)
    return module


class _Finder:
    @staticmethod
    def find_spec(name: str, *_: object) -> ModuleSpec | None:
        parent, _dot, escaped = name.rpartition(".")
        if parent != __name__ or not Path(file := os.fsdecode(unquote_to_bytes(escaped))).is_file():
            return None
        return spec_from_file_location(name, file, loader=_Loader(name, file))


class _Loader(SourceFileLoader):
    def get_code(self, fullname: str) -> CodeType:
        """Compile afresh: cached bytecode misses an edit of equal size within the same second."""
        return compile(Path(self.path).read_bytes(), self.path, "exec")

    def exec_module(self, module: ModuleType) -> None:
        """Its neighbours and the working folder's modules can be imported, but hide no library."""
        for folder in str(Path(self.path).parent), str(Path.cwd()):
            if folder not in sys.path:
                sys.path.append(folder)
            sys.path_importer_cache[folder] = _Neighbours(folder, *_LOADERS)
        super().exec_module(module)


class _Neighbours(FileFinder):
    """Offers no name of the standard library. Libraries try some that this system lacks."""

    def find_spec(self, fullname: str, target: ModuleType | None = None) -> ModuleSpec | None:
        return None if fullname in sys.stdlib_module_names else super().find_spec(fullname, target)


sys.meta_path.append(_Finder)
