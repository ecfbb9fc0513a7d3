import shlex
from pathlib import Path

import pytest

from denoisebench.cli import main

PLUGIN = """
from denoisebench import declare_filter

@declare_filter()
def mirror(image):
    return image[:, ::-1].copy()
"""


@pytest.fixture
def denoise(tmp_path, monkeypatch, capfd):
    """Runs the command with a filter that swaps left and right, and returns its messages."""
    monkeypatch.chdir(tmp_path)
    Path("mirror.py").write_text(PLUGIN)
    Path("unchanged.py").write_text(PLUGIN.replace("[:, ::-1]", ""))

    def run(arguments, code=0):
        capfd.readouterr()
        got = main(["denoise", "--filter", "mirror.py", "--overwrite", *shlex.split(arguments)])
        messages = capfd.readouterr().err
        assert got == code, messages
        return messages

    return run
