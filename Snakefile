# Reproduce everything with `snakemake`, or one table or figure with `snakemake RULE`.

from snakemake.utils import min_version

from denoisebench.workflow.run import Run

min_version("9.0")

# config.yaml is read by Run, which takes any Unicode encoding; `config` holds the overrides.
RUN = Run(config, remote=getattr(workflow, "remote_exec", False))
shell.prefix("{RUN.shell_prelude}")


report: "workflow/report/workflow.rst"


include: "workflow/rules/common.smk"
include: "workflow/rules/images.smk"
include: "workflow/rules/sweeps.smk"
include: "workflow/rules/outputs.smk"
include: "workflow/rules/reference.smk"


rule all:
    default_target: True
    input:
        RUN.default_files(),


onstart:
    RUN.start()
    if getattr(workflow, "local_exec", False) and getattr(workflow, "scheduler", None):
        # Each finished job leaves the submission limiter one more timer that never stops.
        # By the end of a run they take a third of a core.
        workflow.scheduler.job_rate_limiter = None


onsuccess:
    RUN.finish(workflow.dag_settings.targets or ["all"])


onerror:
    RUN.fail()
