"""`denoisebench compare`: a user's filter against the baselines."""

import argparse
import json
import os
import re
import sys
from pathlib import Path
from typing import TYPE_CHECKING

from denoisebench.cli.pipeline.calling import call_snakemake
from denoisebench.cli.pipeline.options import add_options, overrides_of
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
    # Snakemake's own options may change the config, so only the run knows what it has made.
    listing = Path(plan.layout.state, f"outputs-{os.getpid()}.json").absolute()
    try:
        code = call_snakemake(args, overrides, args.filters, targets, args.passed_on, listing)
        made = json.loads(listing.read_bytes()) if listing.exists() else {}
    finally:
        listing.unlink(missing_ok=True)
    for study in [] if code else studies or ["cross_paper"]:
        _print_ranking(study, made)
    return code


def _print_ranking(study: str, made: dict[str, str | None]) -> None:
    """Print a ranking if it is in `made`, the outputs that the run made or found current."""
    if not (ranking := made.get(f"{study}_ranking")):
        print(f"Note: this run did not make {study}_ranking.", file=sys.stderr)
        return
    print(_without_markup(Path(ranking).read_text(encoding="utf-8")))
    figure = made.get(f"{study}_gain") or made.get(f"{study}_speed")
    figures = f", figures in {Path(figure).parent}" if figure else ""
    print(f"Tables are in {Path(ranking).parent}{figures}")
    if page := made.get(f"{study}_report") or made.get("report"):
        print(f"The page with the pictures is {page}")


def _load(entry: str) -> tuple[str, "Filter | None"]:
    """Return its name, and the filter unless it is a folder. A slip shows before any job."""
    from denoisebench.filters.registry import built_in_filters, find_filter
    from denoisebench.images.folders import expand_home
    from denoisebench.plugins.loading import installed_filters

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
