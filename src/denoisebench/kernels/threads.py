"""Runs tiles on several threads.

Kernels release the GIL, so plain Python threads do. Unlike Numba's own threading layers
they are safe under concurrent callers and after a fork, and unlike an executor's they still start
after the main thread has ended.
"""

import os
import sys
import threading
from collections.abc import Callable, Sequence
from contextlib import suppress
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
    waiting, assistants, errors = iter(items), [], list[BaseException]()

    def drain() -> None:
        try:
            for item in waiting:
                work(item)
        except BaseException as error:
            errors.append(error)
            for _ in waiting:  # after an error or Ctrl-C, leave the others nothing to do
                pass

    with suppress(RuntimeError):  # if no more threads can start, fewer do the work
        for _ in range(min(thread_count(), len(items)) - 1):
            assistant = threading.Thread(target=drain, name="denoisebench", daemon=True)
            assistant.start()
            assistants.append(assistant)
    drain()
    for assistant in assistants:
        assistant.join()
    if errors:
        raise errors[0]
