"""The typed config, and the plan of a run that is made from it."""
