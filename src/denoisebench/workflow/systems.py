"""Where the pipeline cannot run, said in one line before Snakemake fails in its own words."""

import sys
from typing import Any

from denoisebench.core.errors import InputError


def refuse_windows() -> None:
    if sys.platform == "win32":
        raise InputError(
            "the pipeline's rules need bash; on Windows run it inside WSL (`wsl --install`). "
            "`denoise`, `score` and the library work without it"
        )


def check_system(workflow: Any) -> None:
    """For the Snakefile, which passes its `workflow`."""
    methods = getattr(getattr(workflow, "deployment_settings", None), "deployment_method", ())
    try:
        refuse_windows()
        if any("conda" in str(method).lower() for method in methods):
            raise InputError(
                "jobs run in the Python that runs Snakemake, so leave out --use-conda; "
                "`conda env create --file environment.yml` makes an environment for both"
            )
    except InputError as error:
        print(f"error: {error}", file=sys.stderr)
        sys.exit(2)
