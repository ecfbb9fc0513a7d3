import subprocess
import sys
import tomllib
from pathlib import Path
from types import SimpleNamespace

from denoisebench import write_image
from denoisebench.cli import main
from denoisebench.core import errors
from tests.samples import noisy

ROOT = Path(__file__).parents[2]

# The libraries are imported first: they know the real system, and we are to know nothing of it.
WITHOUT_POSIX = """
import os, sys
import filelock, imagecodecs, numba, PIL.Image, platformdirs, scipy.ndimage, tifffile, tqdm
for name in "fork register_at_fork sched_getaffinity getuid geteuid chown fchown killpg".split():
    vars(os).pop(name, None)
sys.modules.update(dict.fromkeys(["fcntl", "grp", "pwd", "resource", "termios", "snakemake"]))
from denoisebench.cli import main
sys.exit(main(["denoise", "in.png", "out.png"]) or main(["score", "in.png", "out.png"]))
"""


def test_native_windows_is_pointed_to_wsl(monkeypatch, capsys, tmp_path):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(errors, "sys", SimpleNamespace(platform="win32"))
    assert main(["run", "--images", "bundled"]) == 2
    [line] = capsys.readouterr().err.splitlines()
    assert "WSL" in line and not any(tmp_path.iterdir())


def test_denoise_and_score_need_nothing_of_posix(tmp_path):
    write_image(tmp_path / "in.png", noisy())
    subprocess.run([sys.executable, "-c", WITHOUT_POSIX], cwd=tmp_path, check=True)
    assert (tmp_path / "out.png").is_file()


def test_a_run_installs_no_tool_of_development():
    def planned(*targets):
        command = ["make", "--dry-run", "--always-make", *targets]
        return subprocess.check_output(command, cwd=ROOT, text=True)

    assert "-r requirements.txt" in planned() and "--extra" not in planned()
    assert all(f"--extra {target}" in planned(target) for target in ("test", "lint", "bench"))
    extras = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"][
        "optional-dependencies"
    ]
    pinned = {
        line.partition("==")[0] for line in (ROOT / "requirements.txt").read_text().splitlines()
    }
    assert "numba" in pinned and not pinned & {*extras["test"], *extras["lint"], *extras["bench"]}
