"""The plan from the config, the Snakefile's view of it, and the jobs."""
