"""How much of a run is done, with each job weighted by a guess at its cost."""

import re
import time
from collections.abc import Mapping
from importlib import import_module

# Rough seconds; only their ratios matter, since the run's own pace gives the scale.
_ANY_JOB = 0.9
_PREPARING = 0.1
_PER_CELL = 0.4
_PER_SLOW_CELL = 1.6
_SLOW_SETTINGS = re.compile("two_stage_tri|denoise|adaptive_bilateral|nonlocal")


def job_cost(rule: str, wildcards: Mapping[str, str], inputs: int) -> float:
    """Guess a job's cost. A sweep, known by its `setting`, has about one input per cell."""
    if setting := wildcards.get("setting"):
        return max(1, inputs) * (_PER_SLOW_CELL if _SLOW_SETTINGS.search(setting) else _PER_CELL)
    return _PREPARING if rule.startswith(("clean", "noisy")) else _ANY_JOB


class Work:
    def __init__(self, count: int, costs: Mapping[int, float]) -> None:
        """`costs` go by job number. A job that is not among them counts as an ordinary one."""
        self.count, self.finished, self.failed = count, 0, 0
        self._costs, self._done = costs, 0.0
        self._total = sum(costs.values()) + _ANY_JOB * max(0, count - len(costs))
        self._began = time.monotonic()
        self._running: dict[int, float] = {}
        self._job_seconds = 0.0

    def start(self, job: int) -> None:
        self._running[job] = time.monotonic()

    def finish(self, job: int) -> None:
        now = time.monotonic()
        self._job_seconds += now - self._running.pop(job, now)
        self._done += self._costs.get(job, _ANY_JOB)
        self.finished += 1

    def fail(self, job: int) -> None:
        if self._running.pop(job, None) is not None:
            self._total -= self._costs.get(job, _ANY_JOB)
            self.failed += 1

    @property
    def share_done(self) -> float:
        """Running jobs count in part, at the pace of the finished ones."""
        if not self._job_seconds:
            return 0.0
        now, pace = time.monotonic(), self._done / self._job_seconds
        under_way = sum(
            min((now - began) * pace, 0.9 * self._costs.get(job, _ANY_JOB))
            for job, began in self._running.copy().items()
        )
        return min(1.0, (self._done + under_way) / max(self._total, self._done))

    def seconds_left(self) -> float | None:
        """Estimate the time left; None while too little is done to tell."""
        share = self.share_done
        return (time.monotonic() - self._began) * (1 - share) / share if share > 0.02 else None


def pending_costs() -> dict[int, float]:
    """Return each pending job's cost by its number, if Snakemake's private graph can be read."""
    try:
        graph = import_module("snakemake.workflow").workflow.dag
        batches = (job for job in graph.jobs if job.rule.name == "noisy_batch")
        # One file stands for a whole batch, which reads a clean and a noisy image per cell.
        cells = {file: len(job.input) // 2 for job in batches for file in job.output}
        return {
            graph.jobid(job): job_cost(
                job.rule.name, job.wildcards_dict, sum(cells.get(file, 1) for file in job.input)
            )
            for job in list(graph.needrun_jobs(exclude_finished=False))
        }
    except Exception:
        return {}
