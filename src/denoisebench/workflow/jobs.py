"""What the Snakemake rules call: `python -m denoisebench.workflow.jobs PLAN JOB [ARGUMENT ...]`."""

import gc
import sys
from importlib import import_module

from denoisebench.core.errors import InputError
from denoisebench.experiment.plan import Plan

JOBS = {
    "clean": ("denoisebench.experiment.preparation", "write_clean"),
    "noisy": ("denoisebench.experiment.preparation", "write_noisy"),
    "sweep": ("denoisebench.experiment.sweeps", "write_sweep"),
    "output": ("denoisebench.render.making", "write_output"),
    "reference": ("denoisebench.workflow.reference", "refresh"),
    "verify": ("denoisebench.workflow.reference", "verify"),
}


def main(plan_file: str, job: str, *arguments: str) -> int:
    module, function = JOBS[job]
    try:
        getattr(import_module(module), function)(Plan.load(plan_file), *arguments)
    except InputError as error:
        print(f"error: {error}", file=sys.stderr)
        return 1
    return 0


if __name__ == "__main__":
    # A job is short and mostly imports, in which the collector finds nothing to free.
    gc.set_threshold(100_000)
    code = main(*sys.argv[1:])
    gc.freeze()
    sys.exit(code)
