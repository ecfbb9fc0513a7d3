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
    params:
        words=RUN.words("sweep"),
    run:
        RUN.do(params.words, log[0], threads)


rule joint_tuning:
    """Find one filter setting's parameters for each noise level, on images that are not scored."""
    input:
        RUN.inputs("tuning"),
    output:
        RUN.pattern.tuning("{setting}", "{fold}"),
    log:
        RUN.pattern.log("tuning/{setting}/{fold}"),
    wildcard_constraints:
        setting="[^/]+",
        fold="[^/]+",
    priority: RUN.priority("tuning")
    group:
        group_on_cluster("tuning")
    params:
        words=RUN.words("tuning"),
    run:
        RUN.do(params.words, log[0], threads)
