"""`denoisebench compare`: a user's filter against the baselines."""

import argparse
import re
import sys
from pathlib import Path
from typing import TYPE_CHECKING

from denoisebench.cli.pipeline.calling import call_snakemake
from denoisebench.cli.pipeline.options import add_options, overrides_of
from denoisebench.cli.status import OK, SOME_FAILED
from denoisebench.core.errors import InputError, suggest

if TYPE_CHECKING:
    from denoisebench.plugins.declaration import Filter


def add_parser(commands: argparse._SubParsersAction) -> None:
    parser = commands.add_parser(
        "compare",
        help="rank your own filter among the baselines",
        description="Tune your filter on the main cells and rank it. Baseline results are reused, "
        "taken from the package, or else computed. Words after `--` go to Snakemake.",
        epilog="Exit codes: 0 done, 1 the filter failed, 2 a bad file, name or config.",
    )
    parser.add_argument(
        "filters",
        metavar="FILTER",
        nargs="*",
        help="a .py file, the name of an installed filter, or a folder of results made from "
        "`denoisebench export`; without any, the baselines are ranked",
    )
    add_options(parser)
    parser.add_argument(
        "--recompute",
        action="store_true",
        help="compute the baselines here, though the package ships their results",
    )


def run(args: argparse.Namespace) -> int:
    from denoisebench.experiment.cells import informed
    from denoisebench.jobs.exchange import check_results
    from denoisebench.studies.benchmark.outputs import comparison_name, ranking_scope
    from denoisebench.workflow.planning import load_config, make_plan

    loaded = dict(map(_load, args.filters))
    names = list(loaded)
    overrides = overrides_of(args, args.filters)
    overrides["shipped_baselines"] = bool(names) and not args.recompute
    config = load_config(overrides)
    plan = make_plan(config)
    if args.recompute and plan.layout.name != "paper":
        print("Note: nothing is shipped for this run, so --recompute is idle.", file=sys.stderr)
    scope = ranking_scope(plan, config)
    for name, declared in loaded.items():
        setting, noise = plan.settings[name], scope.noises[0]
        if declared:
            informed(declared, setting.procedures[noise.impulses], noise, noise.p)
        elif unused := check_results(plan, Path(str(setting.file)), scope.cells):
            print(
                f"Note: {len(unused)} files, such as {unused[0]}, are not of this run.",
                file=sys.stderr,
            )
    studies = list(map(comparison_name, names))
    targets = studies or ["report" if plan.benchmark else "cross_paper_ranking"]
    if code := call_snakemake(args, overrides, args.filters, targets, args.passed_on, terse=True):
        return code

    for study in studies or ["cross_paper"]:
        ranking = Path(plan.outputs[f"{study}_ranking"].files[0])
        if not ranking.is_file():
            print(f"{ranking} was not made", file=sys.stderr)
            return SOME_FAILED
        print(_without_markup(ranking.read_text(encoding="utf-8")))
        figure = plan.outputs[f"{study}_gain" if studies else "cross_paper_speed"].files[0]
        print(f"Tables are in {ranking.parent}, figures in {Path(figure).parent}")
        if studies or plan.benchmark:
            page = plan.outputs[f"{study}_report" if studies else "report"]
            print(f"The page with the pictures is {page.files[0]}")
    return OK


def _load(entry: str) -> tuple[str, "Filter | None"]:
    """Its name, and the filter unless it is a folder. A slip then shows before any sweep."""
    from denoisebench.filters.registry import built_in_filters, find_filter, installed_filters
    from denoisebench.images.folders import expand_home

    if entry in built_in_filters():
        raise InputError(f"{entry} is built in; `denoisebench compare` alone ranks the baselines")
    if expand_home(entry).is_dir() and entry not in installed_filters():
        return expand_home(entry).resolve().name, None
    if not entry.endswith(".py") and entry not in installed_filters():
        hint = suggest(entry, installed_filters()) if installed_filters() else "check the path"
        raise InputError(f"{entry} is no .py file, folder of results or installed filter; {hint}")
    declared = find_filter(entry)
    return declared.name, declared


def _without_markup(markdown: str) -> str:
    """Drop bold and escapes from a Markdown table, keeping its columns aligned."""
    return re.sub(r"\\(.)", r" \1", re.sub(r"\*\*([^*\\]+)\*\*", r"    \1", markdown))
