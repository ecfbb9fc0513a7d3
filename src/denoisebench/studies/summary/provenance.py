"""What a run was made from: code, packages, images and seeds."""

import hashlib
import platform
import subprocess
from importlib.metadata import version
from typing import Any

from denoisebench.core.resources import pipeline_folder
from denoisebench.experiment.corruption import noise_seed
from denoisebench.experiment.results import Results

_PACKAGES = (
    "denoisebench",
    "snakemake",
    "numpy",
    "numba",
    "llvmlite",
    "scikit-image",
    "matplotlib",
)


def provenance(results: Results) -> dict[str, Any]:
    plan, images, seeds = results.plan, [], []
    cells = sorted({key[1:] for key in results.records})
    for name in dict.fromkeys(image for image, _ in cells):
        clean = results.clean(name)
        size = "x".join(map(str, (clean.shape[1], clean.shape[0], *clean.shape[2:])))
        images.append((results.title(name), size, hashlib.sha256(clean.tobytes()).hexdigest()))
    for image, noise in cells:
        repeats = range(plan.protocol.further_seeds + 1)
        numbers = [noise_seed(plan.protocol.seed, image, noise, repeat) for repeat in repeats]
        seeds.append((image, noise.name, " ".join(map(str, numbers))))
    versions = {"Python": platform.python_version()} | {name: version(name) for name in _PACKAGES}
    return {"commit": _commit(), "versions": versions, "images": images, "seeds": seeds}


def _commit() -> str:
    if not (pipeline_folder() / ".git").exists():
        return "none: not run from a git checkout"
    command = ["git", "describe", "--always", "--abbrev=40", "--dirty= (with local changes)"]
    try:
        return subprocess.check_output(command, cwd=pipeline_folder(), text=True).strip()
    except (OSError, subprocess.CalledProcessError):
        return "unknown: git did not answer"
