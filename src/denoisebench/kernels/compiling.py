"""`@kernel` and `@helper`: Numba compilation that is lazy, cached and never stale.

Numba is imported at the first call, so that declaring or listing filters costs nothing.
"""

import os
import threading
from collections.abc import Callable
from functools import wraps
from importlib import import_module
from pathlib import Path
from typing import Any, TypeVar, cast

from denoisebench.core.caches import cache_folder
from denoisebench.core.fingerprint import code_digest

Function = TypeVar("Function", bound=Callable[..., Any])

# Kernels allocate nothing, so arrays need no reference counts.
_OPTIONS: dict[str, Any] = {"error_model": "numpy", "_nrt": False, "no_cfunc_wrapper": True}
_unregistered_helpers: list[Callable[..., Any]] = []
_preparing = threading.RLock()
if hasattr(os, "register_at_fork"):
    # A child forked in the middle of a compilation would inherit locks that nobody releases.
    os.register_at_fork(
        before=_preparing.acquire,
        after_in_parent=_preparing.release,
        after_in_child=_preparing.release,
    )


def helper(function: Function) -> Function:
    """Let kernels call this function; it is inlined into them."""
    _unregistered_helpers.append(function)
    return function


def kernel(function: Function) -> Function:
    """Compile this function at its first call. It runs without the GIL."""
    compiled = None

    @wraps(function)
    def call(*arguments: Any) -> Any:
        nonlocal compiled
        if compiled is None:
            with _preparing:
                compiled = compiled or _dispatcher(function)
        return compiled(*arguments)

    return cast(Function, call)


def _dispatcher(function: Callable[..., Any]) -> Any:
    from filelock import FileLock
    from numba.extending import register_jitable

    from denoisebench.kernels import lowering  # noqa: F401 (registers the lane operations)

    numba: Any = import_module("numba")
    if numba.config.DISABLE_JIT:
        return function
    while _unregistered_helpers:
        register_jitable(forceinline=True, **_OPTIONS)(_unregistered_helpers.pop())
    folder = _cache_for(function)
    if folder is None:
        return numba.njit(function, nogil=True, **_OPTIONS)

    users_folder, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(folder)
    try:
        dispatcher = numba.njit(function, nogil=True, cache=True, **_OPTIONS)
    finally:
        numba.config.CACHE_DIR = users_folder
    # Before loading, Numba imports all that it could compile, SciPy's BLAS included. Kernels use
    # none of it, and skipping that halves the start of a job.
    cache = getattr(dispatcher, "_cache", None)
    if cache and hasattr(cache, "_load_overload"):
        cache.load_overload = cache._load_overload
    compile_or_load = dispatcher.compile

    def compile_alone(signature: Any) -> Any:
        # Two processes that save different signatures at once can claim the same cache file.
        with _preparing, FileLock(folder / f"{function.__name__}.lock"):
            return compile_or_load(signature)

    dispatcher.compile = compile_alone
    return dispatcher


def _cache_for(function: Callable[..., Any]) -> Path | None:
    """A folder named after all the source behind a kernel; Numba itself watches one file only."""
    root = Path(os.environ.get("NUMBA_CACHE_DIR") or cache_folder() / "kernels")
    folder = root / code_digest(function.__module__)
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError:
        return None
    return folder if os.access(folder, os.W_OK) else None
