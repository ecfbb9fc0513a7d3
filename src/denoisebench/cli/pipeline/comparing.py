"""The work of `denoisebench compare`: check, run Snakemake on each set, then write and print."""

import argparse
import json
import os
import sys
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from zipfile import ZipFile

from imagecodecs import png_decode

from denoisebench.cli.pipeline.calling import call_snakemake
from denoisebench.cli.pipeline.options import overrides_of
from denoisebench.cli.status import OK, SOME_FAILED
from denoisebench.comparison.figures import crop_box
from denoisebench.comparison.parts import SetResults, read_set
from denoisebench.comparison.planning import (
    DEFAULT_METRICS,
    PlannedSet,
    check_sets,
    known_method,
    plan_set,
    resolve_metrics,
)
from denoisebench.comparison.result import Comparison, find_cell
from denoisebench.comparison.saving import Choices, save
from denoisebench.comparison.tables import Means
from denoisebench.core.arrays import Image
from denoisebench.core.atomic import write_text
from denoisebench.core.errors import InputError, suggest
from denoisebench.core.fingerprint import digest
from denoisebench.datasets.pairs import some
from denoisebench.filters.registry import built_in_filters, reserved_names
from denoisebench.images.folders import expand_home
from denoisebench.jobs.images import clean_image
from denoisebench.jobs.sweeps import filter_of
from denoisebench.plans.plan import Plan
from denoisebench.plugins.loading import installed_filters, split_name
from denoisebench.render.table import Table
from denoisebench.render.table_formats import to_text
from denoisebench.studies.benchmark.outputs import comparison_name
from denoisebench.studies.benchmark.parts import images_part, member
from denoisebench.studies.study import plugins
from denoisebench.workflow.failures import error_in

Made = Mapping[str, str | None]
"""The first file of each output that a run made or found current."""


def compare(args: argparse.Namespace) -> int:
    _check_entries(args.filters)
    metrics = resolve_metrics(DEFAULT_METRICS if args.metrics is None else args.metrics)
    flags: dict[str, object] = {"shipped_baselines": bool(args.filters) and not args.recompute}
    if args.baselines is not None:
        flags["baselines"] = args.baselines
    planned = [plan_set(keys | flags, metrics) for keys in overrides_of(args, args.filters)]
    for note in check_sets(planned):
        _note(note)
    choices, shown = _choices(args, planned)
    folder = args.out or Path("results/comparisons", "+".join(p.plan.layout.name for p in planned))
    _check_run(args, planned, folder)

    code, sets, made = OK, [], dict[str, str | None]()
    for each in planned:
        own_code, made = _run(args, each, first=each is planned[0], shown=each is shown)
        if own_code not in (OK, SOME_FAILED):
            return own_code
        code |= own_code
        if made.get("comparison_scores"):
            sets.append(_read(each, made, list(metrics)))
        else:
            _note(f"this run made no scores for {each.plan.set_name}.")
    if not any(len(each.frame) for each in sets):
        return code

    comparison = Comparison(sets, (metric for metric, _ in metrics.values()))
    try:
        if left := save(comparison, folder, _without_failed(choices, comparison)):
            names = some(file.name for file in left)
            _note(f"{folder} also holds files of an earlier run, now out of date: {names}.")
    except InputError as error:  # a figure or image that a failed job was to give
        comparison.failures.append(str(error))
    earlier, measured = _exchange_means(comparison), list(comparison.metrics.values())
    table = comparison.tables.main(measured, earlier if args.scores_only else {})
    print(f"Means by noise level.\n\n{to_text(table)}\n")
    # The ranking comes last, where it stays on the screen.
    if len(planned) == 1 and not args.scores_only:
        own = plugins(planned[0].plan) if args.filters else []
        if len(own) <= 1:
            _print_ranking(planned[0].plan, next(iter(own), None), made, sets[0].about["folder"])
    page = "" if args.scores_only else "; its report.html has the tables for a paper"
    print(f"The comparison is in {folder}{page}")
    for cause in comparison.failures:
        print(f"error: {cause}", file=sys.stderr)
    return SOME_FAILED if comparison.failures else code


def _check_entries(entries: list[str]) -> None:
    for entry in entries:
        is_own = expand_home(entry).is_dir() or entry in installed_filters()
        if entry in built_in_filters() and (entry in reserved_names() or not is_own):
            raise InputError(f"{entry} is built in; name it after --baselines")
        if split_name(entry)[0].endswith(".py") or expand_home(entry).is_dir():
            continue
        if entry not in (installed := installed_filters()):
            hint = suggest(entry, installed) if installed else "check the path"
            raise InputError(
                f"{entry} is no .py file, folder of results or installed filter; {hint}"
            )


def _choices(args: argparse.Namespace, planned: list[PlannedSet]) -> tuple[Choices, PlannedSet]:
    """Check the flags that name methods and images. Return them, and the set of the figures."""
    by_name = {each.plan.set_name: each for each in planned}
    cells = {
        name: (each.scope.images, {noise.name: noise.label for noise in each.scope.noises})
        for name, each in by_name.items()
    }
    name, image, noise = find_cell(cells, args.panel_image, args.panel_noise)
    shown, methods = by_name[name], by_name[name].scope.settings
    in_panels = [known_method(m, methods, "--panel-methods") for m in args.panel_methods or ()]
    shown.overrides["comparison"] |= {"image": image, "noise": noise, "methods": in_panels}
    if args.panel_crop:
        crop_box(clean_image(shown.plan, image), args.panel_crop)
    curves = []
    for given in args.curve:
        method, _, parameter = given.rpartition(":")
        setting = shown.plan.settings[known_method(method or given, methods, "--curve")]
        grid = filter_of(setting).grid | setting.procedures["none"].grid
        if parameter not in (tuned := [name for name in grid if len(grid[name]) > 1]):
            hint = suggest(parameter, tuned)
            raise InputError(f"--curve {given}: give METHOD:PARAMETER, with a tuned one; {hint}")
        curves.append((setting.name, parameter))
        shown.overrides["shipped_baselines"] &= setting.basis == "user"  # they lack the search
    choices = Choices(
        against=args.against and known_method(args.against, methods, "--against"),
        save_images=args.save_images,
        scores_only=args.scores_only,
        image=args.panel_image and f"{name}/{image}",
        noise=args.panel_noise and noise,
        crop=args.panel_crop,
        methods=in_panels,
        curves=curves,
    )
    return choices, shown


