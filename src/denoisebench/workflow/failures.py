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


def write_placeholder(job: Job, setting: Setting, log: str) -> None:
    """Take the cause from the end of the failed job's log."""
    origin, text = setting.file or setting.filter, Path(log).read_text("utf-8", "replace")
    _, explained, cause = f"\n{text}".rstrip().rpartition("\nerror: ")
    if not explained:
        cause = f"{setting.filter} crashed the Python interpreter; see {log}"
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
