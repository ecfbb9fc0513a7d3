"""The job that makes one output: it calls the output's maker, and writes what that returns."""

import json
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any
from zipfile import ZipFile, ZipInfo

import numpy as np
from imagecodecs import png_encode

from denoisebench.core.atomic import replacing, write_text
from denoisebench.core.errors import InputError
from denoisebench.jobs.results import Results
from denoisebench.plans.plan import SHOWN, Output, Plan
from denoisebench.render.canvas import save_figure
from denoisebench.render.table import Table
from denoisebench.render.table_formats import csv_text, write_notes, write_table


def results_of(plan: Plan, output: Output) -> Results:
    plan = plan.readings[output.reading]
    return Results(plan, output.scopes, output.uses, plan.shipped and output.users)


def read_table(output: Output) -> Table:
    """Return a table that has been made, from the last of its files."""
    return Table.from_json(Path(output.files[-1]).read_bytes())


def write_output(plan: Plan, name: str) -> None:
    output = plan.outputs[name]
    results = results_of(plan, output)
    # All but a failed filter's own tables, figures and page are made without it.
    if results.failures and output.users and output.kind in (*SHOWN, "page"):
        raise InputError("\n".join(results.failures.values()))
    made = output.maker(results, *map(results.working, output.scopes), **output.options)
    if output.kind == "table":
        made.notes = [*results.notes(*output.scopes), *made.notes]
        write_table(made, f"{output.title}. {output.caption}", output.files)
    elif output.kind in ("plot", "picture"):
        *drawings, notes_file = output.files
        notes = save_figure(made, results.notes(*output.scopes), drawings)
        write_notes(notes_file, output.caption, notes)
    elif output.kind == "data":
        write_text(output.files[0], csv_text(_with_header(made)))
    elif output.kind == "archive":
        with replacing(output.files[0]) as scratch, ZipFile(scratch, "w") as archive:
            for member, image in made:
                archive.writestr(ZipInfo(member), png_encode(np.ascontiguousarray(image), level=1))
    elif output.kind == "page":
        with (
            replacing(output.files[0]) as scratch,
            scratch.open("w", encoding="utf-8", newline="\n") as file,
        ):
            file.writelines(made)
    else:
        write_text(output.files[0], json.dumps(made))


def _with_header(rows: Any) -> Iterator[Iterable[object]]:
    """Take a DataFrame, or a dict for each row."""
    for index, row in enumerate(rows.to_dict("records") if hasattr(rows, "columns") else rows):
        if index == 0:
            yield row.keys()
        yield row.values()
