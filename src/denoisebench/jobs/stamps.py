"""The one rule of freshness: stamps, and the jobs that leave them.

A job's stamp has the hash of its code and settings, of each file that it read, and of each file
that it wrote. Its result is current while all of these are unchanged.
"""

import json
import platform
from collections.abc import Callable, Mapping
from dataclasses import asdict, dataclass, field
from pathlib import Path

from denoisebench.core.atomic import write_text
from denoisebench.core.errors import InputError
from denoisebench.core.fingerprint import content_digest, portable, status
from denoisebench.core.locations import PACKAGE
from denoisebench.experiment.conditions import Reading
from denoisebench.plans.plan import Plan
from denoisebench.plugins.watching import CHANGED, Watch

_LIBRARIES = (
    "denoisebench",
    "snakemake",
    "numpy",
    "scipy",
    "nlopt",
    "numba",
    "llvmlite",
    "scikit-image",
    "matplotlib",
)
_SOURCE_SUFFIXES = (".py", ".csv", ".json", ".html", ".css", ".js")


@dataclass(frozen=True, eq=False)
class Job:
    """A call of `work(plan, *arguments)` under one reading."""

    work: Callable[..., None]
    arguments: tuple[object, ...]
    reading: Reading
    recipe: str = ""
    """The hash of its code and settings."""
    reads: tuple[str, ...] = ()
    writes: tuple[str, ...] = ()
    stamp: str = ""
    """The stamp's file. A job without one is never current."""
    users_code: tuple[str, ...] = ()
    """The names of the users' filters, metrics and noise models that it may run."""
    needs: tuple["Job", ...] = ()
    """The jobs that must be done first."""


@dataclass(frozen=True)
class Stamp:
    recipe: str = ""
    read: dict[str, str] = field(default_factory=dict)
    loaded: dict[str, str] = field(default_factory=dict)
    """What a user's filter read. Unlike the job's other inputs, it is known only afterwards."""
    wrote: dict[str, str] = field(default_factory=dict)
    versions: dict[str, str] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)

    @staticmethod
    def at(file: str) -> "Stamp":
        """Read a stamp. One that is missing, damaged or of an older release matches no job."""
        try:
            return Stamp(**json.loads(Path(file).read_bytes()))
        except (OSError, ValueError, TypeError):
            return Stamp()


def is_current(job: Job) -> bool:
    stamp = Stamp.at(job.stamp)
    same_files = (set(stamp.read), set(stamp.wrote)) == (set(job.reads), set(job.writes))
    hashes = stamp.read | stamp.loaded | stamp.wrote
    return stamp.recipe == job.recipe and same_files and _unchanged(hashes)


def run_job(plan: Plan, sources: Mapping[str, object], job: Job, forced: bool = False) -> None:
    """Do a job and stamp its result. `sources` is `source_statuses()` from when it was planned.

    The earlier result stays in place for the job to reuse parts of, if it can be trusted.
    """
    plan = plan.readings[job.reading]
    if not job.stamp:
        return job.work(plan, *job.arguments)
    earlier, watch = Stamp.at(job.stamp), (Watch.current or Watch()) if job.users_code else None
    statuses = {**sources, **{file: status(file) for file in job.reads}}
    read = {file: content_digest(file) for file in job.reads}
    if forced or not earlier.wrote or not _unchanged(earlier.wrote | earlier.loaded):
        for file in job.writes:
            Path(file).unlink(missing_ok=True)
    elif watch:
        for file in earlier.loaded:  # the parts that are reused have read these
            watch.add(str(Path(file).absolute()))
    job.work(plan, *job.arguments)
    if changed := [file for file in statuses if status(file) != statuses[file]]:
        raise InputError(f"{changed[0]} changed during the run; run the same command again")
    loaded = {portable(file): found for file, found in watch.loaded().items()} if watch else {}
    wrote = {file: content_digest(file) for file in job.writes}
    stamp = Stamp(job.recipe, read, loaded, wrote, plan.versions, _notes(watch, loaded))
    write_text(job.stamp, json.dumps(asdict(stamp)))


def source_statuses() -> dict[str, object]:
    """Return the `status` of each of the package's files, to notice an edit during a run."""
    files = (file for file in PACKAGE.rglob("[!.]*.*") if file.suffix in _SOURCE_SUFFIXES)
    return {str(file): status(str(file)) for file in files}


def library_versions() -> dict[str, str]:
    from importlib.metadata import version

    return {"Python": platform.python_version()} | {name: version(name) for name in _LIBRARIES}


def _unchanged(hashes: Mapping[str, str]) -> bool:
    return all(content_digest(file) == expected for file, expected in hashes.items())


def _notes(watch: Watch | None, loaded: Mapping[str, str]) -> list[str]:
    """Return what to tell of a user's filter whose inputs are in doubt."""
    notes = [
        f"read {file}, which changed meanwhile, so it will run again"
        for file in loaded
        if loaded[file] == CHANGED
    ]
    if watch and watch.started_process and not watch.names_files:
        notes.append(
            "starts a process, whose files cannot be seen; name them in "
            "@declare_filter(files=[...]), so that a change to them reruns it"
        )
    return notes
