"""A throwaway checkout in which tests run the real workflow."""

import csv
import os
import re
import shutil
import subprocess
import sys
from importlib.metadata import packages_distributions
from pathlib import Path

from denoisebench.core.locations import cache_folder

ROOT = Path(__file__).parents[2]
QUICK = ("--configfile", "configs/quick.yaml")
PARTS = (
    "Snakefile",
    "config.yaml",
    "configs",
    "examples",
    "profiles",
    "src",
    "workflow",
)


class Project:
    def __init__(self, folder):
        self.folder = folder
        self.results = folder / "results" / "bundled-quick"
        self.figures = folder / "figures" / "bundled-quick"
        ignored = ("DENOISEBENCH_IMAGES", "PYTHONDONTWRITEBYTECODE", "NUMBA_NUM_THREADS")
        self.environment = {
            name: value for name, value in os.environ.items() if name not in ignored
        }
        self.environment |= {"PYTHONPATH": str(folder / "src"), "DENOISEBENCH_OFFLINE": "1"}
        # No images are cached, whatever this user has downloaded; compiled kernels are shared.
        self.environment.setdefault("NUMBA_CACHE_DIR", str(cache_folder() / "kernels"))
        self.environment["DENOISEBENCH_CACHE"] = str(folder / "cache")

    @classmethod
    def new(cls, folder):
        folder.mkdir(parents=True)
        for part in PARTS:
            (shutil.copytree if (ROOT / part).is_dir() else shutil.copy)(ROOT / part, folder / part)
        return cls(folder)

    def copy(self, folder):
        return Project(shutil.copytree(self.folder, folder))

    def start(self, *words):
        return subprocess.Popen(
            [sys.executable, "-m", *words],
            cwd=self.folder,
            env=self.environment,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            text=True,
            start_new_session=True,
        )

    def run(self, *words, code=0):
        process = self.start(*words)
        output = process.communicate(timeout=900)[0]
        assert process.returncode == code, output[-6000:]
        return output

    def snakemake(self, *targets, options=(), code=0):
        return self.run("snakemake", *targets, *QUICK, *options, code=code)

    def pending(self, *targets):
        """The files that a run would write."""
        listed = re.findall(
            r"^ +output: (.*)", self.snakemake(*targets, options=["-n"]), re.MULTILINE
        )
        return {file.removesuffix(" (update)") for line in listed for file in line.split(", ")}

    def pending_sweeps(self):
        return {file.split("/")[3] for file in self.pending() if "/sweeps/" in file}

    def edit(self, file, old, new):
        text = (self.folder / file).read_text(encoding="utf-8")
        assert old in text
        (self.folder / file).write_text(text.replace(old, new, 1), encoding="utf-8")

    def hide_development_packages(self):
        """Let its commands import only what a plain `make` installs, and Snakemake's plug-ins."""
        pinned, for_development = (
            {line.partition("==")[0] for line in (ROOT / name).read_text().splitlines()}
            for name in ("requirements.txt", "requirements-dev.txt")
        )
        hidden = [
            module
            for module, (package, *_) in packages_distributions().items()
            if re.sub("[_.]", "-", package.lower()) in for_development - pinned
            and module.isidentifier()
            and not module.startswith(("snakemake", "_"))
        ]
        assert "pytest" in hidden
        script = f"import sys\nsys.modules.update(dict.fromkeys({hidden}))"
        (self.folder / "src/sitecustomize.py").write_text(script)

    def comment_every_source_file(self):
        for file in (self.folder / "src").rglob("*.py"):
            text = file.read_text(encoding="utf-8").replace('"""', '"""Now ', 1)
            file.write_text(f"# A comment.\n{text}", encoding="utf-8")


def read_rows(path):
    with path.open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))
