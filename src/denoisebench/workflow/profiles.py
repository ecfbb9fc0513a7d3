"""What our Snakemake profiles call, to fit the site and give way to its `--profile`."""

import argparse
import os
import subprocess
from contextlib import suppress
from typing import Any

import yte
from snakemake.cli import get_profile_dir


def site_settings() -> dict[str, Any]:
    """Return the settings of the profiles that `--profile` or SNAKEMAKE_PROFILE names."""
    parser = argparse.ArgumentParser(add_help=False, allow_abbrev=False)
    parser.add_argument("--profile", action="append")
    names = parser.parse_known_args()[0].profile or [os.environ.get("SNAKEMAKE_PROFILE")]
    settings: dict[str, Any] = {}
    for name in names:
        if name and name != "none" and (found := get_profile_dir(name)):
            text = found[1].read_text("utf-8")
            if __name__ not in text:  # a copy of ours would ask for itself
                settings |= yte.process_yaml(text, require_use_yte=True)
    return settings


def status_command() -> str | None:
    """Return "squeue" if Slurm keeps no accounts, since Snakemake would ask `sacct` forever."""
    with suppress(OSError, subprocess.TimeoutExpired):
        answer = subprocess.run(["sacct", "--noheader", "-X"], capture_output=True, timeout=10)
        if b"accounting storage is disabled" in answer.stderr:
            return "squeue"
    return None


def with_site_resources(**ours: object) -> list[str]:
    """Return our default resources with the site's, such as its account, on top."""
    site = site_settings().get("default-resources") or []
    pairs = site.items() if isinstance(site, dict) else (each.split("=", 1) for each in site)
    return [f"{name}={value}" for name, value in (ours | dict(pairs)).items()]
