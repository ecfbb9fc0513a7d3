"""`denoisebench compare`: a user's filter against the baselines."""

import argparse
import re
import sys
from pathlib import Path

from denoisebench.cli.calling import call_snakemake
from denoisebench.cli.pipeline import add_options, overrides_of
from denoisebench.cli.status import OK, SOME_FAILED
from denoisebench.core.errors import InputError


def add_parser(commands: argparse._SubParsersAction) -> None:
    parser = commands.add_parser(
        "compare",
        help="rank your own filter among the baselines",
        description="Tune your filter on the main cells and rank it. Baseline results are reused, "
        "and computed if missing. Words after `--` go to Snakemake.",
        epilog="Exit codes: 0 done, 1 the filter failed, 2 a bad file, name or config.",
    )
    parser.add_argument(
        "filters",
        metavar="FILTER",
        nargs="+",
        help="a .py file, or the name of an installed filter",
    )
    add_options(parser)


def run(args: argparse.Namespace) -> int:
    from denoisebench.filters.registry import built_in_filters, find_filter
    from denoisebench.studies.benchmark.outputs import comparison_name
    from denoisebench.workflow.planning import load_config, make_plan

    if taken := [name for name in args.filters if name in built_in_filters()]:
        raise InputError(
            f"{taken[0]} is built in; rank it with `denoisebench run cross_paper_ranking`"
        )
    # Imported here first, so that a slip shows at once rather than after the baseline's sweeps.
    studies = list(dict.fromkeys(comparison_name(find_filter(each).name) for each in args.filters))
    overrides = overrides_of(args, args.filters)
    if code := call_snakemake(args, overrides, args.filters, studies, args.passed_on, terse=True):
        return code

    plan = make_plan(load_config(overrides), may_download=False)
    for study in studies:
        ranking, gain = (
            Path(plan.outputs[f"{study}_{name}"].files[0]) for name in ("ranking", "gain")
        )
        if not ranking.is_file():
            print(f"{ranking} was not made", file=sys.stderr)
            return SOME_FAILED
        print(_without_markup(ranking.read_text(encoding="utf-8")))
        print(f"Tables are in {ranking.parent}, figures in {gain.parent}")
    return OK


def _without_markup(markdown: str) -> str:
    """Drop bold and escapes from a Markdown table, keeping its columns aligned."""
    return re.sub(r"\\(.)", r" \1", re.sub(r"\*\*([^*\\]+)\*\*", r"    \1", markdown))
