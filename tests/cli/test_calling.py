import os
import signal
import subprocess
import sys
import time
from types import SimpleNamespace

import pytest

from denoisebench.cli import main
from denoisebench.cli.pipeline import calling, run


@pytest.fixture
def command_of(tmp_path, monkeypatch):
    """The words that `denoisebench run` would give to Snakemake."""
    monkeypatch.chdir(tmp_path)

    def command_of(*words):
        commands = []

        def note(command, env):
            commands.append(command)
            return subprocess.Popen([sys.executable, "-S", "-c", ""])

        monkeypatch.setattr(calling, "subprocess", SimpleNamespace(Popen=note))
        assert main(["run", *words]) == 0
        return " ".join(commands[0])

    return command_of


def test_cores_are_passed_on_only_if_given(command_of):
    assert "--cores" not in command_of("--", "--profile", "site")
    assert "--cores 7" in command_of("--slurm", "--cores", "7")


def test_a_key_for_config_is_sent_behind_the_dashes(command_of, tmp_path, capsys):
    assert main(["run", "--config", "seed=7"]) == 2
    assert "`-- --config seed=7`" in capsys.readouterr().err
    assert command_of("--", "--config", "seed=7").endswith("--config seed=7")
    (tmp_path / "seed=7").write_text("seed: 7")
    command_of("--config", "seed=7")
    [file] = (file for file in tmp_path.glob(".snakemake/*/*.json") if "seed" in file.read_text())
    assert file.read_text() == '{"seed": 7}'


def test_slurm_without_its_plug_in_names_it(monkeypatch, capsys):
    monkeypatch.setattr(run, "find_spec", lambda name: None)
    assert main(["run", "--slurm"]) == 2
    assert "pip install snakemake-executor-plugin-slurm" in capsys.readouterr().err


def test_slurm_jobs_are_sized_by_the_profile_not_by_the_login_node(tmp_path):
    scripts = {
        "sbatch": f'cd "{tmp_path}"; echo "$@" > $$; mv $$ submitted; echo 1',
        **dict.fromkeys(("sinfo", "sacct", "squeue", "sacctmgr", "scontrol", "scancel"), ""),
    }
    for name, body in scripts.items():
        (tmp_path / name).write_text(f"#!/bin/sh\n{body}\n")
        (tmp_path / name).chmod(0o755)
    (tmp_path / "sitecustomize.py").write_text(
        "import sys\nif 'denoisebench.cli.launch' in sys.orig_argv:\n"
        "    import snakemake.utils\n    snakemake.utils.available_cpu_count = lambda: 64\n"
    )
    environment = {name: value for name, value in os.environ.items() if "SLURM" not in name}
    environment |= {"PATH": f"{tmp_path}:{os.environ['PATH']}", "PYTHONPATH": str(tmp_path)}
    environment["DENOISEBENCH_OFFLINE"] = "1"
    words = ["run", "improved_bilateral_table1_psnr", "--slurm", "--images", "bundled"]
    submitted = tmp_path / "submitted"
    with subprocess.Popen(
        [sys.executable, "-m", "denoisebench", *words],
        cwd=tmp_path,
        env=environment,
        start_new_session=True,
    ) as process:
        while not submitted.exists():
            assert process.poll() is None
            time.sleep(0.1)
        os.killpg(process.pid, signal.SIGKILL)
    # Three clean and 27 noisy images, two at a time, at a minute and 500 MB each.
    asked = submitted.read_text()
    assert all(f" {words} " in asked for words in ("--cpus-per-task=2", "-t 16", "--mem 1000"))
