"""The list of studies, and every output of a run."""

from denoisebench.core.resources import load
from denoisebench.plans.config import Config
from denoisebench.plans.plan import Output, Plan
from denoisebench.studies.study import Outputs, Study
from denoisebench.studies.summary.outputs import summarise

_LISTED = (
    "bilateral.outputs:IMPROVED_BILATERAL",
    "bilateral.outputs:MODIFIED_BILATERAL",
    "random_walk.outputs:RANDOM_WALK",
    "two_stage.outputs:TWO_STAGE_TRILATERAL",
    "adaptive.outputs:ADAPTIVE_BILATERAL",
    "benchmark.outputs:CROSS_PAPER",
)
STUDIES: tuple[Study, ...] = tuple(load(f"studies.{name}") for name in _LISTED)
PAPERS = tuple(study for study in STUDIES if study.authors)


def list_outputs(readings: list[tuple[Plan, Config]]) -> list[Output]:
    """The first reading comes last, as its summaries use the others' outputs."""
    made: list[Output] = []
    for plan, config in reversed(readings):
        outputs = Outputs(plan, made=made)
        for listed, study in zip(_LISTED, STUDIES, strict=True):
            home = f"studies.{listed.partition('.')[0]}"
            if not (plan.benchmark and study in PAPERS):
                study.declare(outputs.part(study=study.name, home=home), config)
        if not plan.benchmark:
            summarise(outputs.part(study="summary", home="studies.summary"), config, PAPERS)
    return sorted(made, key=lambda output: output.reading != readings[0][0].reading)
