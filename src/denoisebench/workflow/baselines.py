"""Whether a comparison can take its baselines from the package, and what the package ships."""

import json
from dataclasses import replace

from denoisebench.core.atomic import write_text
from denoisebench.core.fingerprint import digest, file_digest
from denoisebench.datasets.originals import ORIGINALS
from denoisebench.jobs.results import Results
from denoisebench.jobs.shipped import FILE, TIMING, shipped
from denoisebench.plans.plan import Plan, Scope
from denoisebench.studies.study import plugins
from denoisebench.workflow.graph import Graph, all_current

_KEPT = ("p", "params", "psnr", "mae", "ssim", "told", "edges", "repeats", "axes")


def choose_baselines(graph: Graph) -> list[str]:
    """Set the plan's `shipped`, and return what to tell the user.

    Results that were computed here come first, since their times are of this machine.
    """
    plan = graph.plan
    if plan.layout.name != "paper" or all_current(graph.results_of(_baselines(plan))):
        return []
    plan.shipped = _inputs(plan).items() <= shipped().get("inputs", {}).items()
    if plan.shipped:
        return [
            "The baselines are the results shipped with the package, whose inputs match this "
            "run's; --recompute computes them here."
        ]
    return [
        "No shipped baselines match this run's code, config and images, so they are computed here."
    ]


def ship(plan: Plan) -> None:
    """Write the baselines' results into the package."""
    results = Results(plan, [_baselines(plan)])
    records = [
        {"setting": setting, "image": image, "noise": noise.name}
        | {name: value for name, value in record.items() if name in _KEPT}
        for (setting, image, noise), record in sorted(results.records.items())
    ]
    content = {
        "inputs": _inputs(plan),
        "timing": results.rows(TIMING),
        "records": records,
    }
    a_row_per_line = json.dumps(content, separators=(",", ":")).replace("},{", "},\n{")
    write_text(FILE, a_row_per_line + "\n")


def _baselines(plan: Plan) -> Scope:
    [scope] = plan.outputs["cross_paper_ranking"].scopes
    return replace(scope, settings=tuple(s for s in scope.settings if s not in plugins(plan)))


def _inputs(plan: Plan) -> dict[str, str]:
    """Return a hash of all that each baseline's numbers follow from."""
    scope, images = _baselines(plan), plan.images
    pixels = {
        # One of the papers' images is the same in whatever format it came.
        name: file_digest(images.files[name])
        if name in images.other_versions
        else ORIGINALS[name].pixel_hash
        for name in scope.images
    }
    chosen = (plan.settings[name] for name in scope.settings)
    conditions = scope.noises, plan.protocol, plan.crops, plan.peak, bool(plan.training)
    return {s.name: digest(pixels, conditions, s.filter, s.procedures, s.code) for s in chosen}
