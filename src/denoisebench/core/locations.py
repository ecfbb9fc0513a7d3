"""Where the package, its Snakefile and its cache are."""

import os
from pathlib import Path

from platformdirs import user_cache_path

PACKAGE = Path(__file__).resolve().parents[1]


def pipeline_folder() -> Path:
    """Return the folder of the Snakefile, configs and examples, in a wheel or in a checkout."""
    packed = PACKAGE / "pipeline"
    return packed if (packed / "Snakefile").is_file() else PACKAGE.parents[1]


def cache_folder() -> Path:
    """Return the folder that keeps downloaded images and compiled kernels between runs."""
    return Path(os.environ.get("DENOISEBENCH_CACHE") or user_cache_path("denoisebench"))
