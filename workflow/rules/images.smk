wildcard_constraints:
    part="(/literal|/closest)?",
    image="[^/]+",
    noise="[^/]+",


rule clean_image:
    input:
        RUN.inputs("clean"),
    output:
        RUN.pattern.clean("{image}"),
    log:
        RUN.pattern.log("clean/{image}"),
    priority: RUN.priority("clean")
    group:
        group_on_cluster("images")
    params:
        words=RUN.words("clean"),
    run:
        RUN.do(params.words, log[0])


rule noisy_image:
    input:
        RUN.inputs("noisy"),
    output:
        RUN.pattern.noisy("{image}", "{noise}"),
    log:
        RUN.pattern.log("noisy/{image}/{noise}"),
    priority: RUN.priority("noisy")
    group:
        group_on_cluster("images")
    params:
        words=RUN.words("noisy"),
    run:
        RUN.do(params.words, log[0])


rule noisy_batch:
    """Stands for many images, so that the job graph of a large set stays small."""
    input:
        RUN.inputs("batch"),
    output:
        RUN.pattern.batch("{batch}", "{noise}"),
    log:
        RUN.pattern.log("batches/{batch}/{noise}"),
    localrule: True
    run:
        shell("cksum {input:q} > {output:q} 2> {log:q}")
