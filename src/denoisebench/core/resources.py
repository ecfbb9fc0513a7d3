"""Finds the package's own parts: the Snakefile, configs and examples, and code by name."""

from importlib import import_module
from pathlib import Path
from typing import Any

PACKAGE = Path(__file__).resolve().parents[1]


def pipeline_folder() -> Path:
    """Inside the package if it came from a wheel, else the root of the checkout."""
    packed = PACKAGE / "pipeline"
    return packed if (packed / "Snakefile").is_file() else PACKAGE.parents[1]


def load(name: str) -> Any:
    """What `module:member` names in the package."""
    module, member = name.split(":")
    return getattr(import_module(f"denoisebench.{module}"), member)
