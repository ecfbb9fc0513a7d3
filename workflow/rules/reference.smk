# These rules declare no outputs: committed files must never count as already made.


rule reference:
    """Refresh results/reference, figures/reference and the generated docs from a full run."""
    input:
        RUN.default_files(),
    log:
        RUN.layout.log("reference"),
    localrule: True
    run:
        RUN.execute_aloud(refresh, log[0])


rule verify:
    """Compare this run with results/reference, to 0.01 dB."""
    input:
        [RUN.outputs[name].files[0] for name in ("best", "claims") if name in RUN.outputs],
    log:
        RUN.layout.log("verify"),
    localrule: True
    run:
        RUN.execute_aloud(verify, log[0])
