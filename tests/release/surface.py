"""What a checkout offers, found the way a user's program would find it.

Each release's `offered.json` is the output of `python -m tests.release.surface` at that commit.
"""

import contextlib
import csv
import inspect
import io
import json
import re
import shutil
import tempfile
from importlib import import_module
from pathlib import Path

import numpy as np

import denoisebench
from denoisebench.cli import main
from tests.pipeline.project import ROOT, Project

FIRST, SECOND = RELEASES = [Path(__file__).parent / commit for commit in ("775172b", "88a2bac")]
COMMANDS = ("run", "compare", "export", "init", "denoise", "score", "filters")
RANGES = ("Range", "Real", "Whole", "Flag", "Choice")
CONSTANTS = ("POSITIVE", "NOT_NEGATIVE", "FRACTION", "WINDOW", "ITERATIONS", "FLAG")


def public_names():
    modules = (denoisebench, denoisebench.filters, denoisebench.metrics)
    names = [f"{module.__name__}.{name}" for module in modules for name in module.__all__]
    names += [f"denoisebench.filters.ranges.{name}" for name in (*RANGES, *CONSTANTS)]
    return [*names, "denoisebench.noise.add_noise"]


def parameters(name):
    """Each one's name, kind and default; none for a module or a constant."""
    module, _, member = name.rpartition(".")
    found = getattr(import_module(module), member)
    listed = inspect.signature(found).parameters.values() if callable(found) else ()
    return [
        f"{p.name} {p.kind.name} {'' if p.default is p.empty else repr(p.default)}" for p in listed
    ]


def flags(command):
    with contextlib.redirect_stdout(io.StringIO()) as text, contextlib.suppress(SystemExit):
        main([command, "--help"])
    return sorted(set(re.findall(r"^  (--[\w-]+)", text.getvalue(), re.MULTILINE)))


def with_papers_images(folder):
    """A project whose `paper` set is four small pictures under the papers' names."""
    project = Project.new(folder)
    for name in ("lena", "goldhill", "peppers", "barbara"):
        pixels = np.random.default_rng(0).integers(0, 256, (16, 16, 3), np.uint8)
        denoisebench.write_image(folder / "images" / f"{name}.png", pixels)
    project.environment["DENOISEBENCH_IMAGES"] = str(folder / "images")
    return project


def rules_and_paths(project, config=(), targets=("all", "causes")):
    config = config or ("--config", f"plugins={FIRST / 'numpy_filter.py'}")
    rules = re.findall(r"^\w+(?=$| \()", project.run("snakemake", "-l", *config), re.MULTILINE)
    planned = project.run("snakemake", *targets, "-n", *config)
    lines = re.findall(r"^ +output: (.*)", planned, re.MULTILINE)
    paths = {file.removesuffix(" (update)") for line in lines for file in line.split(", ")}
    return sorted(rules), sorted(paths)


def benchmark_rules_and_paths(project):
    """Of a run on real pairs, which has rules of its own."""
    shutil.copytree(project.folder / "images", project.folder / "noisy")
    config = ("--config", f"plugins={FIRST / 'numpy_filter.py'}", "images=images", "noisy=noisy")
    return rules_and_paths(project, config, ("all", "real_noise"))


def columns(folder):
    return {
        file.relative_to(folder).as_posix(): next(csv.reader(file.read_text("utf-8").splitlines()))
        for file in sorted(folder.rglob("*.csv"))
    }


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        project = with_papers_images(Path(scratch, "project"))
        rules, paths = rules_and_paths(project)
        benchmark = benchmark_rules_and_paths(project)
    offered = {
        "signatures": {name: parameters(name) for name in public_names()},
        "flags": {command: flags(command) for command in COMMANDS},
        "rules": rules,
        "paths": paths,
        "benchmark": dict(zip(("rules", "paths"), benchmark, strict=True)),
        "columns": columns(ROOT / "results" / "reference"),
    }
    print(json.dumps(offered, indent=1))
