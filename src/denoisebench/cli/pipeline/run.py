"""`denoisebench run`: the pipeline, from any folder."""

import argparse
from importlib.util import find_spec

from denoisebench.cli.pipeline.calling import call_snakemake
from denoisebench.cli.pipeline.options import add_options, overrides_of
from denoisebench.core.errors import InputError
from denoisebench.core.locations import pipeline_folder


def add_parser(commands: argparse._SubParsersAction) -> None:
    parser = commands.add_parser(
        "run",
        help="reproduce the papers' tables and figures",
        description="Run the pipeline into ./results and ./figures. Words after `--` go to "
        "Snakemake, as in `denoisebench run -- --dry-run`.",
        epilog="Exit codes: 0 done, 1 a job failed, 2 a bad config.",
    )
    parser.add_argument(
        "targets", metavar="TARGET", nargs="*", help="a rule's name or a file (default: everything)"
    )
    add_options(parser)
    parser.add_argument(
        "--plugin",
        metavar="FILTER",
        action="append",
        default=[],
        help="add your own filter: a .py file, an installed one, or a folder of results",
    )
    parser.add_argument("--slurm", action="store_true", help="submit the jobs to a Slurm cluster")


def run(args: argparse.Namespace) -> int:
    options = args.passed_on
    if args.slurm:
        if not find_spec("snakemake_executor_plugin_slurm"):
            raise InputError("--slurm needs a plug-in: pip install snakemake-executor-plugin-slurm")
        options = [
            "--workflow-profile",
            str(pipeline_folder() / "workflow/profiles/slurm"),
            *options,
        ]
    overrides, *further = overrides_of(args, args.plugin)
    if further:
        raise InputError("`run` takes one set; give --images once, and run again for the next")
    return call_snakemake(args, overrides, args.plugin, args.targets, options)
