"""The call of Snakemake behind `run` and `compare`."""

import argparse
import json
import os
import shlex
import subprocess
import sys
from contextlib import suppress
from itertools import pairwise
from pathlib import Path
from typing import Any

from denoisebench.core.atomic import write_text
from denoisebench.core.errors import refuse_windows
from denoisebench.core.fingerprint import digest
from denoisebench.core.locations import pipeline_folder

_REPEATED_FLAGS = ("images", "noisy", "tune_on", "name", "configfile")
"""Those that decide a result, and so belong in the command that rebuilds it."""
_TIDYING_SECONDS = 15


def call_snakemake(
    args: argparse.Namespace,
    overrides: dict[str, Any],
    plugins: list[str],
    targets: list[str],
    options: list[str],
    listing: Path | None = None,
) -> int:
    """Run Snakemake and return its exit code.

    With a `listing`, the run names its outputs in that file, and prints no lines about jobs.
    Overrides travel in a file, since Snakemake reads only UTF-8 and `--config` loses types.
    """
    refuse_windows()
    file = Path(".snakemake", "denoisebench", f"config-{digest(repr(overrides))}.json")
    write_text(file, json.dumps(overrides, default=str, ensure_ascii=False))
    command = [sys.executable, "-m", "denoisebench.cli.launch", *targets]
    command += ["--configfile", str(file), "--snakefile", str(pipeline_folder() / "Snakefile")]
    if args.cores or not _profile_sets_cores(options):
        command += ["--cores", args.cores or "all"]
    if listing and not on_terminal():
        command += ["--quiet", "rules", "host", "reason"]
    environment = os.environ | {"DENOISEBENCH_RUN_OPTIONS": _repeated(args, overrides, plugins)}
    environment["DENOISEBENCH_LIST_OUTPUTS"] = str(listing or "")
    with subprocess.Popen([*command, *options], env=environment) as snakemake:
        try:
            return snakemake.wait()
        except KeyboardInterrupt:
            # Snakemake got the Ctrl-C too, and is cancelling the jobs that it has submitted.
            with suppress(subprocess.TimeoutExpired):
                snakemake.wait(_TIDYING_SECONDS)
            raise
        finally:
            snakemake.kill()


def on_terminal() -> bool:
    return sys.stderr.isatty() and os.environ.get("TERM") != "dumb"


def _repeated(args: argparse.Namespace, overrides: dict[str, Any], plugins: list[str]) -> str:
    flags = {flag: getattr(args, flag, None) for flag in _REPEATED_FLAGS} | {"plugin": plugins}
    flags["images"] = args.images and overrides["images"]
    arguments = []
    for flag, given in flags.items():
        for value in filter(None, given if isinstance(given, list) else [given]):
            arguments += [f"--{flag.replace('_', '-')}", value]
    if getattr(args, "baselines", None) is not None:
        arguments += ["--", "--config", f"baselines={json.dumps(args.baselines)}"]
    return shlex.join(arguments)


def _profile_sets_cores(options: list[str]) -> bool:
    """Whether the user's profile sets the cores, which our `--cores` would then override."""
    arguments = [part for option in options for part in option.split("=", 1)]
    names = [name for flag, name in pairwise(arguments) if flag == "--workflow-profile"]
    if not names:
        return False
    files = [
        file
        for place in (Path(names[-1]), Path("profiles", names[-1]))
        for file in (place, *place.glob("*.yaml"))
        if file.is_file()
    ]
    lines = (line for file in files for line in file.read_bytes().splitlines())
    return any(line.startswith((b"cores:", b"executor:")) for line in lines)
