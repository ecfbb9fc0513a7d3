"""Runs tiles on several threads.

Kernels release the GIL, so plain Python threads do. Unlike Numba's own threading layers
they are safe both under concurrent callers and after a fork.
"""

import os
import sys
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import cache
from typing import TypeVar

Item = TypeVar("Item")


def thread_count() -> int:
    """Return `NUMBA_NUM_THREADS` or the usable cores, lowered by `numba.set_num_threads`."""
    layer = sys.modules.get("numba.np.ufunc.parallel")
    # Asking Numba before its layer is up would start it, and with OpenMP spoil later forks.
    if getattr(layer, "_is_initialized", False):
        return int(sys.modules["numba"].get_num_threads())
    if asked := os.environ.get("NUMBA_NUM_THREADS", "").strip():
        return max(1, int(asked))
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def for_each(work: Callable[[Item], None], items: Sequence[Item]) -> None:
    """Call `work` on every item, in no particular order; the caller's thread takes part."""
    if len(items) == 1:
        return work(items[0])
    waiting = iter(items)

    def drain() -> None:
        for item in waiting:
            work(item)

    assistants = [_pool().submit(drain) for _ in range(min(thread_count(), len(items)) - 1)]
    try:
        drain()
    finally:
        for _ in waiting:  # after an error or Ctrl-C, leave the assistants nothing to do
            pass
        for assistant in assistants:
            if not assistant.cancel():
                assistant.result()


@cache
def _pool() -> ThreadPoolExecutor:
    return ThreadPoolExecutor(max(os.cpu_count() or 1, thread_count()), "denoisebench")


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_pool.cache_clear)
