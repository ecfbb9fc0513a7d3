"""The work behind each kind of rule."""

import sys
from importlib import import_module
from pathlib import Path

from denoisebench.core.errors import InputError
from denoisebench.jobs.stamps import write_stamp
from denoisebench.plans.plan import Plan

JOBS = {
    "clean": ("denoisebench.jobs.images", "write_clean"),
    "noisy": ("denoisebench.jobs.images", "write_noisy"),
    "tuning": ("denoisebench.jobs.joint_tuning", "write_tuning"),
    "sweep": ("denoisebench.jobs.sweeps", "write_sweep"),
    "output": ("denoisebench.render.making", "write_output"),
    "reference": ("denoisebench.workflow.reference", "refresh"),
    "verify": ("denoisebench.workflow.reference", "verify"),
}


def do_job(
    plan_file: str, kind: str, reading: str = "", stamp: str = "", inputs: str = "", *arguments: str
) -> int:
    module, function = JOBS[kind]
    plan = Plan.load(plan_file)
    if stamp:  # a job that is killed must not leave the old stamp on its new result
        Path(stamp).unlink(missing_ok=True)
    try:
        getattr(import_module(module), function)(plan.readings.get(reading, plan), *arguments)
    except InputError as error:
        print(f"error: {error}", file=sys.stderr)
        return 1
    if stamp:
        write_stamp(stamp, inputs, plan.versions)
    return 0
