"""What `run`, `compare` and `export` share: their options."""

import argparse
from pathlib import Path
from typing import Any

from denoisebench.core.errors import InputError

SHIPPED_CONFIGS = ("quick", "closest", "gaussian", "real_noise")


def add_set_options(parser: argparse.ArgumentParser) -> None:
    """Add the options that decide the noisy images."""
    parser.add_argument(
        "--images",
        metavar="SET",
        action="append",
        help="a folder or glob of your own clean images; paper or bundled; or a public set, which "
        "is downloaded: kodak24, mcmaster, cbsd68, bsd68, set12, and the real pairs cc15 and "
        "polyu. `compare` and `export` take it several times",
    )
    parser.add_argument(
        "--noisy", metavar="DIR", help="really noisy twins of your images, matched by name"
    )
    parser.add_argument(
        "--configfile",
        metavar="FILE",
        action="append",
        default=[],
        help=f"overrides ./config.yaml and the defaults; a file, or {', '.join(SHIPPED_CONFIGS)}",
    )


def add_options(parser: argparse.ArgumentParser) -> None:
    add_set_options(parser)
    parser.add_argument("--name", help="your set's name in results/; by default the folder's")
    parser.add_argument(
        "--tune-on",
        metavar="WHAT",
        help="each_image, against its own clean version; or others (the default on public sets "
        "and real pairs), other_half, a set's name or a folder",
    )
    parser.add_argument("--cores", help="how many to use (default: all, or the profile's)")


def overrides_of(args: argparse.Namespace, plugins: list[str]) -> list[dict[str, Any]]:
    """Return the config files and flags as one mapping per image set, with `plugins` added."""
    from denoisebench.plans.config_files import merge, read_named_config
    from denoisebench.workflow.planning import load_config

    overrides: dict[str, Any] = {}
    for name in args.configfile:
        if "=" in name and not Path(name).exists():  # argparse takes --config for --configfile
            raise InputError(
                f"{name}: no such config file; for one key, end `run` with `-- --config {name}`"
            )
        overrides = merge(overrides, read_named_config(name))
    keys = {"noisy": "noisy", "set_name": "name", "tune_on": "tune_on"}
    flags = {key: getattr(args, flag, None) for key, flag in keys.items()}
    overrides |= {key: value for key, value in flags.items() if value is not None}
    if plugins:
        overrides["plugins"] = [*load_config(overrides).plugins, *plugins]
    sets = list(dict.fromkeys(args.images or ()))
    if len(sets) > 1 and (flags["noisy"] or flags["set_name"]):
        raise InputError("--noisy and --name go with one set; give --images once")
    return [overrides | {"images": name} for name in sets] or [overrides]
