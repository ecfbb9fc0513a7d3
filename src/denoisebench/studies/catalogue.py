"""The list of studies, and every output of a run."""

from denoisebench.plans.config import Config
from denoisebench.plans.plan import Output, Plan
from denoisebench.studies.adaptive.outputs import ADAPTIVE_BILATERAL
from denoisebench.studies.benchmark.outputs import CROSS_PAPER
from denoisebench.studies.bilateral.outputs import IMPROVED_BILATERAL, MODIFIED_BILATERAL
from denoisebench.studies.random_walk.outputs import RANDOM_WALK
from denoisebench.studies.study import Outputs
from denoisebench.studies.summary.outputs import summarise
from denoisebench.studies.two_stage.outputs import TWO_STAGE_TRILATERAL

STUDIES = (
    IMPROVED_BILATERAL,
    MODIFIED_BILATERAL,
    RANDOM_WALK,
    TWO_STAGE_TRILATERAL,
    ADAPTIVE_BILATERAL,
    CROSS_PAPER,
)
PAPERS = tuple(study for study in STUDIES if study.authors)


def list_outputs(readings: list[tuple[Plan, Config]]) -> list[Output]:
    """Declare all outputs. The first reading's come last, as its summaries use the others'."""
    made: list[Output] = []
    for plan, config in reversed(readings):
        outputs = Outputs(plan, made=made)
        for study in STUDIES:
            if not (plan.benchmark and study in PAPERS):
                study.declare(outputs.part(study=study.name), config)
        if not plan.benchmark:
            summarise(outputs.part(study="summary"), config, PAPERS)
    return sorted(made, key=lambda output: output.reading != readings[0][0].reading)
