# Every rule has the same form. `input` has the results of earlier jobs, and a marker that is newer
# than the output if the job's stamp says that it is stale. `run` hands the job to a worker process.

from denoisebench.workflow.failures import group_of
from denoisebench.workflow.reference import refresh, verify

# The first reading's files lie in results/<set>, and a second one's in a folder below.
RESULTS = f"{RUN.layout.results}{{reading}}"


wildcard_constraints:
    reading="(/literal|/closest)?",


def clean_job(wildcards):
    return RUN.jobs(wildcards).clean(wildcards.image)


def noisy_job(wildcards):
    return RUN.jobs(wildcards).noisy(wildcards.image, wildcards.noise)


def batch_job(wildcards):
    return RUN.jobs(wildcards).batch(wildcards.batch, wildcards.noise)


def tuning_job(wildcards):
    return RUN.jobs(wildcards).tuning(wildcards.setting, wildcards.fold)


def sweep_job(wildcards):
    return RUN.jobs(wildcards).sweep(wildcards.setting, wildcards.batch)


def output_job(name):
    return lambda wildcards: RUN.output_job(name)


def inputs_of(job):
    return lambda wildcards: RUN.inputs(job(wildcards))


def marker_if_stale(job):
    return lambda wildcards: RUN.marker(job(wildcards))


def priority_of(job):
    return lambda wildcards: RUN.priority(job(wildcards))


def threads_of(output):
    """A timing uses one core but takes them all, so that no other job slows it down."""
    on_cluster = workflow.resource_settings.nodes
    return (
        (workflow.resource_settings.cores or 1)
        if output.endswith("_timing") and not on_cluster
        else 1
    )


def resources_of(output):
    """On a cluster, an output that may run users' code gets as many minutes as a sweep."""
    on_cluster = workflow.resource_settings.nodes
    return {"runtime": 60} if on_cluster and RUN.output_job(output).users_code else {}


def group_on_cluster(name, job):
    """Groups only matter for submitted jobs, and they slow down a large dry run."""
    if workflow.resource_settings.nodes:
        return lambda wildcards: group_of(job(wildcards), name)
