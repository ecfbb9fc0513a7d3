"""What a run was made from: code, packages, images and seeds."""

import hashlib
import subprocess
from typing import Any

from denoisebench.core.locations import pipeline_folder
from denoisebench.experiment.corruption import noise_seed
from denoisebench.jobs.results import Results
from denoisebench.jobs.stamps import Stamp
from denoisebench.plans.plan import Plan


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
    return {"commit": _commit(), "versions": _versions(plan), "images": images, "seeds": seeds}


def _versions(plan: Plan) -> dict[str, str]:
    """Return the versions that made the sweeps, which need not be those installed now."""
    found: dict[str, set[str]] = {}
    for each in plan.readings.values():
        for setting, batch in each.sweeps():
            stamp = Stamp.at(each.layout.stamp(f"sweeps/{setting}/{batch}"))
            for name, version in stamp.versions.items():
                found.setdefault(name, set()).add(version)
    return {name: " and ".join(sorted(versions)) for name, versions in found.items()}


def _commit() -> str:
    if not (pipeline_folder() / ".git").exists():
        return "none: not run from a git checkout"
    command = ["git", "describe", "--always", "--abbrev=40", "--dirty= (with local changes)"]
    try:
        return subprocess.check_output(command, cwd=pipeline_folder(), text=True).strip()
    except (OSError, subprocess.CalledProcessError):
        return "unknown: git did not answer"
