"""What the rules call: a job's inputs, whether it is stale, and a worker to do it.

Nothing here needs Snakemake's hooks, so another workflow can include ours or take it as a module.
"""

import atexit
import json
import os
import shlex
import shutil
import signal
import subprocess
import sys
import tempfile
import threading
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import replace
from functools import cached_property, partial
from pathlib import Path
from typing import Any

from filelock import FileLock, Timeout
from snakemake.io import ancient

from denoisebench.core.atomic import write_text
from denoisebench.core.errors import InputError, refuse_windows
from denoisebench.jobs.stamps import (
    Job,
    Stamp,
    is_current,
    library_versions,
    run_job,
    source_statuses,
)
from denoisebench.plans.plan import Output
from denoisebench.render.making import write_output
from denoisebench.workflow.adjustments import adjust_at_start, on_stop_signal, trim_overhead
from denoisebench.workflow.baselines import choose_baselines
from denoisebench.workflow.failures import (
    crash_in,
    error_in,
    remove_placeholders,
    runs_users_filter,
    write_placeholder,
)
from denoisebench.workflow.graph import Graph, all_current, graphs_of, with_all_needs
from denoisebench.workflow.planning import load_config, make_plan
from denoisebench.workflow.workers import Workers

_CONFIG_FLAGS = ("--config", "-C", "--configfile", "--configfiles")
_INTERRUPTED = (130, -signal.SIGINT)


