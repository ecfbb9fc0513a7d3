"""Where the pipeline cannot run, and what it changes in the Snakemake that runs it."""

import sys
from contextlib import suppress
from typing import Any

from denoisebench.core.errors import InputError


def refuse_windows() -> None:
    if sys.platform == "win32":
        raise InputError(
            "the pipeline needs Linux or macOS; on Windows run it inside WSL (`wsl --install`). "
            "`denoise`, `score` and the library work without it"
        )


def is_delegate(workflow: Any) -> bool:
    """Whether another Snakemake has started this one, to do some of its jobs."""
    return any(getattr(workflow, mode, False) for mode in ("remote_exec", "subprocess_exec"))


def trim_overhead(workflow: Any) -> None:
    """Both are internals of Snakemake. Without them a run is only slower."""
    with suppress(AttributeError):
        if workflow.local_exec:
            # Each finished job leaves the submission limiter one more timer that never stops.
            workflow.scheduler.job_rate_limiter = None
            # As `force-use-threads` in our profile does; else each job starts a Snakemake.
            workflow.scheduler._executor.use_threads = True
