import errno
import os
from pathlib import Path

import pytest

from denoisebench.cli import main
from denoisebench.core.atomic import write_text


def test_a_read_only_working_folder_is_named(tmp_path, monkeypatch, capsys):
    def refuse(path, *_, **__):
        raise PermissionError(errno.EACCES, "Permission denied", str(path))

    monkeypatch.chdir(tmp_path)
    # Permissions do not bind root, so the system's answers are made up.
    monkeypatch.setattr(Path, "mkdir", refuse)
    monkeypatch.setattr(os, "access", lambda path, mode: path != tmp_path)
    assert main(["run", "--images", "bundled"]) == 2
    assert f"the folder {tmp_path} is read-only" in capsys.readouterr().err


def test_an_error_names_the_file_and_not_its_scratch_file(tmp_path):
    (tmp_path / "taken").mkdir()
    with pytest.raises(IsADirectoryError) as failure:
        write_text(tmp_path / "taken", "text")
    assert failure.value.filename == str(tmp_path / "taken")
    assert [file.name for file in tmp_path.iterdir()] == ["taken"]
