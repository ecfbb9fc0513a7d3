rule clean_image:
    """Read, crop and round one source image (jobs/images.py)."""
    input:
        marker=marker_if_stale(clean_job),
    output:
        f"{RESULTS}/clean/{{image}}.png",
    log:
        f"{RESULTS}/logs/clean/{{image}}.log",
    wildcard_constraints:
        image="[^/]+",
    priority: priority_of(clean_job)
    group:
        group_on_cluster("images", clean_job)
    run:
        RUN.execute(clean_job(wildcards), log[0], threads)


rule noisy_image:
    """Add seeded noise to a clean image, or read its really noisy twin (jobs/images.py)."""
    input:
        clean=f"{RESULTS}/clean/{{image}}.png",
        marker=marker_if_stale(noisy_job),
    output:
        f"{RESULTS}/noisy/{{image}}/{{noise}}.png",
    log:
        f"{RESULTS}/logs/noisy/{{image}}/{{noise}}.log",
    wildcard_constraints:
        image="[^/]+",
        noise="[^/]+",
    priority: priority_of(noisy_job)
    group:
        group_on_cluster("images", noisy_job)
    run:
        RUN.execute(noisy_job(wildcards), log[0], threads)


rule noisy_batch:
    """Stand for many images, so that the job graph of a large set stays small."""
    input:
        images=inputs_of(batch_job),
        marker=marker_if_stale(batch_job),
    output:
        f"{RESULTS}/batches/{{batch}}/{{noise}}.txt",
    log:
        f"{RESULTS}/logs/batches/{{batch}}/{{noise}}.log",
    wildcard_constraints:
        batch="[^/]+",
        noise="[^/]+",
    localrule: True
    run:
        RUN.execute(batch_job(wildcards), log[0], threads)
