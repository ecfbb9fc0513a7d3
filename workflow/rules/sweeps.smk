rule sweep:
    """Tune and score one filter setting on an image, or a batch of images (jobs/sweeps.py)."""
    input:
        images_and_tuning=inputs_of(sweep_job),
        marker=marker_if_stale(sweep_job),
    output:
        # The job reads its previous output, and keeps the cells that have not changed.
        update(f"{RESULTS}/sweeps/{{setting}}/{{batch}}.json"),
    log:
        f"{RESULTS}/logs/sweeps/{{setting}}/{{batch}}.log",
    wildcard_constraints:
        setting="[^/]+",
        batch="[^/]+",
    priority: priority_of(sweep_job)
    group:
        group_on_cluster("sweeps", sweep_job)
    run:
        RUN.execute(sweep_job(wildcards), log[0], threads)


rule joint_tuning:
    """Tune one filter setting on images that are not scored (jobs/sweeps.py)."""
    input:
        first_scored_image=inputs_of(tuning_job),
        marker=marker_if_stale(tuning_job),
    output:
        f"{RESULTS}/tuning/{{setting}}/{{fold}}.json",
    log:
        f"{RESULTS}/logs/tuning/{{setting}}/{{fold}}.log",
    wildcard_constraints:
        setting="[^/]+",
        fold="[^/]+",
    priority: priority_of(tuning_job)
    group:
        group_on_cluster("tuning", tuning_job)
    run:
        RUN.execute(tuning_job(wildcards), log[0], threads)
