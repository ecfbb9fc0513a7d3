"""Compiled kernels on disk. Whatever goes wrong here costs a compilation, never the call.

Numba's own cache watches one source file only, ignores a read-only folder, and raises on a full
or damaged one. Here each compiled signature is one file, named after all that went into it and
checked by its hash. There is no index, so readers and writers cannot spoil each other's work.

This module alone leans on Numba's internals for caching, and each use is guarded.
"""

import hashlib
import logging
import os
import pickle
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import cache
from pathlib import Path
from typing import Any

import llvmlite
import numba
from filelock import FileLock

from denoisebench.core.atomic import replacing
from denoisebench.core.fingerprint import digest, file_digest
from denoisebench.core.locations import cache_folder
from denoisebench.core.sources import code_digest, code_files

_HASH_BYTES = hashlib.sha256().digest_size
_LONGEST_WAIT_SECONDS = 120


def keep_on_disk(dispatcher: Any, function: Callable[..., Any], imported_at: float) -> None:
    """Make `dispatcher` load what it compiled before, and save what it compiles.

    Code that was edited after `imported_at` gets no cache, since its files and its memory differ.
    """
    try:
        from numba.core.caching import NullCache

        files, compile_or_load = _KernelFiles(function), dispatcher.compile
        if any(file.stat().st_ctime > imported_at for file in code_files(*files.modules)):
            return
        hooks = NullCache()
        vars(hooks).update(load_overload=files.load, save_overload=files.save)
    except Exception as error:
        _warn(error)
        return

    def compile_in_turn(signature: Any) -> Any:
        with files.turn():
            return compile_or_load(signature)

    dispatcher._cache, dispatcher.compile = hooks, compile_in_turn


class _KernelFiles:
    def __init__(self, function: Callable[..., Any]) -> None:
        from numba.core.serialize import dumps

        root = Path(os.environ.get("NUMBA_CACHE_DIR") or cache_folder() / "kernels")
        self.modules = function.__module__, "denoisebench.kernels.compiling"
        self._folder = root / code_digest(*self.modules)
        self._name, code = function.__name__, function.__code__
        captured = [cell.cell_contents for cell in function.__closure__ or ()]
        self._origin = digest(
            [function.__module__, function.__qualname__, code.co_firstlineno],
            [file_digest(Path(code.co_filename)), dumps(captured).hex()],
            [sys.implementation.cache_tag, numba.__version__, llvmlite.__version__],
        )

    def load(self, signature: Any, context: Any) -> Any:
        """Numba first sets up all that it could compile, BLAS included. Few kernels need that."""
        with suppress(Exception):
            from numba.core.compiler import CompileResult

            stored = self._file(signature, context.codegen()).read_bytes()
            checksum, body = stored[:_HASH_BYTES], stored[_HASH_BYTES:]
            if hashlib.sha256(body).digest() == checksum:
                compiled_for, counts_references, parts = pickle.loads(body)
                if compiled_for == signature:
                    if counts_references:  # it calls Numba's runtime, and would crash without
                        context.refresh()
                    return CompileResult._rebuild(context, *parts)
        return None

    def save(self, signature: Any, result: Any) -> None:
        try:
            from numba.core.serialize import dumps

            if result.library.has_dynamic_globals:  # addresses that hold in this process only
                return
            counts_references = getattr(result.target_context, "enable_nrt", True)
            body = dumps((signature, counts_references, result._reduce()))
            with replacing(self._file(signature, result.codegen)) as scratch:
                scratch.write_bytes(hashlib.sha256(body).digest() + body)
        except Exception as error:
            _warn(error)

    @contextmanager
    def turn(self) -> Iterator[None]:
        """Hold a lock, so that one process compiles and the others wait for its file."""
        lock = FileLock(self._folder / f"{self._name}.lock", _LONGEST_WAIT_SECONDS)
        with suppress(OSError, NotImplementedError):
            self._folder.mkdir(parents=True, exist_ok=True)
            lock.acquire()
        try:
            yield
        finally:
            with suppress(OSError):
                lock.release()

    def _file(self, signature: Any, codegen: Any) -> Path:
        processor = codegen.magic_tuple()
        return self._folder / f"{self._name}-{digest(self._origin, repr(signature), processor)}"


def _warn(error: Exception) -> None:
    _say_once(error.strerror if isinstance(error, OSError) else type(error).__name__)


@cache
def _say_once(cause: str) -> None:
    logging.getLogger("denoisebench").warning(
        "Note: compiled kernels cannot be kept (%s), so each start compiles them again. "
        "DENOISEBENCH_CACHE names another folder for them.",
        cause,
    )
