# Reproduce everything with `snakemake`, or one table or figure with `snakemake RULE`.

import sys

# Snakemake has put this folder first, where a user's random.py would hide Python's own.
sys.path[:] = [folder for folder in sys.path if folder != str(workflow.current_basedir)]

from snakemake.utils import min_version

from denoisebench.workflow.run import Run

min_version("9.0")

# config.yaml is read by Run, which takes any Unicode encoding; `config` holds the overrides.
RUN = Run(config, workflow)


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
