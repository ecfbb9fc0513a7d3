# A rule for each table, figure and data file that a study declares in its outputs.py.
for each in RUN.outputs.values():

    rule:
        name:
            each.name
        input:
            results=inputs_of(output_job(each.name)),
            marker=marker_if_stale(output_job(each.name)),
        output:
            (
                report(
                    each.files[0],
                    caption="../report/output.rst",
                    category=each.study,
                    labels={"output": each.name},
                )
                if each.kind not in ("views", "json", "archive")
                else each.files[0]
            ),
            each.files[1:],
        log:
            RUN.log(each),
        priority: priority_of(output_job(each.name))
        group:
            group_on_cluster("outputs", output_job(each.name))
        threads: threads_of(each.name)
        resources:
            **resources_of(each.name),
        params:
            name=each.name,
            caption=f"{each.title}. {each.caption}",
        run:
            RUN.execute(RUN.output_job(params.name), log[0])


# And one for each study as a whole.
for study, files in RUN.study_files().items():

    rule:
        name:
            study
        input:
            files,
