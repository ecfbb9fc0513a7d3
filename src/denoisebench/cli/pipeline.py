"""What `run` and `compare` share: their options, and the call of Snakemake."""

import argparse
import json
import os
import shlex
import subprocess
import sys
from pathlib import Path
from typing import Any

from denoisebench.core.atomic import write_text
from denoisebench.core.fingerprint import digest
from denoisebench.core.resources import pipeline_folder

SHIPPED_CONFIGS = ("quick", "closest")


def add_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--images", metavar="DIR", help="a folder or glob of your own images; or paper, or bundled"
    )
    parser.add_argument("--name", help="your set's name in results/; by default the folder's")
    parser.add_argument(
        "--configfile",
        metavar="FILE",
        action="append",
        default=[],
        help="overrides ./config.yaml and the defaults; a file, or `quick` or `closest`",
    )
    parser.add_argument("--cores", default="all", help="how many to use (default: all)")


def overrides_of(args: argparse.Namespace, plugins: list[str]) -> dict[str, Any]:
    """The config files and flags as one mapping. `plugins` join those of the config."""
    from denoisebench.experiment.config_files import merge, read_config_file
    from denoisebench.workflow.planning import load_config

    overrides: dict[str, Any] = {}
    for name in args.configfile:
        shipped = name in SHIPPED_CONFIGS and not Path(name).is_file()
        file = pipeline_folder() / "configs" / f"{name}.yaml" if shipped else Path(name)
        overrides = merge(overrides, read_config_file(file))
    flags = {"images": args.images, "set_name": args.name}
    overrides |= {key: value for key, value in flags.items() if value is not None}
    if plugins:
        overrides["plugins"] = [*load_config(overrides).plugins, *plugins]
    return overrides


def call_snakemake(
    args: argparse.Namespace,
    overrides: dict[str, Any],
    plugins: list[str],
    targets: list[str],
    options: list[str],
) -> int:
    """Overrides travel in a file, since Snakemake reads only UTF-8 and `--config` loses types."""
    file = Path(".snakemake", "denoisebench", f"config-{digest(repr(overrides))}.json")
    write_text(file, json.dumps(overrides, default=str, ensure_ascii=False))
    flags = {"--images": [args.images], "--name": [args.name], "--configfile": args.configfile}
    flags["--plugin"] = plugins
    repeated = [word for flag, values in flags.items() for v in values if v for word in (flag, v)]
    command = [sys.executable, "-m", "snakemake", *targets, "--configfile", str(file)]
    command += [
        "--snakefile",
        str(pipeline_folder() / "Snakefile"),
        "--cores",
        args.cores,
        *options,
    ]
    environment = os.environ | {"DENOISEBENCH_RUN_OPTIONS": shlex.join(repeated)}
    return subprocess.run(command, env=environment, check=False).returncode
