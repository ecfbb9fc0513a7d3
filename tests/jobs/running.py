"""Does a plan's jobs in the test's own process, which is much quicker than Snakemake."""

from denoisebench.jobs.stamps import is_current, run_job
from denoisebench.workflow.graph import Graph


def graph_of(plan):
    graphs = {}
    graphs |= {name: Graph(each, graphs) for name, each in plan.readings.items()}
    return graphs[plan.reading]


def make(plan, *jobs):
    """Do those of these jobs and of their needs that are stale, and return their files."""
    made, seen = [], set()

    def visit(job):
        if job not in seen:
            seen.add(job)
            for each in job.needs:
                visit(each)
            if not is_current(job):
                run_job(plan, {}, job)
                made.append(job.writes[0])

    for job in jobs:
        visit(job)
    return made
