"""The commands around the Snakemake workflow: `run`, `compare`, `export` and `init`."""
