"""Sets users' methods against the baselines: the tables, tests and figures of a paper."""