def _check_run(args: argparse.Namespace, planned: list[PlannedSet], folder: Path) -> None:
    """Refuse a bad output folder, and say which flags are idle."""
    nearest = next(each for each in (folder, *folder.absolute().parents) if each.exists())
    if not (nearest.is_dir() and os.access(nearest, os.W_OK)):
        raise InputError(
            f"--out {folder}: {nearest} is no folder that can be written; name another"
        )
    if args.recompute and all(each.plan.layout.name != "paper" for each in planned):
        _note("nothing is shipped for this run, so --recompute is idle.")
    figures = args.panel_image, args.panel_noise, args.panel_crop, args.panel_methods, args.curve
    if args.scores_only and any(figures):
        _note("--scores-only draws nothing, so the flags for figures are idle.")


def _run(
    args: argparse.Namespace, planned: PlannedSet, first: bool, shown: bool
) -> tuple[int, dict[str, str | None]]:
    """Have Snakemake make a set's outputs. Return its exit code, and what it made."""
    plan, targets = planned.plan, planned.score_rules
    if args.save_images:
        targets += [f"comparison_{images_part(name)}" for name in planned.scope.settings]
    if not args.scores_only:
        targets += map(comparison_name, plugins(plan))
        targets += [] if args.filters else ["report" if plan.benchmark else "cross_paper_ranking"]
        targets += ["comparison_times"] * first + ["comparison_panel"] * shown
    # Snakemake's own options may change the config, so only the run knows what it has made.
    listing = Path(plan.layout.state, f"outputs-{os.getpid()}.json").absolute()
    try:
        code = call_snakemake(
            args, planned.overrides, args.filters, targets, args.passed_on, listing
        )
        return code, json.loads(listing.read_bytes()) if listing.exists() else {}
    finally:
        listing.unlink(missing_ok=True)


def _read(planned: PlannedSet, made: Made, metrics: list[str]) -> SetResults:
    def picture(method: str, image: str, noise: str) -> Image:
        for part in images_part(method), "panel":
            if file := made.get(f"comparison_{part}"):
                with ZipFile(file) as archive:
                    return png_decode(archive.read(member(method, image, noise)))
        raise InputError(f"the images of {method} were not made; the logs above have the cause")

    found = read_set(made, metrics, picture)
    logs = (f"{found.about['folder']}/logs/{rule}.log" for rule in planned.score_rules)
    missing = (
        log for log, rule in zip(logs, planned.score_rules, strict=True) if not made.get(rule)
    )
    found.failures += [*planned.failures, *(error_in(log) or f"see {log}" for log in missing)]
    return found


def _without_failed(choices: Choices, comparison: Comparison) -> Choices:
    if choices.against and choices.against not in comparison.labels:
        _note(f"{choices.against} failed, so nothing is tested against it.")
        choices = replace(choices, against=None)
    return replace(
        choices,
        methods=[name for name in choices.methods or () if name in comparison.labels],
        curves=[curve for curve in choices.curves if curve[0] in comparison.labels],
    )


def _exchange_means(comparison: Comparison) -> Means:
    """Store the means of the users' methods, and return those of each one's last run."""
    earlier, means = {}, comparison.tables.means(list(comparison.metrics.values()))
    for name, each in comparison.sets.items():
        file, stored = Path(each.about["folder"], "comparison-parts", "last_means.json"), {}
        with suppress(OSError, ValueError):
            stored = dict(json.loads(file.read_bytes()))
        for key in (key for key in means if key[2] == name and key[1] in each.about["users"]):
            label = digest(key, list(each.about["images"]))
            if label in stored:
                earlier[key] = stored[label]
            stored[label] = means[key]
        write_text(file, json.dumps(stored))
    return earlier


def _print_ranking(plan: Plan, own: str | None, made: Made, results: str) -> None:
    """Print the ranking of the user's `own` filter, or of the baselines, and its files."""
    study = comparison_name(own) if own else "cross_paper"
    if not (file := made.get(f"{study}_ranking")):
        return
    ranking, output = Path(file), plan.outputs[f"{study}_ranking"]
    # Snakemake's own options may have sent the run to another folder than the plan's.
    stored = Path(results, Path(output.files[-1]).relative_to(plan.layout.results))
    table = Table.from_json(stored.read_bytes()).for_readers()
    print(f"{output.title}. {output.caption}\n\n{to_text(table)}\n")
    ranks = {row.keys[1]: row.keys[0] for row in table.rows if row.keys[0]}
    if own and (label := plan.settings[own].label) in ranks:
        print(f"Your filter, {label}, ranks {ranks[label]} of {len(ranks)}.")
    figure = made.get(f"{study}_gain") or made.get(f"{study}_speed")
    figures = f", figures in {Path(figure).parent}" if figure else ""
    print(f"Tables are in {ranking.parent}{figures}")
    if page := made.get(f"{study}_report") or made.get("report"):
        print(f"The page with the pictures is {page}")


def _note(text: str) -> None:
    print(f"Note: {text}", file=sys.stderr)
