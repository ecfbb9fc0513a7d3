"""The Snakefile's view of a run: its rules' inputs and parameters, its start and its end."""

import json
import os
import shlex
import shutil
import sys
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cached_property
from pathlib import Path
from typing import Any

from filelock import FileLock, Timeout
from snakemake.io import ancient

from denoisebench.core.atomic import write_text
from denoisebench.core.errors import InputError
from denoisebench.jobs.stamps import library_versions
from denoisebench.plans.plan import Output
from denoisebench.workflow.baselines import choose_baselines
from denoisebench.workflow.graph import Graph, Job
from denoisebench.workflow.planning import load_config, make_plan
from denoisebench.workflow.systems import refuse_windows
from denoisebench.workflow.workers import Workers

_WILDCARDS = {
    "clean": ("image",),
    "noisy": ("image", "noise"),
    "batch": ("batch", "noise"),
    "tuning": ("setting", "fold"),
    "sweep": ("setting", "batch"),
}
Function = Callable[[Any], Any]
"""Of a rule's wildcards."""


class Run:
    def __init__(self, overrides: Mapping[str, Any], remote: bool = False) -> None:
        """A cluster job reads the Snakefile again, as `remote`: quietly, and without downloads."""
        try:
            refuse_windows()
            config = load_config(overrides)
            self.plan = make_plan(config, may_download=not remote)
        except InputError as error:
            print(f"error: {error}", file=sys.stderr)
            sys.exit(2)
        self.layout, self.outputs = self.plan.layout, self.plan.outputs
        self.pattern = replace(self.layout, part="{part}")
        """The layout with a wildcard for the reading's folder."""
        self._graphs: dict[str, Graph] = {}
        for reading, plan in self.plan.readings.items():
            self._graphs[reading] = Graph(plan, self._graphs)
        self._notices = list(self.plan.images.notices)
        if self.plan.training:
            folds = self.plan.training.folds.values()
            self._notices += [n for each in folds for n in each.notices]
        if config.shipped_baselines:
            self._notices += choose_baselines(self._graphs[self.plan.reading])
        if (options := os.environ.get("DENOISEBENCH_RUN_OPTIONS")) is not None:
            self.plan.command = ("denoisebench run", options)
        else:
            self.plan.command = ("snakemake", _repeatable(sys.argv))
        self._lock = FileLock(f"{self.layout.plan}.lock", thread_local=False)
        self._workers = Workers(self.layout.plan)
        self._now = f"{self.layout.plan}.now"
        if not remote:
            self._print_notices()
            write_text(self._now, os.urandom(16).hex())

    def do(self, words: Sequence[str], log: str, threads: int = 1) -> None:
        """Have a worker do a job.

        A page needs all the memory that a job may have, and a user's filter may leave anything
        behind in the process that loads it.
        """
        output = self.outputs[words[-1]] if words[0] == "output" else None
        settings = self.plan.readings[output.reading].settings if output else {}
        alone = output is not None and (
            output.kind == "page"
            or any(settings[s].basis == "user" for each in output.scopes for s in each.settings)
        )
        self._workers.do(words, log, threads, alone)

    def do_aloud(self, kind: str, log: str) -> None:
        """For a job whose outcome is what it says."""
        try:
            self._workers.do([kind], log, alone=True)
        finally:
            with suppress(OSError):
                print(Path(log).read_text("utf-8", "replace"), end="")

    def start(self) -> None:
        """Unlike Snakemake's own lock, this one dies with its process, so a kill leaves none."""
        Path(self.layout.plan).parent.mkdir(parents=True, exist_ok=True)
        try:
            self._lock.acquire(timeout=2)
        except Timeout:
            sys.exit(f"error: another run is writing {self.layout.results}; wait for it or stop it")
        versions = library_versions()
        for plan in self.plan.readings.values():
            plan.command, plan.versions = self.plan.command, versions
        self.plan.save()
        self._clear_scratch()
        Path(self.layout.scratch).mkdir(exist_ok=True)

    def _clear_scratch(self) -> None:
        if self._lock.is_locked:  # else it is another run's
            shutil.rmtree(self.layout.scratch, ignore_errors=True)

    def finish(self, targets: Iterable[str]) -> None:
        self._clear_scratch()
        self._print_notices()
        for name in dict.fromkeys("report" if target == "all" else target for target in targets):
            if name in self.outputs and Path(file := self.outputs[name].files[0]).is_file():
                print(
                    f"The {'report' if name == 'report' else 'result'} is {file}", file=sys.stderr
                )

    def fail(self) -> None:
        """Say why users' filters failed, and forget the failures so that the next run retries."""
        self._clear_scratch()
        self._print_notices()
        causes = {}
        for graph in self._graphs.values():
            folds = graph.plan.training.folds if graph.plan.training else ()
            files = [(s, graph.layout.sweep(s, batch)) for s, batch in graph.sweeps]
            files += [(s, graph.layout.tuning(s, fold)) for s, _ in graph.sweeps for fold in folds]
            for setting, file in ((setting, Path(name)) for setting, name in files):
                users = graph.plan.setting_at(setting).basis == "user" and file.is_file()
                if users and (cause := json.loads(file.read_bytes()).get("error")):
                    causes[setting] = cause
                    file.unlink()
        for cause in causes.values():
            print(f"error: {cause}", file=sys.stderr)

    def _print_notices(self) -> None:
        for notice in dict.fromkeys(self._notices):
            print(f"Note: {notice}", file=sys.stderr)

    def default_files(self) -> list[str]:
        return [file for output in self.outputs.values() if output.default for file in output.files]

    def study_files(self) -> dict[str, list[str]]:
        studies: dict[str, list[str]] = {}
        for output in self.outputs.values():
            studies.setdefault(output.study, []).extend(output.files)
        return studies

    def log(self, output: Output) -> str:
        return self.plan.readings[output.reading].layout.log(output.stem)

    def inputs(self, rule: str | Output) -> Function:
        """The job's input files, and one that is newer than every result.

        That one counts only if the result's stamp has another hash. So a stale result is remade
        whatever Snakemake's own records, or a profile's rerun triggers, say.
        """

        def files(wildcards: Any) -> list[str]:
            graph, kind, arguments = self._find(rule, wildcards)
            job = graph.job(kind, *arguments)
            if kind == "batch":  # it only stands for its images
                current = all(Path(each.file).is_file() for each in job.reads)
            else:
                current = graph.is_stamped(job)
            return [
                *sorted(each.file for each in job.reads),
                ancient(self._now) if current else self._now,
            ]

        return files

    def words(self, rule: str | Output) -> Function:
        """What `do` takes."""

        def listed(wildcards: Any) -> list[str]:
            graph, kind, arguments = self._find(rule, wildcards)
            job = graph.job(kind, *arguments)
            return [kind, graph.plan.reading, graph.layout.stamp(job.name), job.hash, *arguments]

        return listed

    def priority(self, rule: str | Output) -> Function:
        """The papers' own tables come first, with all that they need; then the long sweeps."""

        def rank(wildcards: Any) -> int:
            graph, kind, arguments = self._find(rule, wildcards)
            return 2 if graph.job(kind, *arguments).file in self._urgent else int(kind != "output")

        return rank

    @cached_property
    def _urgent(self) -> set[str]:
        printed = (output for output in self.outputs.values() if "published" in output.options)
        waiting: list[Job] = [self._graphs[o.reading].job("output", o.name) for o in printed]
        files = set()
        while waiting:
            if (job := waiting.pop()).file not in files:
                files.add(job.file)
                waiting += job.reads
        return files

    def _find(self, rule: str | Output, wildcards: Any) -> tuple[Graph, str, list[str]]:
        if isinstance(rule, Output):
            return self._graphs[rule.reading], "output", [rule.name]
        graph = self._graphs[wildcards.part.lstrip("/") or self.plan.reading]
        return graph, rule, [getattr(wildcards, name) for name in _WILDCARDS[rule]]


def _repeatable(words: list[str]) -> str:
    """The options of a Snakemake command line that decide its results."""
    kept, keeping = [], False
    for word in words:
        if word.startswith("-"):
            keeping = word.partition("=")[0] in ("--config", "-C", "--configfile", "--configfiles")
        if keeping:
            kept.append(word)
    return shlex.join(kept)
