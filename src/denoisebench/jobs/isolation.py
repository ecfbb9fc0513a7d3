"""Runs a job's work on a user's filter in a process of its own, and notes what that loaded."""

import json
import multiprocessing
import sys
from collections.abc import Callable
from concurrent.futures import BrokenExecutor, ProcessPoolExecutor
from typing import Any

from denoisebench.core.atomic import write_text
from denoisebench.core.errors import InputError
from denoisebench.experiment.conditions import Setting
from denoisebench.plans.layout import slug
from denoisebench.plans.loaded import note_loaded
from denoisebench.plans.plan import Plan
from denoisebench.plugins.watching import start_watching

FORMAT = 1

Work = Callable[[Plan, Setting, str], dict[str, Any]]


def write_result(file: str, work: Work, plan: Plan, setting: Setting, part: str) -> None:
    """If a user's filter fails, the file holds the cause."""
    if setting.basis != "user":
        content = work(plan, setting, part)
    else:
        origin = setting.file or setting.filter
        with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as apart:
            try:
                content = apart.submit(_watched, work, plan, setting, part).result()
            except InputError as error:
                content = {"error": str(error) if origin in str(error) else f"{origin}: {error}"}
            except BrokenExecutor:
                content = {"error": f"{origin}: {setting.filter} crashed the Python interpreter"}
        print(content.get("error", ""), file=sys.stderr)
    write_text(file, json.dumps({"format": FORMAT} | content))


def _watched(work: Work, plan: Plan, setting: Setting, part: str) -> dict[str, Any]:
    watch = start_watching()
    try:
        return work(plan, setting, part)
    finally:
        note_loaded(plan.layout.loaded(slug(setting.name)), watch.loaded())
