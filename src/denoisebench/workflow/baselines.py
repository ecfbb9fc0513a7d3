"""Whether a comparison can take its baselines from the package, and what the package ships."""

import json
from dataclasses import replace
from pathlib import Path

from denoisebench.core.atomic import write_text
from denoisebench.core.fingerprint import digest
from denoisebench.jobs.shipped import FILE, TIMING, shipped
from denoisebench.plans.plan import Plan, Scope
from denoisebench.workflow.graph import Graph

_KEPT = ("params", "psnr", "mae", "ssim", "told", "edges", "repeats", "axes")


def choose_baselines(graph: Graph) -> list[str]:
    """Sets the plan's `shipped`, and returns what to tell the user.

    Results that were computed here come first, since their times are of this machine.
    """
    plan = graph.plan
    if plan.layout.name != "paper":
        return []
    jobs = graph.sweeps_of(_baselines(plan))
    if all(graph.is_stamped(job) and Path(job.file).is_file() for job in jobs):
        return []
    plan.shipped = shipped().get("inputs") == _inputs(graph)
    if plan.shipped:
        return [
            "The baselines are the results shipped with the package, whose inputs match this "
            "run's; --recompute computes them here."
        ]
    return [
        "No shipped baselines match this run's code, config and images, so they are computed here."
    ]


def ship(plan: Plan) -> None:
    from denoisebench.jobs.results import Results

    results = Results(plan, [_baselines(plan)])
    records = [
        {"setting": setting, "image": image, "noise": noise.name}
        | {name: value for name, value in record.items() if name in _KEPT}
        for (setting, image, noise), record in sorted(results.records.items())
    ]
    content = {
        "inputs": _inputs(Graph(plan, {})),
        "timing": results.rows(TIMING),
        "records": records,
    }
    a_row_per_line = json.dumps(content, separators=(",", ":")).replace("},{", "},\n{")
    write_text(FILE, a_row_per_line + "\n")


def _baselines(plan: Plan) -> Scope:
    [scope] = plan.outputs["cross_paper_ranking"].scopes
    return replace(scope, settings=plan.outputs[TIMING].scopes[0].settings)


def _inputs(graph: Graph) -> str:
    return digest(sorted((job.name, job.hash) for job in graph.sweeps_of(_baselines(graph.plan))))
