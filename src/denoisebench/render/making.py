"""The job that makes one output: calls its maker, and writes what that returns."""

import json
import pickle
from collections.abc import Iterable, Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any, cast

from denoisebench.core.atomic import replacing, write_text
from denoisebench.core.errors import InputError
from denoisebench.core.resources import load
from denoisebench.jobs.results import Results
from denoisebench.plans.plan import Output, Plan
from denoisebench.render.table import Table
from denoisebench.render.table_formats import csv_text, write_table


def make(results: Results, output: Output) -> Any:
    return load(output.maker)(results, *map(results.working, output.scopes), **output.options)


def results_of(plan: Plan, output: Output) -> Results:
    plan = plan.readings[output.reading]
    return Results(plan, output.scopes, output.uses, plan.shipped and output.users)


def table_of(plan: Plan, output: Output) -> Table:
    """With all its notes. Some tables run filters, so the jobs of one run share them."""
    file = Path(plan.layout.scratch, f"{output.name}.table")
    with suppress(OSError):
        return cast(Table, pickle.loads(file.read_bytes()))
    results = results_of(plan, output)
    table: Table = make(results, output)
    table.notes = [*results.notes(*output.scopes), *table.notes]
    if file.parent.is_dir():
        with suppress(OSError), replacing(file) as partial:
            partial.write_bytes(pickle.dumps(table))
    return table


def write_output(plan: Plan, name: str) -> None:
    output = plan.outputs[name]
    results = results_of(plan, output)
    # Other outputs go on without a failed filter; so does its timing, which the report reads.
    if results.failures and output.users and output.kind != "data":
        raise InputError("\n".join(results.failures.values()))
    made: Any = table_of(plan, output) if output.kind == "table" else make(results, output)
    if output.kind == "table":
        write_table(made, f"{output.title}. {output.caption}", output.files)
    elif output.kind in ("plot", "picture"):
        from denoisebench.render.canvas import save_figure

        save_figure(made, results.notes(*output.scopes), output.files)
    elif output.kind == "data":
        write_text(output.files[0], csv_text(_with_header(made)))
    elif output.kind == "page":
        with (
            replacing(output.files[0]) as scratch,
            scratch.open("w", encoding="utf-8", newline="\n") as file,
        ):
            file.writelines(made)
    else:
        write_text(output.files[0], json.dumps(made))


def _with_header(rows: Iterable[dict[str, Any]]) -> Iterator[Iterable[object]]:
    for index, row in enumerate(rows):
        if index == 0:
            yield row.keys()
        yield row.values()
