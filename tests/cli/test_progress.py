import json
import os
import pty
import re
import subprocess
import sys
from contextlib import suppress

import pytest

from denoisebench import write_image
from denoisebench.cli import launch as launching
from denoisebench.cli.pipeline import costs
from denoisebench.cli.pipeline.costs import Work, job_cost, pending_costs
from tests.pipeline.project import Project
from tests.samples import noisy

SNAKEFILE = """
import os, signal, subprocess, sys, time

signal.signal(signal.SIGINT, signal.default_int_handler)  # in the background it is ignored

rule all:
    input: expand("{setting}.txt", setting=config["settings"].split(","))

rule tune:
    input: "first"
    output: "{setting}.txt"
    log: "{setting}.log"
    shell:
        "case {wildcards.setting} in broken*) echo the cause > {log}; exit 1;; esac; "
        "if [ {wildcards.setting} = stopped ]; then "
        "echo KeyboardInterrupt > {log}; exit 130; fi; "
        "if [ {wildcards.setting} = denoise ]; then sleep 1.2; fi; touch {output}"

rule as_our_rules_fail:
    log: "own.log"
    run:
        Path(log[0]).write_text("the cause")
        if config["settings"] == "interrupt":
            os.kill(os.getpid(), signal.SIGINT)
            for _ in range(3000):
                if "on user request" in next(Path(".snakemake/log").iterdir()).read_text():
                    break
                time.sleep(0.01)
        raise subprocess.CalledProcessError(-9 if config["settings"] == "kill" else 1, "job")

rule noisy_image:
    output: touch("first")

onerror:
    print("Note: a remark", file=sys.stderr)
"""

SAY_COSTS = """
onstart:
    import json, os
    from denoisebench.cli.pipeline.costs import pending_costs
    costs, jobs = pending_costs(), workflow.dag.needrun_jobs()
    named = {str(job.log): costs[workflow.dag.jobid(job)] for job in jobs}
    Path("costs.json").write_text(json.dumps(named))
    os._exit(0)
"""


@pytest.fixture
def launch(tmp_path):
    (tmp_path / "Snakefile").write_text(SNAKEFILE)

    def launch(settings, *options, terminal=True):
        ours, theirs = pty.openpty() if terminal else os.pipe()
        command = [sys.executable, "-m", "denoisebench.cli.launch", "--cores", "1", "--keep-going"]
        command += ["--scheduler", "greedy", *options, "--config", f"settings={settings}"]
        environment, shown = os.environ | {"TERM": "xterm"}, b""
        with subprocess.Popen(
            command, cwd=tmp_path, env=environment, stderr=theirs, stdout=theirs
        ) as run:
            os.close(theirs)
            with suppress(OSError):  # how a terminal says that it has closed
                while chunk := os.read(ours, 4096):
                    shown += chunk
        os.close(ours)
        return run.returncode, shown.decode()

    return launch


def test_a_terminal_gets_a_bar_and_the_log_gets_the_jobs(launch, tmp_path):
    code, shown = launch("denoise,other")
    assert code == 0 and "rule tune" not in shown and "4 of 4 jobs done" in shown
    assert re.search(r"\d+%\|.*\| [12] of 4 jobs in .* left", shown)
    [log] = (tmp_path / ".snakemake/log").iterdir()
    assert str(log) in shown and log.read_text().count("rule tune:") == 2
    assert "Nothing to be done" in launch("denoise,other")[1]


def test_failures_show_their_cause_once_and_notes_show(launch):
    code, shown = launch("broken1,broken2,other")
    assert code == 1 and "see broken1.log" in shown and "see broken2.log" in shown
    assert shown.count("the cause") == 1 and "Note: a remark" in shown and "2 failed" in shown


def test_a_job_that_the_user_stopped_is_no_failure(launch):
    code, shown = launch("stopped")
    assert code == 1 and "1 of 3 jobs done;" in shown
    assert not re.search("Failed|KeyboardInterrupt|exit status", shown)


OWN_RULE = ("as_our_rules_fail", "--force-use-threads")


def test_a_workers_failure_shows_its_log_and_none_of_our_tracebacks(launch):
    code, shown = launch("fail", *OWN_RULE)
    assert code == 1 and "the cause" in shown and "1 failed" in shown
    assert "CalledProcessError" not in shown and "continues" not in shown


def test_a_killed_worker_is_named_as_such(launch):
    assert "SIGKILL" in launch("kill", *OWN_RULE)[1]


def test_whatever_ctrl_c_does_to_a_job_is_no_failure(launch):
    code, shown = launch("interrupt", *OWN_RULE)
    assert code == 1 and "The same command continues" in shown
    assert not re.search("Failed|failed|the cause|exit status", shown)


@pytest.mark.parametrize(("options", "terminal"), [(["--dry-run"], True), ([], False)])
def test_a_dry_run_and_a_pipe_get_snakemakes_own_lines(launch, options, terminal):
    code, shown = launch("other", *options, terminal=terminal)
    assert code == 0 and "rule tune:" in shown and "%|" not in shown


def test_the_time_left_goes_by_cost_not_by_count(monkeypatch):
    clock = [0.0]
    monkeypatch.setattr(costs, "time", type("Clock", (), {"monotonic": lambda: clock[0]}))
    work = Work(2, {1: 1.0, 2: 9.0})
    work.start(1)
    assert work.seconds_left() is None
    clock[0] = 10
    work.finish(1)
    work.start(2)
    assert work.seconds_left() == pytest.approx(90)
    clock[0] = 40
    assert work.seconds_left() == pytest.approx(60)


def test_unknown_jobs_get_an_ordinary_weight():
    slow, unknown = (job_cost("any", {"setting": name}, 10) for name in ("denoise", "mine"))
    assert slow > unknown > job_cost("new_rule", {}, 10) > job_cost("noisy_image", {}, 1) > 0


def test_without_snakemakes_job_graph_all_jobs_weigh_alike(monkeypatch):
    monkeypatch.setitem(sys.modules, "snakemake.workflow", None)
    work = Work(4, pending_costs())
    work.start(7)
    work.finish(7)
    assert work.share_done == 0.25


def test_without_snakemakes_registry_of_loggers_its_own_lines_show(monkeypatch):
    calls = []
    monkeypatch.setitem(sys.modules, "snakemake_interface_logger_plugins.registry", None)
    monkeypatch.setattr(sys, "argv", ["launch", "--cores", "1"])
    monkeypatch.setattr(launching, "on_terminal", lambda: True)
    monkeypatch.setattr(launching.runpy, "run_module", lambda *_, **__: calls.append(sys.argv[1:]))
    launching.main()
    assert calls == [["--cores", "1"]]


def test_the_real_workflows_sweeps_weigh_by_their_filter_and_their_cells(tmp_path):
    """Sixty images in one job: its inputs are then batches, not images."""
    project = Project.new(tmp_path / "project")
    for number in range(60):
        write_image(project.folder / f"mine/{number}.png", noisy(seed=number))
    with (project.folder / "Snakefile").open("a") as file:
        file.write(SAY_COSTS)
    sweeps = [f"results/mine-quick/sweeps/{name}/part0.json" for name in ("denoise", "random_walk")]
    project.snakemake(*sweeps, options=["--config", "images=mine"])
    weights = json.loads((project.folder / "costs.json").read_text())
    [slow, quick] = (cost for log, cost in sorted(weights.items()) if "/sweeps/" in log)
    assert slow > 2 * quick > 2 * job_cost("sweep", {"setting": "random_walk"}, 100)
