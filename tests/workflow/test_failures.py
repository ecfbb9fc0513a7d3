from denoisebench.workflow.failures import group_of
from denoisebench.workflow.graph import with_all_needs
from denoisebench.workflow.planning import load_config, make_plan
from tests.jobs.running import graph_of
from tests.pipeline.project import ROOT


def test_on_a_cluster_no_group_holds_or_awaits_a_users_code():
    plugins = [str(ROOT / "examples/numpy_filter.py")]
    plan = make_plan(load_config({"images": "bundled", "plugins": plugins}))
    graph = graph_of(plan)
    ranking, table = (
        graph.output("compare_trimmed_mean_ranking"),
        graph.output("random_walk_table1"),
    )
    sweeps = [job for job in with_all_needs([ranking]) if "/sweeps/" in job.writes[0]]
    assert {job.arguments[0] for job in sweeps if not group_of(job, "sweeps")} == {"trimmed_mean"}
    assert group_of(ranking, "outputs") is group_of(graph.output("report"), "outputs") is None
    assert group_of(table, "outputs") == "outputs"
