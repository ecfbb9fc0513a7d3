# Without --cores, the Snakefile takes all.
scheduler: greedy        # the default solver takes longer than many of the jobs
force-use-threads: true  # rules hand their jobs to workers, and need no Snakemake of their own
rerun-triggers: mtime    # the stamps decide what is stale, and say so by a file's time
keep-going: true         # a user's failing filter spoils no other result
show-failed-logs: true
rerun-incomplete: true   # after a kill, the same command finishes the job ...
nolock: true             # ... and finds no stale lock; the Snakefile holds a lock of its own

# Snakemake would let this file override a site's --profile. These lines reverse that.
__use_yte__: true
__definitions__: [from denoisebench.workflow.profiles import site_settings]
?for key in site_settings():
  ?key: null
