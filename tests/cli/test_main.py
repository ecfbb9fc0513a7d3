import os
import subprocess
import sys
from importlib.metadata import version

import pytest

from denoisebench.cli import COMMANDS, main
from denoisebench.cli.files import score


def python(*arguments, **options):
    options = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True, **options}
    return subprocess.run([sys.executable, *arguments], **options)


@pytest.mark.parametrize("command", [[], *([each.__name__.split(".")[-1]] for each in COMMANDS)])
def test_help_imports_nothing_heavy(command):
    done = python("-X", "importtime", "-m", "denoisebench", *command, "--help")
    assert done.returncode == 0 and done.stdout.startswith("usage: denoisebench")
    imported = {line.split()[-1] for line in done.stderr.splitlines()}
    assert "argparse" in imported and not {"numpy", "numba"} & imported


def test_version():
    done = python("-m", "denoisebench", "--version")
    assert done.stdout == f"denoisebench {version('denoisebench')}\n"


def test_no_command_is_bad_input():
    done = python("-m", "denoisebench")
    assert done.returncode == 2 and "usage:" in done.stderr


def test_a_closed_pipe_ends_quietly():
    reading_end, writing_end = os.pipe()
    os.close(reading_end)
    done = python("-m", "denoisebench", "filters", stdout=writing_end)
    os.close(writing_end)
    assert (done.returncode, done.stderr) == (141, "")


@pytest.mark.parametrize(
    ("error", "code", "message"),
    [
        (KeyboardInterrupt(), 130, "interrupted\n"),
        (PermissionError(13, "Permission denied", "a"), 2, "error: a: Permission denied\n"),
    ],
)
def test_no_traceback(monkeypatch, capsys, error, code, message):
    def fail(args):
        raise error

    monkeypatch.setattr(score, "run", fail)
    assert main(["score", "a", "b"]) == code
    assert capsys.readouterr().err == message
