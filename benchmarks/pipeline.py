"""Where a cold run's time goes.

    python -m benchmarks.pipeline [SNAKEMAKE ARGUMENTS]      # after `make clean`

Runs Snakemake with an empty kernel cache. Every job reports its own CPU time.
"""

import json
import os
import resource
import subprocess
import sys
import tempfile
import time
from collections import Counter
from collections.abc import Callable
from pathlib import Path
from typing import Any
from uuid import uuid4

_RECORDS = "DENOISEBENCH_TIME_RECORDS"


def watch_jobs() -> None:
    """Called at the start of each worker, through a `sitecustomize` module."""
    from denoisebench.jobs import stamps
    from denoisebench.kernels import compiling

    spent: Counter[str] = Counter()

    def timed(function: Callable[..., Any], part: str) -> Callable[..., Any]:
        def call(*arguments: Any) -> Any:
            start = time.process_time()
            try:
                return function(*arguments)
            finally:
                spent[part] += time.process_time() - start

        return call

    def dispatcher(function: Any, make: Any = compiling._dispatcher) -> Any:
        made = make(function)
        made.compile = timed(made.compile, "compiling")
        return timed(made, "calls")

    def run_job(plan: Any, sources: Any, job: Any, forced: bool, run: Any = stamps.run_job) -> None:
        spent.update(dict.fromkeys(("cpu", "calls", "compiling"), 0))
        timed(run, "cpu")(plan, sources, job, forced)
        kind = job.work.__name__.removeprefix("write_")
        name = {"sweep": "{0} ({reading})", "output": "{0}"}.get(kind, kind)
        record = {"kind": kind, "name": name.format(*job.arguments, reading=job.reading)}
        record["megabytes"] = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
        Path(os.environ[_RECORDS], f"{uuid4()}.json").write_text(json.dumps(record | spent))
        spent.clear()

    compiling._dispatcher, stamps.run_job = dispatcher, run_job


def main() -> None:
    with tempfile.TemporaryDirectory() as scratch:
        Path(scratch, "sitecustomize.py").write_text(
            "import sys\nif 'denoisebench.workflow.workers' in sys.orig_argv:\n"
            "    from benchmarks.pipeline import watch_jobs\n    watch_jobs()\n"
        )
        paths = [scratch, str(Path(__file__).parents[1]), os.environ.get("PYTHONPATH", "")]
        settings = {
            _RECORDS: scratch,
            "NUMBA_CACHE_DIR": scratch,
            "PYTHONPATH": os.pathsep.join(paths),
        }
        start = time.perf_counter()
        command = [sys.executable, "-m", "snakemake", *sys.argv[1:]]
        subprocess.run(command, env=os.environ | settings, check=True)
        wall = time.perf_counter() - start
        jobs = [json.loads(file.read_bytes()) for file in Path(scratch).glob("*.json")]

    parts: Counter[str] = Counter()
    costs: Counter[str] = Counter()
    for job in jobs:
        rest = "sweeps" if job["kind"] == "sweep" else "images, tables and figures"
        parts["kernels"] += job["calls"] - job["compiling"]
        parts["compiling and loading kernels"] += job["compiling"]
        parts[f"{rest}, outside kernels"] += job["cpu"] - job["calls"]
        costs[job["name"]] += job["cpu"]
    largest = max(jobs, key=lambda job: job["megabytes"])
    total = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])
    parts["Snakemake, and starting workers"] = total - parts.total()
    print(f"{total:.0f} CPU s and {wall:.0f} s on the clock for {len(jobs)} jobs")
    print(f"The largest, {largest['name']}, needs {largest['megabytes']:.0f} MB")
    for name, seconds in parts.most_common():
        print(f"{seconds:6.0f} s {seconds / total:4.0%}  {name}")
    print(
        "The costliest:",
        ", ".join(f"{name} {s:.0f} s" for name, s in costs.most_common(40)),
    )


if __name__ == "__main__":
    main()
