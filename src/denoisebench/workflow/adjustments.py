"""What the workflow changes in the Snakemake that reads it."""

import os
import signal
import sys
import threading
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

from denoisebench.core.locations import pipeline_folder

_GROUPS = ("images", "tuning", "sweeps", "outputs")
_SAFE_PATH, _SET_BY_US = "PYTHONSAFEPATH", "denoisebench"


def adjust_at_start(workflow: Any) -> None:
    """Change what must be settled while Snakemake reads the Snakefile."""
    from snakemake.utils import available_cpu_count

    settings = workflow.resource_settings
    # `cores: all` in our profile would override a site's profile and `--jobs`.
    if settings.cores is None and settings.nodes is None:
        settings.cores = workflow.global_resources["_cores"] = available_cpu_count()
    # A cluster job runs `python -m snakemake`, which imports from the working folder first.
    # Another workflow's scripts may need that folder.
    if settings.nodes and Path(workflow.main_snakefile).parent == pipeline_folder():
        os.environ.setdefault(_SAFE_PATH, _SET_BY_US)


def users_environment() -> dict[str, str]:
    """Return the environment without our change, which would break the scripts of a plug-in."""
    return dict(item for item in os.environ.items() if item != (_SAFE_PATH, _SET_BY_US))


def trim_overhead(workflow: Any) -> None:
    """Change some of Snakemake's settings. Without them a run is only slower."""
    with suppress(AttributeError):
        if workflow.local_exec:
            # Each finished job leaves the submission limiter one more timer that never stops.
            workflow.scheduling_settings.max_jobs_per_timespan = None
            # As `force-use-threads` in our profile does; else each job starts a Snakemake.
            workflow.execution_settings.use_threads = True
        elif workflow.remote_exec:
            # Slurm's job gets no `group-components`. It would do its members one at a time, each
            # with a Snakemake of its own, though its run time was set for several at once.
            workflow.group_settings.group_components = dict.fromkeys(_GROUPS, sys.maxsize)


def on_stop_signal(call: Callable[[], object]) -> None:
    """Have another thread make this call on each signal that stops Snakemake.

    Snakemake itself would wait for the running jobs, even for one that never ends. It replaces the
    signals' handlers later on, so this listens on the descriptor to which Python reports them all.
    """
    stopping = signal.SIGINT, signal.SIGTERM, signal.SIGHUP, signal.SIGUSR1
    reading, writing = os.pipe()
    os.set_blocking(writing, False)

    def listen() -> None:
        while True:
            if os.read(reading, 1)[0] in stopping:
                call()

    with suppress(ValueError):  # only the main thread may
        if (taken := signal.set_wakeup_fd(writing)) != -1:
            signal.set_wakeup_fd(taken)
        else:
            os.register_at_fork(after_in_child=lambda: signal.set_wakeup_fd(-1))
            threading.Thread(target=listen, daemon=True).start()
