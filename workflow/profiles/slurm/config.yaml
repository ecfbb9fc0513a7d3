# snakemake --workflow-profile workflow/profiles/slurm, or denoisebench run --slurm
__use_yte__: true  # what follows a ? is Python
__definitions__:
  - from denoisebench.workflow.profiles import site_settings, status_command, with_site_resources

executor: slurm
slurm-status-command: ?status_command()
jobs: 50
cores: 2           # per submitted job: a group's members run this many at a time
latency-wait: 30   # shared file systems show new files late

# Sized for images of about half a megapixel; run times are minutes.
default-resources: ?with_site_resources(mem_mb=1000, runtime=5)
set-resources:
  clean_image: {mem_mb: 500, runtime: 1}
  noisy_image: {mem_mb: 500, runtime: 1}
  sweep: {mem_mb: 1000, runtime: 60}
  joint_tuning: {mem_mb: 1000, runtime: 60}
  sweeps: {mem_mb: 2000, runtime: 10}
  report: {mem_mb: 2000, runtime: 10}

# Most jobs take seconds, so this many go into one submission.
group-components: {images: 8, sweeps: 8, outputs: 50}

# As in profiles/default.
scheduler: greedy
rerun-triggers: mtime
keep-going: true
show-failed-logs: true
rerun-incomplete: true
nolock: true

# Snakemake would let this file override a site's --profile. These lines reverse that.
?for key in site_settings().keys() - {"default-resources"}:
  ?key: null
