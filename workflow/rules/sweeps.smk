rule sweep:
    """Tune one filter setting on one image, or batch of images, under all its noise levels."""
    input:
        RUN.inputs("sweep"),
    output:
        # The job reads its previous output, and keeps the cells that have not changed.
        update(RUN.pattern.sweep("{setting}", "{batch}")),
    log:
        RUN.pattern.log("sweeps/{setting}/{batch}"),
    wildcard_constraints:
        setting="[^/]+",
        batch="[^/]+",
    priority: RUN.priority("sweep")
    group:
        group_on_cluster("sweeps")
    conda:
        "../../environment.yml"
    params:
        words=RUN.words("sweep"),
    shell:
        "NUMBA_NUM_THREADS={threads} run_job {params.words:q} > {log:q} 2>&1"
