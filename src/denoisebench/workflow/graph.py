"""The jobs of a plan: what each reads, and the hash of all that its result depends on.

Snakemake notices neither an edited module nor a changed config value. So a job's hash covers
its own code and settings, and the hashes of the jobs that it reads from.
"""

from collections.abc import Iterable
from dataclasses import asdict, replace
from functools import cache
from typing import NamedTuple

from denoisebench.core.fingerprint import code_digest, digest, file_digest
from denoisebench.core.resources import PACKAGE
from denoisebench.datasets.originals import ORIGINALS
from denoisebench.jobs.shipped import FILE as SHIPPED
from denoisebench.jobs.shipped import TIMING
from denoisebench.jobs.stamps import read_stamp
from denoisebench.plans.layout import slug
from denoisebench.plans.plan import Cell, Plan, Scope
from denoisebench.workflow.jobs import JOBS

_MOST_LISTED_CELLS = 50
_DECODERS = [
    f"denoisebench.images.{file.parent.name}.{file.stem}"
    for file in sorted((PACKAGE / "images").glob("*coders/[!_]*.py"))
]


class Job(NamedTuple):
    name: str
    """Of its log and its stamp."""
    file: str
    """The result that other jobs ask for."""
    reads: tuple["Job", ...]
    hash: str


_Parts = tuple[str, str, Iterable[Job], object]
"""A job's name, its file, the jobs that it reads, and the settings that are its own."""


class Graph:
    """The jobs under one reading. `job(kind, *wildcards)` gives one."""

    def __init__(self, plan: Plan, graphs: dict[str, "Graph"]) -> None:
        self.plan, self.layout, self._graphs = plan, plan.layout, graphs
        self.sweeps, self._noises = plan.sweeps(), plan.noises()
        self.job = cache(self._job)

    def _job(self, kind: str, *arguments: str) -> Job:
        name, file, reads, own = getattr(self, f"_{kind}")(*arguments)
        code = code_digest(JOBS[kind][0]) if kind in JOBS else None
        reads = tuple({job.file: job for job in reads}.values())
        return Job(name, file, reads, digest(own, code, sorted(job.hash for job in reads)))

    def _clean(self, image: str) -> _Parts:
        name = self.plan.image_at(image)
        images, origin = self.plan.images, self.plan.origins.get(name, name)
        # One of the papers' images is the same in whatever format it came.
        usual = images.kind == "paper" and origin not in images.other_versions
        source = ORIGINALS[origin].pixel_hash if usual else _source_digest(images.files[name])
        own = source, self.plan.peak, self.plan.crops.get(name), code_digest(*_DECODERS)
        return f"clean/{image}", self.layout.clean(image), [], own

    def _noisy(self, image: str, noise: str) -> _Parts:
        twin = self.plan.images.noisy.get(self.plan.image_at(image))
        protocol = vars(self.plan.protocol) | {"further_seeds": None}
        own = image, repr(self._noises[noise]), protocol, twin and _source_digest(twin)
        file = self.layout.noisy(image, noise)
        return f"noisy/{image}/{noise}", file, [self.job("clean", image)], own

    def _batch(self, batch: str, noise: str) -> _Parts:
        jobs = (cells for (_, each), cells in self.sweeps.items() if each == batch)
        cells = sorted({cell for cells in jobs for cell in cells if cell[1].name == noise})
        return f"batches/{batch}/{noise}", self.layout.batch(batch, noise), self._images(cells), ""

    def _tuning(self, setting: str, fold: str) -> _Parts:
        plan, chosen = self.plan, self.plan.setting_at(setting)
        assert plan.training
        images, noises = plan.training.folds[fold], plan.noises_of(chosen.name)
        sides = [side for side in (images.files, images.noisy) if side]
        own = (
            [(name, _source_digest(side[name])) for side in sides for name in images.main],
            {noise.name: vars(chosen.procedures[noise.impulses]) for noise in noises},
            [plan.training.crop, vars(plan.protocol) | {"further_seeds": None}],
            [chosen.filter, chosen.code, code_digest(*_DECODERS)],
        )
        reads = [self.job("clean", slug(plan.images.main[0]))]
        return f"tuning/{setting}/{fold}", self.layout.tuning(setting, fold), reads, own

    def _sweep(self, setting: str, batch: str) -> _Parts:
        chosen, cells = self.plan.setting_at(setting), self.sweeps[setting, batch]
        if len(cells) <= _MOST_LISTED_CELLS:
            reads = self._images(cells)
        else:
            reads = [self.job("batch", batch, noise.name) for _, noise in cells]
        if (training := self.plan.training) and not chosen.outside:
            reads += [self.job("tuning", setting, training.fold_of[image]) for image, _ in cells]
        procedures = {noise.impulses: vars(chosen.procedures[noise.impulses]) for _, noise in cells}
        names = [(image, noise.name) for image, noise in cells]
        own = names, procedures, asdict(self.plan.protocol), chosen.filter, chosen.code
        return f"sweeps/{setting}/{batch}", self.layout.sweep(setting, batch), reads, own

    def _output(self, name: str) -> _Parts:
        plan, output = self.plan, self.plan.outputs[name]
        shipped = plan.shipped and output.users
        uses = [each for each in output.uses if not (shipped and each == TIMING)]
        reads = [self._graphs[plan.outputs[n].reading].job("output", n) for n in uses]
        for scope in output.scopes:
            made = [s for s in scope.settings if not shipped or plan.settings[s].basis == "user"]
            reads += self.sweeps_of(replace(scope, settings=tuple(made)))
            # Outputs that cover many cells read only their scores.
            if len(scope.cells) <= _MOST_LISTED_CELLS or not scope.settings:
                reads += self._images(scope.cells)
                reads += [self.job("clean", slug(image)) for image in scope.images]
        modules = (f"denoisebench.{n.partition(':')[0]}" for n in (output.maker, *output.modules))
        own = (
            repr(output),
            {s: plan.settings[s].heading for scope in output.scopes for s in scope.settings},
            [plan.images.other_versions, plan.crops, plan.comparable, asdict(plan.protocol)],
            [code_digest(*modules), _data_digest("values")],
            _data_digest("templates") if output.kind == "page" else None,
            _source_digest(SHIPPED) if shipped else None,
        )
        return output.stem, output.files[0], reads, own

    def is_stamped(self, job: Job) -> bool:
        """Whether it last ran on the same code, settings and inputs."""
        return read_stamp(self.layout.stamp(job.name)).get("inputs") == job.hash

    def sweeps_of(self, scope: Scope) -> list[Job]:
        batches = sorted({self.plan.batch(image) for image, _ in scope.cells})
        return [self.job("sweep", slug(s), batch) for s in scope.settings for batch in batches]

    def _images(self, cells: list[Cell]) -> list[Job]:
        clean = [self.job("clean", slug(image)) for image, _ in cells]
        return [*clean, *(self.job("noisy", slug(image), noise.name) for image, noise in cells)]


_source_digest = cache(file_digest)


@cache
def _data_digest(folder: str) -> str:
    """Of the files in the package's folders of this name."""
    return digest([file_digest(file) for file in sorted(PACKAGE.glob(f"**/{folder}/*.*"))])
