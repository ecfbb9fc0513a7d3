"""Plans one image set of a comparison, and refuses bad input before any job starts."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from denoisebench.core.errors import InputError, suggest
from denoisebench.datasets.sets import ImageSet
from denoisebench.experiment.cells import informed
from denoisebench.experiment.corruption import corrupt
from denoisebench.images.folders import expand_home
from denoisebench.images.notes import FileNotes
from denoisebench.jobs.exchange import check_results
from denoisebench.jobs.images import clean_image
from denoisebench.jobs.sweeps import filter_of
from denoisebench.plans.config_files import default_config
from denoisebench.plans.plan import Plan, Scope
from denoisebench.plugins.contract import PluginError
from denoisebench.plugins.loading import declared_in, split_name
from denoisebench.plugins.metrics import BUILT_IN_METRICS, Metric
from denoisebench.studies.benchmark.parts import IN_SWEEPS, metric_of, metric_part
from denoisebench.studies.study import plugins
from denoisebench.workflow.planning import load_config, make_plan

DEFAULT_METRICS = ("psnr", "ssim")
_OTHER_COLUMNS = ("set", "image", "noise", "method", "mode", "params", "file", "on_edge")


@dataclass
class PlannedSet:
    plan: Plan
    overrides: dict[str, Any]
    """The config keys that give this plan."""
    failures: list[str]
    """Why some noise levels are left out."""

    @property
    def scope(self) -> Scope:
        return self.plan.outputs["comparison_scores"].scopes[0]

    @property
    def score_rules(self) -> list[str]:
        """The outputs that hold all its scores."""
        extra, settings = self.overrides["comparison"]["metrics"], self.scope.settings
        parts = ["scores", *(metric_part(metric, name) for metric in extra for name in settings)]
        return [f"comparison_{part}" for part in parts]

    def notes(self) -> list[str]:
        """Name the filters that the user's config adds but that the comparison does not run."""
        known = {*default_config()["filters"], *self.scope.settings}
        return [
            f"The config's filter {name} is not compared; to rank it, name it among the baselines."
            for name in self.plan.config["filters"]
            if name not in known
        ]


def resolve_metrics(entries: Iterable[Any]) -> dict[str, tuple[Metric, str | Metric]]:
    """Return each metric by its name, with the form in which a job can find it again."""
    found: dict[str, tuple[Metric, str | Metric]] = {}
    for entry in entries:
        specs: list[str | Metric]
        if isinstance(declared := getattr(entry, "declaration", None), Metric):
            specs = [declared]
        elif callable(entry):
            specs = [name for name, each in BUILT_IN_METRICS.items() if each.function is entry]
            if not specs:
                raise InputError(f"put @declare_metric(higher_is_better=...) on {entry!r}")
        elif split_name(str(entry)) == (str(entry), "") and str(entry).endswith(".py"):
            specs = [f"{entry}:{name}" for name in declared_in(expand_home(entry), "metric")]
        else:
            specs = [str(entry)]
        for spec in specs:
            metric = metric_of(spec)
            taken = {*BUILT_IN_METRICS, *_OTHER_COLUMNS, *found}
            if metric.name in taken and spec not in (metric.name, *found.get(metric.name, ())):
                raise InputError(f"the metric's name {metric.name!r} is taken; rename the function")
            found[metric.name] = metric, spec
    if not found:
        raise InputError(f"name at least one metric, such as {DEFAULT_METRICS[0]}")
    return found


def plan_set(
    overrides: Mapping[str, Any],
    metrics: Mapping[str, tuple[Metric, str | Metric]],
    images: ImageSet | None = None,
    root: str = "",
) -> PlannedSet:
    """Plan a set, without the noise levels whose model fails on one of its images."""
    extra = [spec for name, (_, spec) in metrics.items() if name not in IN_SWEEPS]
    overrides = {**overrides, "comparison": {"metrics": extra}}
    config = load_config(overrides)
    if config.baselines == [] and not config.plugins:
        raise InputError("there is nothing to compare; give a method or a baseline")
    plan = make_plan(config, images=images, root=root)
    failures, kept = [], []
    for level in config.noise:
        try:
            for name in plan.images.main if level.model and not plan.images.noisy else ():
                corrupt(clean_image(plan, name), name, level.noise(), plan.protocol)
            kept.append(level.model_dump(exclude_unset=True))
        except PluginError as error:
            failures.append(f"{level.noise().label} is left out of {plan.set_name}: {error}")
    if failures:
        if not kept:
            raise InputError("\n".join(failures))
        overrides["noise"] = kept
        plan = make_plan(load_config(overrides), images=images, root=root)
    planned = PlannedSet(plan, overrides, failures)
    _check_methods(plan, planned.scope)
    return planned


def check_sets(planned: Sequence[PlannedSet]) -> list[str]:
    """Refuse two sets of one name and bad folders of results. Return what the user should know."""
    if len({each.plan.set_name for each in planned}) < len(planned):
        raise InputError("two of the image sets have the same name; rename one")
    notes, files = [], FileNotes()
    for name in plugins(planned[0].plan):
        if (setting := planned[0].plan.settings[name]).outside:
            path = Path(str(setting.file))
            spare = [set(check_results(p.plan, path, p.scope.cells, files)) for p in planned]
            if unused := sorted(set.intersection(*spare)):
                notes.append(f"{len(unused)} files, such as {unused[0]}, are not of this run.")
    return [*(f"{line}." for line in files.lines()), *notes, *planned[0].notes()]


def known_method(name: str, methods: Iterable[str], what: str) -> str:
    """Return the method of this name. Its file or folder will do too, if it is named like it."""
    methods = list(methods)
    for candidate in name, Path(name).name, Path(name).stem:
        if candidate in methods:
            return candidate
    raise InputError(f"{what} names {name!r}, which is not compared; {suggest(name, methods)}")


def _check_methods(plan: Plan, scope: Scope) -> None:
    for setting in (plan.settings[name] for name in plugins(plan)):
        declared = filter_of(setting)
        for noise in scope.noises:
            procedure = informed(declared, setting.procedures[noise.impulses], noise, noise.p)
            declared.check_grid(procedure.grid)
