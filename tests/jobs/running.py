"""Does a plan's jobs in the test's own process, which is much quicker than Snakemake."""

from denoisebench.jobs.stamps import is_current, run_job
from denoisebench.workflow.graph import graphs_of, with_all_needs


def graph_of(plan):
    return graphs_of(plan)[plan.reading]


def make(plan, *jobs):
    """Do those of these jobs and of their needs that are stale, and return their files."""
    made = []
    for job in with_all_needs(jobs):
        if not is_current(job):
            run_job(plan, {}, job)
            made.append(job.writes[0])
    return made