class Run:
    def __init__(self, overrides: Mapping[str, Any], workflow: Any) -> None:
        """`overrides` is Snakemake's `config`, and `workflow` its object of that name."""
        self._workflow, self._sources = workflow, source_statuses()
        # A cluster job reads the Snakefile again: quietly, and without downloads.
        self._is_main = not (workflow.remote_exec or workflow.subprocess_exec)
        try:
            refuse_windows()
            adjust_at_start(workflow)
            config = load_config(overrides)
            self.plan = make_plan(config, may_download=self._is_main)
        except InputError as error:
            print(f"error: {error}", file=sys.stderr)
            sys.exit(2)
        self.layout, self.outputs = self.plan.layout, self.plan.outputs
        self._graphs = graphs_of(self.plan)
        folds = self.plan.training.folds.values() if self.plan.training else ()
        self._notices = [notice for each in (self.plan.images, *folds) for notice in each.notices]
        if config.shipped_baselines:
            self._notices += choose_baselines(self._graphs[self.plan.reading])
        self._was_current: dict[Job, bool] = {}
        """The verdict on each job that Snakemake asked about, from before any job ran."""
        self._marker = f"{self.layout.state}/stale"
        self._lock = FileLock(f"{self.layout.state}/lock", thread_local=False)
        self._starting = threading.Lock()
        self._workers: Workers | None = None
        if self._is_main:
            self._print_notices()
            try:
                write_text(self._marker, os.urandom(16).hex())
            except OSError as error:
                print(f"error: {error.filename}: {error.strerror}", file=sys.stderr)
                sys.exit(2)
            self._began = Path(self._marker).stat().st_mtime
        atexit.register(self._finish)
        on_stop_signal(self._interrupt)

    def jobs(self, wildcards: Any) -> Graph:
        """Return the jobs of the reading whose folder a rule's wildcards name."""
        return self._graphs[wildcards.reading.lstrip("/") or self.plan.reading]

    def output_job(self, name: str) -> Job:
        return self._graphs[self.outputs[name].reading].output(name)

    def inputs(self, job: Job) -> list[str]:
        """Return the results of other jobs that this one needs."""
        return sorted(each.writes[0] for each in job.needs)

    def marker(self, job: Job) -> str:
        """Return an input that makes Snakemake redo a stale job, whatever its own records say.

        The file is newer than every result. For a current job it is flagged `ancient`.
        """
        trim_overhead(self._workflow)  # Snakemake has its settings only after the Snakefile
        if job not in self._was_current:
            self._was_current[job] = is_current(job)
        if self._was_current[job]:
            return ancient(self._marker)
        if not self._workflow.dryrun:
            self._take_lock()
        return self._marker

    def priority(self, job: Job) -> int:
        """The papers' own tables come first, with all that they need; then the long sweeps."""
        return 2 if job in self._urgent else int(job.work is not write_output)

    def execute(self, job: Job, log: str, threads: int = 1) -> None:
        """Have a worker process do a job and stamp its result."""
        # A job that Snakemake runs though it was current has been forced, so it reuses nothing.
        forced = all(self._was_current.get(each, True) for each in with_all_needs([job]))
        # A page needs all the memory that a job may have, and a user's code may change a process.
        alone, group = job.writes[0].endswith(".html"), " ".join(job.users_code)
        try:
            sent = replace(job, needs=())
            self._started().run(sent, forced, log=log, threads=threads, group=group, alone=alone)
        except subprocess.CalledProcessError as error:
            if not runs_users_filter(job) or error.returncode in _INTERRUPTED:
                raise
            setting = self.plan.readings[job.reading].setting_at(str(job.arguments[0]))
            write_placeholder(job, setting, error_in(log) or crash_in(log, setting.filter))

    def execute_aloud(self, work: Callable[..., None], log: str) -> None:
        """Have a worker call `work(plan)`, and print what it says."""
        try:
            self._started().run(Job(work, (), self.plan.reading), False, log=log, alone=True)
        finally:
            with suppress(OSError):
                print(Path(log).read_text("utf-8", "replace"), end="")

    def default_files(self) -> list[str]:
        return [file for output in self.outputs.values() if output.default for file in output.files]

    def study_files(self) -> dict[str, list[str]]:
        studies: dict[str, list[str]] = {}
        for output in self.outputs.values():
            studies.setdefault(output.study, []).extend(output.files)
        return studies

    def log(self, output: Output) -> str:
        return self.plan.readings[output.reading].layout.log(output.stem)

    @cached_property
    def _urgent(self) -> set[Job]:
        printed = (name for name, output in self.outputs.items() if "published" in output.options)
        return set(with_all_needs(map(self.output_job, printed)))

    def _take_lock(self) -> None:
        """Unlike Snakemake's own lock, this one dies with its process, so a kill leaves none."""
        if not self._is_main or self._lock.is_locked:
            return
        try:
            self._lock.acquire(timeout=2)
        except Timeout:
            _exit(f"error: another run is writing {self.layout.results}; wait for it or stop it")
        for left_by_a_kill in Path(self.layout.state).glob("scratch*"):
            shutil.rmtree(left_by_a_kill, ignore_errors=True)

    def _started(self) -> Workers:
        """Return the workers. They get the plan through a pipe, so they can load no other."""
        with self._starting:
            if not self._workers:
                self._take_lock()
                scratch = tempfile.mkdtemp(prefix="scratch", dir=self.layout.state)
                versions, command = library_versions(), _rebuild_command()
                for plan in self.plan.readings.values():
                    plan.scratch, plan.versions, plan.command = scratch, versions, command
                self._workers = Workers(partial(run_job, self.plan, self._sources))
            return self._workers

    def _interrupt(self) -> None:
        with self._starting:
            if self._workers:
                self._workers.interrupt()

    def _finish(self) -> None:
        """Tidy up and say what came of the run. If a user's filter failed, exit with 1."""
        if self._workers:
            self._workers.stop()
            shutil.rmtree(str(self.plan.scratch), ignore_errors=True)
        if not self._is_main or self._workflow.dryrun:
            return
        users_jobs = list(filter(runs_users_filter, self._was_current))
        causes = remove_placeholders(users_jobs)
        list_file = os.environ.get("DENOISEBENCH_LIST_OUTPUTS")  # `compare` names the files itself
        if self._lock.is_locked:
            self._print_notices()
            for target in self._workflow.dag_settings.targets or ["all"]:
                name = "report" if target == "all" else target
                if not list_file and (file := self._made(name)):
                    what = "report" if name == "report" else "result"
                    print(f"The {what} is {file}", file=sys.stderr)
        notes = (
            f"{job.arguments[0]} {n}." for job in users_jobs for n in Stamp.at(job.stamp).notes
        )
        for note in dict.fromkeys(notes):
            print(f"Note: {note}", file=sys.stderr)
        if list_file:
            write_text(list_file, json.dumps({name: self._made(name) for name in self.outputs}))
        if causes:
            _exit("\n".join(f"error: {cause}" for cause in causes))

    def _made(self, name: str) -> str | None:
        """Return an output's first file, if this run made it, or asked for it and it is current."""
        if name not in self.outputs or (job := self.output_job(name)) not in self._was_current:
            return None
        stamped_now = Path(job.stamp).exists() and Path(job.stamp).stat().st_mtime >= self._began
        return job.writes[0] if stamped_now or all_current([job]) else None

    def _print_notices(self) -> None:
        for notice in dict.fromkeys(self._notices):
            print(f"Note: {notice}", file=sys.stderr)


def _exit(message: str) -> None:
    """End with status 1 from where `sys.exit` cannot: an input function, or an exit handler."""
    sys.stdout.flush()
    print(message, file=sys.stderr, flush=True)
    os._exit(1)


def _rebuild_command() -> tuple[str, str]:
    """Return what goes before and after a rule's name to rebuild it with this run's config."""
    if (options := os.environ.get("DENOISEBENCH_RUN_OPTIONS")) is not None:
        return "denoisebench run", options
    kept, keeping = [], False
    for argument in sys.argv:
        if argument.startswith("-"):
            keeping = argument.partition("=")[0] in _CONFIG_FLAGS
        if keeping:
            kept.append(argument)
    return "snakemake", shlex.join(kept)
