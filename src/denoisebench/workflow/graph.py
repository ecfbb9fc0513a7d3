"""The jobs of a plan: what each needs, reads and writes, and the hash of its code and settings."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import cache
from pathlib import Path

from denoisebench.core.fingerprint import digest, file_digest, portable
from denoisebench.core.locations import PACKAGE
from denoisebench.experiment.conditions import Cell, Noise, Setting
from denoisebench.jobs.images import write_batch, write_clean, write_noisy
from denoisebench.jobs.shipped import FILE as SHIPPED
from denoisebench.jobs.shipped import TIMING
from denoisebench.jobs.stamps import Job, is_current
from denoisebench.jobs.sweeps import write_sweep, write_tuning
from denoisebench.plans.layout import slug
from denoisebench.plans.plan import Plan, Scope
from denoisebench.render.making import write_output

# Beyond this, Snakemake is told of batches and not of single images, to keep its graph small.
_MOST_LISTED_CELLS = 50


class Graph:
    """The jobs under one reading. Each method returns one, from the wildcards of its rule."""

    def __init__(self, plan: Plan, graphs: dict[str, "Graph"]) -> None:
        self.plan, self.layout, self._graphs = plan, plan.layout, graphs
        self.sweeps, self._noises = plan.sweeps(), plan.noises()
        for method in ("clean", "noisy", "batch", "tuning", "sweep", "output"):
            setattr(self, method, cache(getattr(self, method)))

    def clean(self, image: str) -> Job:
        name = self.plan.image_at(image)
        return self._job(
            f"clean/{image}",
            write_clean,
            (image,),
            settings=(self.plan.peak, self.plan.crops.get(name)),
            reads=[self.plan.images.files[name]],
            writes=[self.layout.clean(image)],
        )

    def noisy(self, image: str, noise: str) -> Job:
        name, protocol = self.plan.image_at(image), replace(self.plan.protocol, further_seeds=0)
        twin = self.plan.images.noisy.get(name)
        return self._job(
            f"noisy/{image}/{noise}",
            write_noisy,
            (image, noise),
            settings=(self._noises[noise], protocol, self.clean(image).recipe if twin else None),
            needs=[self.clean(image)],
            reads=[twin] if twin else [],
            writes=[self.layout.noisy(image, noise)],
            users_code=tuple(_files_of([self._noises[noise]])),
        )

    def batch(self, batch: str, noise: str) -> Job:
        sweeps = (cells for (_, each), cells in self.sweeps.items() if each == batch)
        cells = sorted({cell for cells in sweeps for cell in cells if cell[1].name == noise})
        file, images = self.layout.batch(batch, noise), self._images(cells)
        arguments = file, [job.writes[0] for job in images]
        name = f"batches/{batch}/{noise}"
        return self._job(name, write_batch, arguments, needs=images, writes=[file])

    def tuning(self, setting: str, fold: str) -> Job:
        plan, chosen = self.plan, self.plan.setting_at(setting)
        assert plan.training
        images, noises = plan.training.folds[fold], plan.noises_of(chosen.name)
        procedures = [(noise, chosen.procedures[noise.impulses]) for noise in noises]
        first, sides = slug(plan.images.main[0]), filter(None, (images.files, images.noisy))
        conditions = plan.training.crop, plan.peak, replace(plan.protocol, further_seeds=0)
        return self._job(
            f"tuning/{setting}/{fold}",
            write_tuning,
            (setting, fold),
            settings=(images.main, procedures, conditions, chosen.filter, chosen.code),
            # A change in whatever a noise model loads shows in its noisy images.
            needs=[self.clean(first), *(self.noisy(first, n.name) for n in noises if n.model)],
            reads=[*(side[name] for side in sides for name in images.main), *_files_of(noises)],
            writes=[self.layout.tuning(setting, fold)],
            users_code=_users([chosen]),
        )

    def sweep(self, setting: str, batch: str) -> Job:
        chosen, cells = self.plan.setting_at(setting), self.sweeps[setting, batch]
        needs = images = self._images(cells)
        if len(cells) > _MOST_LISTED_CELLS:
            needs = [self.batch(batch, noise.name) for _, noise in cells]
        procedures = {noise.impulses: chosen.procedures[noise.impulses] for _, noise in cells}
        # The run's PNGs hold 8 bits, so a deeper pair is read from its own files.
        found, peak = self.plan.images, self.plan.peak
        deep = [image for image, _ in cells if found.is_deep_pair(image)]
        sources = [side[image] for side in (found.files, found.noisy) for image in deep]
        return self._job(
            f"sweeps/{setting}/{batch}",
            write_sweep,
            (setting, batch),
            settings=(cells, procedures, self.plan.protocol, chosen.filter, chosen.code, peak),
            needs=[*needs, *self._tunings(chosen.name, (image for image, _ in cells))],
            reads=[*(job.writes[0] for job in images), *_files_of(n for _, n in cells), *sources],
            writes=[self.layout.sweep(setting, batch)],
            users_code=_users([chosen]),
        )

    def output(self, name: str) -> Job:
        plan, output = self.plan, self.plan.outputs[name]
        shipped = plan.shipped and output.users
        used = [plan.outputs[each] for each in output.uses if not (shipped and each == TIMING)]
        used_jobs = [self._graphs[each.reading].output(each.name) for each in used]
        # An output may look at the results behind a table that it uses.
        tables = (job for each, job in zip(used, used_jobs, strict=True) if each.kind == "table")
        needs = [*used_jobs, *(job for table in tables for job in table.needs)]
        for scope in output.scopes:
            made = [s for s in scope.settings if not shipped or plan.settings[s].basis == "user"]
            needs += self.results_of(replace(scope, settings=tuple(made)))
            # Through its sweeps, an output that covers many cells follows their images anyway.
            if len(scope.cells) <= _MOST_LISTED_CELLS or not scope.settings:
                needs += [*self._images(scope.cells), *map(self.clean, map(slug, scope.images))]
        shown = [plan.settings[name] for scope in output.scopes for name in scope.settings]
        images, training = plan.images, plan.training and plan.training.title
        settings = (
            output,
            [job.recipe for job in used_jobs],
            {setting.name: (setting.label, setting.basis) for setting in shown},
            [images.kind, images.name, images.other_versions, plan.crops, plan.comparable],
            [plan.protocol, plan.benchmark, training, shipped and file_digest(SHIPPED)],
            [_data_digest("values"), output.kind == "page" and _data_digest("templates")],
        )
        return self._job(
            output.stem,
            write_output,
            (name,),
            settings=settings,
            needs=needs,
            reads=output.reads,
            writes=output.files,
            users_code=(*_users(shown), *output.users_code),
        )

    def results_of(self, scope: Scope) -> list[Job]:
        """Return the jobs that tune and score the scope's settings."""
        images = [image for image, _ in scope.cells]
        batches = sorted(set(map(self.plan.batch, images)))
        sweeps = [self.sweep(slug(s), batch) for s in scope.settings for batch in batches]
        return sweeps + [job for s in scope.settings for job in self._tunings(s, images)]

    def _tunings(self, setting: str, images: Iterable[str]) -> list[Job]:
        if not (training := self.plan.training) or self.plan.settings[setting].outside:
            return []
        folds = sorted({training.fold_of[image] for image in images})
        return [self.tuning(slug(setting), fold) for fold in folds]

    def _images(self, cells: list[Cell]) -> list[Job]:
        clean = [self.clean(slug(image)) for image, _ in cells]
        return [*clean, *(self.noisy(slug(image), noise.name) for image, noise in cells)]

    def _job(
        self,
        name: str,
        work: Callable[..., None],
        arguments: tuple[object, ...],
        *,
        settings: object = None,
        needs: Iterable[Job] = (),
        reads: Iterable[str | Path] = (),
        writes: Iterable[str],
        users_code: tuple[str, ...] = (),
    ) -> Job:
        """Make a job that reads what its `needs` write, and `reads` besides."""
        needs = tuple({job.stamp: job for job in needs}.values())
        files = {*map(portable, reads), *(file for job in needs for file in job.writes)}
        return Job(
            work,
            arguments,
            self.plan.reading,
            recipe=digest(work, arguments, settings),
            reads=tuple(sorted(files)),
            writes=tuple(writes),
            stamp=self.layout.stamp(name),
            users_code=users_code,
            needs=needs,
        )


def graphs_of(plan: Plan) -> dict[str, Graph]:
    """Return the graph of each reading."""
    graphs: dict[str, Graph] = {}
    graphs |= {reading: Graph(each, graphs) for reading, each in plan.readings.items()}
    return graphs


def _users(settings: Iterable[Setting]) -> tuple[str, ...]:
    return tuple(sorted({each.file or each.filter for each in settings if each.basis == "user"}))


def _files_of(noises: Iterable[Noise]) -> set[str]:
    return {noise.file for noise in noises if noise.file}


def with_all_needs(jobs: Iterable[Job]) -> list[Job]:
    """Return these jobs and all that they need, each after its own needs."""
    found: dict[Job, None] = {}

    def add(job: Job) -> None:
        if job not in found:
            for each in job.needs:
                add(each)
            found[job] = None

    for job in jobs:
        add(job)
    return list(found)


def all_current(jobs: Iterable[Job]) -> bool:
    return all(map(is_current, with_all_needs(jobs)))


@cache
def _data_digest(folder: str) -> str:
    """Return a hash of the files in the package's folders of this name."""
    return digest([file_digest(file) for file in sorted(PACKAGE.glob(f"**/{folder}/*.*"))])
