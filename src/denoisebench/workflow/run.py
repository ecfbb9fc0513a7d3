"""The Snakefile's view of a plan: each job's inputs, and the hash that says when to rerun it.

Snakemake notices neither an edited module nor a changed config value. So every rule has one
parameter, a hash of exactly the code and settings that its result depends on.
"""

import json
import os
import shlex
import sys
from collections.abc import Iterable, Mapping
from dataclasses import asdict
from functools import cache
from pathlib import Path
from typing import Any

from filelock import FileLock, Timeout

from denoisebench.core.errors import InputError
from denoisebench.core.fingerprint import code_digest, digest, file_digest
from denoisebench.core.resources import PACKAGE
from denoisebench.experiment.layout import slug
from denoisebench.experiment.plan import Cell, Output
from denoisebench.workflow.jobs import JOBS
from denoisebench.workflow.planning import load_config, make_plan

_MOST_LISTED_CELLS = 50
_DECODERS = [f"denoisebench.images.decoders.{name}" for name in ("pillow", "pnm", "tiff")]


class Run:
    def __init__(self, overrides: Mapping[str, Any], remote: bool = False) -> None:
        """A cluster job reads the Snakefile again, as `remote`: quietly, and without downloads."""
        try:
            self.plan = make_plan(load_config(overrides), may_download=not remote)
        except InputError as error:
            print(f"error: {error}", file=sys.stderr)
            sys.exit(2)
        self.layout, self.outputs = self.plan.layout, self.plan.outputs
        self._sweeps, self._noises = self.plan.sweeps(), self.plan.noises()
        if (options := os.environ.get("DENOISEBENCH_RUN_OPTIONS")) is not None:
            self.plan.command = ("denoisebench run", options)
        else:
            self.plan.command = ("snakemake", _repeatable(sys.argv))
        self._lock = FileLock(f"{self.layout.plan}.lock", thread_local=False)
        if not remote:
            self._print_notices()

    @property
    def shell_prelude(self) -> str:
        """Defines `run_job`. As a parameter, the interpreter's path would itself cause reruns."""
        command = shlex.join([sys.executable, "-m", "denoisebench.workflow.jobs", self.layout.plan])
        return f'set -euo pipefail; run_job() {{ {command} "$@"; }}; '

    def start(self) -> None:
        """Unlike Snakemake's own lock, this one dies with its process, so a kill leaves none."""
        Path(self.layout.plan).parent.mkdir(parents=True, exist_ok=True)
        try:
            self._lock.acquire(timeout=2)
        except Timeout:
            sys.exit(f"error: another run is writing {self.layout.results}; wait for it or stop it")
        self.plan.save()

    def finish(self, targets: Iterable[str]) -> None:
        self._print_notices()
        if (report := Path(self.outputs["report"].files[0])).is_file() and {"all", "report"} & {
            *targets
        }:
            print(f"The report is {report}", file=sys.stderr)

    def fail(self) -> None:
        """Say why users' filters failed, and forget the failures so that the next run retries."""
        self._print_notices()
        causes = {}
        for setting, batch in self._sweeps:
            file = Path(self.layout.sweep(setting, batch))
            users = self.plan.setting_at(setting).basis == "user" and file.is_file()
            if users and (cause := json.loads(file.read_bytes()).get("error")):
                causes[setting] = cause
                file.unlink()
        for cause in causes.values():
            print(f"error: {cause}", file=sys.stderr)

    def _print_notices(self) -> None:
        for notice in self.plan.images.notices:
            print(f"Note: {notice}", file=sys.stderr)

    def default_files(self) -> list[str]:
        return [file for output in self.outputs.values() if output.default for file in output.files]

    def study_files(self) -> dict[str, list[str]]:
        studies: dict[str, list[str]] = {}
        for output in self.outputs.values():
            studies.setdefault(output.study, []).extend(output.files)
        return studies

    def clean_hash(self, wildcards: Any) -> str:
        name = self.plan.image_at(wildcards.image)
        source = _source_digest(self.plan.images.files[name])
        return digest(source, self.plan.crops.get(name), code_digest(JOBS["clean"][0], *_DECODERS))

    def noisy_hash(self, wildcards: Any) -> str:
        shared = vars(self.plan.protocol) | {"further_seeds": None}
        return digest(repr(self._noises[wildcards.noise]), shared, code_digest(JOBS["noisy"][0]))

    def sweep_inputs(self, wildcards: Any) -> list[str]:
        cells = self._sweeps[wildcards.setting, wildcards.batch]
        if len(cells) <= _MOST_LISTED_CELLS:
            return self._image_files(cells)
        noises = dict.fromkeys(noise.name for _, noise in cells)
        return [self.layout.batch(wildcards.batch, noise) for noise in noises]

    def batch_inputs(self, wildcards: Any) -> list[str]:
        noise = self._noises[wildcards.noise]
        jobs = (cells for (_, batch), cells in self._sweeps.items() if batch == wildcards.batch)
        return self._image_files(
            sorted({cell for cells in jobs for cell in cells if cell[1] == noise})
        )

    def sweep_hash(self, wildcards: Any) -> str:
        setting = self.plan.setting_at(wildcards.setting)
        cells = self._sweeps[wildcards.setting, wildcards.batch]
        methods = {noise.impulses: vars(setting.methods[noise.impulses]) for _, noise in cells}
        code = setting.filter, setting.code, code_digest(JOBS["sweep"][0])
        return digest(
            [(image, noise.name) for image, noise in cells],
            methods,
            asdict(self.plan.protocol),
            code,
        )

    def output_inputs(self, output: Output) -> list[str]:
        files = [self.outputs[name].files[0] for name in output.uses]
        for scope in output.scopes:
            batches = {self.plan.batch(image) for image, _ in scope.cells}
            files += [self.layout.sweep(slug(s), b) for s in scope.settings for b in batches]
            # Outputs that cover many cells read only their scores.
            if len(scope.cells) <= _MOST_LISTED_CELLS or not scope.settings:
                files += self._image_files(scope.cells)
                files += [self.layout.clean(slug(image)) for image in scope.images]
        return sorted(set(files))

    def output_hash(self, output: Output) -> str:
        plan, settings = self.plan, {s for scope in output.scopes for s in scope.settings}
        modules = [
            f"denoisebench.{name.partition(':')[0]}" for name in (output.maker, *output.modules)
        ]
        data = _data_digest("templates") if output.kind == "page" else None
        return digest(
            repr(output),
            {name: plan.settings[name].heading for name in settings},
            [plan.images.other_versions, plan.crops, plan.comparable, asdict(plan.protocol)],
            [code_digest(JOBS["output"][0], *modules), _data_digest("values"), data],
        )

    def _image_files(self, cells: list[Cell]) -> list[str]:
        clean = dict.fromkeys(self.layout.clean(slug(image)) for image, _ in cells)
        return [*clean, *(self.layout.noisy(slug(image), noise.name) for image, noise in cells)]


def _repeatable(words: list[str]) -> str:
    """The options of a Snakemake command line that decide its results."""
    kept, keeping = [], False
    for word in words:
        if word.startswith("-"):
            keeping = word.partition("=")[0] in ("--config", "-C", "--configfile", "--configfiles")
        if keeping:
            kept.append(word)
    return shlex.join(kept)


_source_digest = cache(file_digest)


@cache
def _data_digest(folder: str) -> str:
    """Of the files in the package's folders of this name."""
    return digest([file_digest(file) for file in sorted(PACKAGE.glob(f"**/{folder}/*.*"))])
