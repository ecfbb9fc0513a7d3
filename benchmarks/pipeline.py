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
    from denoisebench.kernels import compiling
    from denoisebench.workflow import jobs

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

    def do_job(plan: str, *words: str, do: Any = jobs.do_job) -> int:
        spent.update(dict.fromkeys(("cpu", "calls", "compiling"), 0))
        status = timed(do, "cpu")(plan, *words)
        job = {"job": words, "megabytes": resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024}
        Path(os.environ[_RECORDS], f"{uuid4()}.json").write_text(json.dumps(job | spent))
        spent.clear()
        return status

    compiling._dispatcher, jobs.do_job = dispatcher, do_job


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
        rest = "sweeps" if job["job"][0] == "sweep" else "images, tables and figures"
        parts["kernels"] += job["calls"] - job["compiling"]
        parts["compiling and loading kernels"] += job["compiling"]
        parts[f"{rest}, outside kernels"] += job["cpu"] - job["calls"]
        kind, reading, _stamp, _hash, name, *_ = job["job"]
        costs[f"{name} ({reading})" if kind == "sweep" else name if kind == "output" else kind] += (
            job["cpu"]
        )
    largest = max(jobs, key=lambda job: job["megabytes"])
    total = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])
    parts["Snakemake, and starting workers"] = total - parts.total()
    print(f"{total:.0f} CPU s and {wall:.0f} s on the clock for {len(jobs)} jobs")
    print(f"The largest, {largest['job'][4]}, needs {largest['megabytes']:.0f} MB")
    for name, seconds in parts.most_common():
        print(f"{seconds:6.0f} s {seconds / total:4.0%}  {name}")
    print(
        "The costliest:",
        ", ".join(f"{name} {s:.0f} s" for name, s in costs.most_common(40)),
    )


if __name__ == "__main__":
    main()
