"""The call of Snakemake behind `run` and `compare`."""

import argparse
import json
import os
import shlex
import signal
import subprocess
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from denoisebench.core.atomic import write_text
from denoisebench.core.errors import refuse_windows
from denoisebench.core.fingerprint import digest
from denoisebench.core.locations import pipeline_folder

_REPEATED_FLAGS = ("images", "noisy", "tune_on", "name", "configfile")
"""Those that decide a result, and so belong in the command that rebuilds it."""
TIDYING_SECONDS = 15
"""How long Snakemake may take to stop, and to cancel the jobs that it has submitted."""
PARENT_VARIABLE = "DENOISEBENCH_PARENT"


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
    command = [sys.executable, "-P", "-m", "denoisebench.cli.launch", *targets]
    command += ["--configfile", str(file), "--snakefile", str(pipeline_folder() / "Snakefile")]
    if args.cores:
        command += ["--cores", args.cores]
    if listing and not on_terminal():
        command += ["--quiet", "rules", "host", "reason"]
    environment = os.environ | {"DENOISEBENCH_RUN_OPTIONS": _repeated(args, overrides, plugins)}
    environment["DENOISEBENCH_LIST_OUTPUTS"] = str(listing or "")
    environment[PARENT_VARIABLE] = str(os.getpid())
    with _exit_on_signals(), subprocess.Popen([*command, *options], env=environment) as snakemake:
        try:
            return snakemake.wait()
        except (KeyboardInterrupt, SystemExit):
            snakemake.send_signal(signal.SIGUSR1)  # see launch.py
            with suppress(subprocess.TimeoutExpired):
                snakemake.wait(TIDYING_SECONDS)
            raise
        finally:
            snakemake.kill()


@contextmanager
def _exit_on_signals() -> Iterator[None]:
    """Turn SIGTERM and SIGHUP into SystemExit, unless they are ignored, as under `nohup`."""
    in_main = threading.current_thread() is threading.main_thread()
    fatal = [
        number
        for number in (signal.SIGTERM, signal.SIGHUP)
        if in_main and signal.getsignal(number) == signal.SIG_DFL
    ]
    for number in fatal:
        signal.signal(number, lambda number, _: sys.exit(128 + number))
    try:
        yield
    finally:
        for number in fatal:
            signal.signal(number, signal.SIG_DFL)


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
