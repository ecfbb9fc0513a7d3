# A rule for each table, figure and data file that a study declares.
for each in RUN.outputs.values():

    rule:
        name:
            each.name
        input:
            RUN.inputs(each),
        output:
            (
                report(
                    each.files[0],
                    caption="../report/output.rst",
                    category=each.study,
                    labels={"output": each.name},
                )
                if each.kind != "views"
                else each.files[0]
            ),
            each.files[1:],
        log:
            RUN.log(each),
        priority: RUN.priority(each)
        group:
            group_on_cluster("outputs")
        params:
            words=RUN.words(each),
            caption=f"{each.title}. {each.caption}",
        run:
            RUN.do(params.words, log[0], threads)


# And one for each study as a whole.
for study, files in RUN.study_files().items():

    rule:
        name:
            study
        input:
            files,
