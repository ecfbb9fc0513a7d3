import os
import pty
import re
import subprocess
import sys
import termios
from contextlib import suppress

import pytest

from denoisebench.cli import costs
from denoisebench.cli.costs import Work, job_cost, pending_work

SNAKEFILE = """
import sys

rule all:
    input: expand("{setting}.txt", setting=config["settings"].split(","))

rule tune:
    input: "first"
    output: "{setting}.txt"
    log: "{setting}.log"
    shell:
        "case {wildcards.setting} in broken*) echo the cause > {log}; exit 1;; esac; "
        "if [ {wildcards.setting} = denoise ]; then sleep 1.2; fi; touch {output}"

rule noisy_image:
    output: touch("first")

onerror:
    print("Note: a remark", file=sys.stderr)
"""


@pytest.fixture
def launch(tmp_path):
    (tmp_path / "Snakefile").write_text(SNAKEFILE)

    def launch(settings, *options, terminal=True):
        ours, theirs = pty.openpty() if terminal else os.pipe()
        if terminal:
            termios.tcsetwinsize(theirs, (24, 100))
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
    work = pending_work({"total": 4})
    work.start(7)
    work.finish(7)
    assert work.share_done == 0.25
