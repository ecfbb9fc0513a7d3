"""What `run` and `compare` share: their options."""

import argparse
from pathlib import Path
from typing import Any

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
    parser.add_argument("--cores", help="how many to use (default: all, or the profile's)")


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
