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
    conda:
        "../../environment.yml"
    params:
        words=RUN.words("clean"),
    shell:
        "run_job {params.words:q} 2> {log:q}"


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
    conda:
        "../../environment.yml"
    params:
        words=RUN.words("noisy"),
    shell:
        "run_job {params.words:q} 2> {log:q}"


rule noisy_batch:
    """Stands for many images, so that the job graph of a large set stays small."""
    input:
        RUN.inputs("batch"),
    output:
        RUN.pattern.batch("{batch}", "{noise}"),
    log:
        RUN.pattern.log("batches/{batch}/{noise}"),
    localrule: True
    conda:
        "../../environment.yml"
    shell:
        "cksum {input:q} > {output:q} 2> {log:q}"
