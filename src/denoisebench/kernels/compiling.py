"""`@kernel` and `@helper`: Numba compilation that is lazy, cached and never stale.

Numba is imported at the first call, so that declaring or listing filters costs nothing.
"""

import os
import threading
import time
from collections.abc import Callable
from functools import wraps
from importlib import import_module
from typing import Any, TypeVar, cast

Function = TypeVar("Function", bound=Callable[..., Any])

# Kernels allocate nothing, so arrays need no reference counts.
_SHORTCUTS = {"_nrt": False, "no_cfunc_wrapper": True}
_IMPORTED_AT = time.time()
_unregistered_helpers: list[Callable[..., Any]] = []
_preparing = threading.RLock()
if hasattr(os, "register_at_fork"):
    # A child forked in the middle of a compilation would inherit locks that nobody releases.
    # So a fork waits for it. The newest hook runs first, and ours must: the hooks of these two
    # modules take locks that a compilation needs.
    import_module("logging")
    import_module("filelock")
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
    from numba.extending import register_jitable

    from denoisebench.kernels.caching import keep_on_disk
    from denoisebench.kernels.simd.lowering import lanes, networks, row_sums  # noqa: F401

    numba: Any = import_module("numba")
    if numba.config.DISABLE_JIT:
        return function
    options = {"error_model": "numpy", **_shortcuts()}
    while _unregistered_helpers:
        register_jitable(forceinline=True, **options)(_unregistered_helpers.pop())
    dispatcher = numba.njit(function, nogil=True, **options)
    keep_on_disk(dispatcher, function, _IMPORTED_AT)
    compile_or_load = dispatcher.compile

    def compile_between_forks(signature: Any) -> Any:
        with _preparing:
            return compile_or_load(signature)

    dispatcher.compile = compile_between_forks
    return dispatcher


def _shortcuts() -> dict[str, bool]:
    """Return those of the undocumented options that this Numba has."""
    try:
        from numba.core.cpu import CPUTargetOptions
    except ImportError:
        return {}
    return {name: value for name, value in _SHORTCUTS.items() if hasattr(CPUTargetOptions, name)}
