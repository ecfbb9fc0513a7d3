"""Lets a run go on without a user's filter that fails.

Snakemake would skip every output that needs the filter's sweep, such as the ranking of all
filters. So a placeholder with the cause stands in for the sweep. It has no stamp, and is removed
when the run ends.
"""

import json
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

from denoisebench.core.atomic import write_text
from denoisebench.experiment.conditions import Setting
from denoisebench.jobs.stamps import Job
from denoisebench.jobs.sweeps import ON_TUNING_IMAGE, write_sweep, write_tuning
from denoisebench.workflow.graph import with_all_needs


def runs_users_filter(job: Job) -> bool:
    """Whether the job tunes or scores a user's filter."""
    return bool(job.users_code) and job.work in (write_sweep, write_tuning)


def group_of(job: Job, name: str) -> str | None:
    """Return `name` if a cluster may get this job in a group, or None if it must go alone.

    Snakemake removes a whole group's results if one job fails. So a job goes alone if it runs
    users' code, or waits for one that does.
    """
    return None if any(each.users_code for each in with_all_needs([job])) else name


def error_in(log: str) -> str:
    """Return the error at the end of a failed job's log, or "" if it names none."""
    with suppress(OSError):
        text = Path(log).read_text("utf-8", "replace")
        _, found, cause = f"\n{text}".rstrip().rpartition("\nerror: ")
        return cause if found else ""
    return ""


def crash_in(log: str, name: str) -> str:
    """Return what to say of a filter that ended its process, with its tuning image, if any."""
    lines = []
    with suppress(OSError):
        lines = Path(log).read_text("utf-8", "replace").splitlines()
    images = [line for line in lines if line.startswith(ON_TUNING_IMAGE)]
    return ". ".join([f"{name} crashed the Python interpreter; see {log}", *images[-1:]])


def write_placeholder(job: Job, setting: Setting, cause: str) -> None:
    origin = setting.file or setting.filter
    Path(job.stamp).unlink(missing_ok=True)
    content = {"error": cause if origin in cause else f"{origin}: {cause}"}
    write_text(job.writes[0], json.dumps(content))


def remove_placeholders(jobs: Iterable[Job]) -> list[str]:
    """Remove those that these jobs left, and return the cause for each filter."""
    causes = {}
    for job in jobs:
        with suppress(OSError, ValueError, KeyError, TypeError):
            causes[job.arguments[0]] = json.loads(Path(job.writes[0]).read_bytes())["error"]
            Path(job.writes[0]).unlink()
    return list(causes.values())
