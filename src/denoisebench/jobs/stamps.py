"""What made a result. It is stored with the results, so it travels wherever they are copied."""

import json
import platform
from pathlib import Path
from typing import Any

from denoisebench.core.atomic import write_text

_LIBRARIES = (
    "denoisebench",
    "snakemake",
    "numpy",
    "scipy",
    "numba",
    "llvmlite",
    "scikit-image",
    "matplotlib",
)


def library_versions() -> dict[str, str]:
    from importlib.metadata import version

    return {"Python": platform.python_version()} | {name: version(name) for name in _LIBRARIES}


def write_stamp(file: str, inputs: str, versions: dict[str, str]) -> None:
    """`inputs` is the hash of all that the result depends on."""
    write_text(file, json.dumps({"inputs": inputs, "versions": versions}))


def read_stamp(file: str | Path) -> dict[str, Any]:
    """Empty for a result without a readable stamp, which therefore counts as stale."""
    try:
        stamp = json.loads(Path(file).read_bytes())
    except (OSError, ValueError):
        return {}
    return stamp if isinstance(stamp, dict) else {}
