"""HTML pages that need nothing else, and the tables and figures on them."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

import PIL.Image
from jinja2 import ChoiceLoader, Environment, PackageLoader, StrictUndefined

from denoisebench.jobs.views import data_uri
from denoisebench.plans.plan import Output
from denoisebench.render.making import read_table
from denoisebench.render.table import Entry, Table

# Relative to the published value for errors, in dB for PSNR: the difference at full colour.
_FULL_RATIO, _FULL_DB = 0.4, 3.0


def fill_page(name: str, package: str, template: str, **values: Any) -> Iterator[str]:
    """Fill a template from that package's `templates`, which extends `page.html`.

    The page comes in pieces, since joining them would take four times its size in memory.
    """
    return _templates(package).get_template(template).generate(name=name, **values)


def table_html(table: Table) -> str:
    """Return one table and its notes as HTML, for a notebook."""
    call = '{% from "parts.html" import show_table %}{{ show_table(table, {}, false) }}'
    return _templates(__package__ or "").from_string(call).render(table=table)


def item_of(output: Output) -> dict[str, Any]:
    if output.kind == "table":
        return {"output": output, "table": read_table(output), "figure": None}
    return {"output": output, "table": None, "figure": figure_item(output.files[0])}


def figure_item(file: str | Path) -> dict[str, Any]:
    with PIL.Image.open(file) as figure:
        source = data_uri(figure.convert("RGB"), "webp", quality=85, method=1)
        return {"source": source, "width": figure.width, "height": figure.height}


def _templates(package: str) -> Environment:
    templates = Environment(
        loader=ChoiceLoader([PackageLoader(package), PackageLoader(__package__ or "")]),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    templates.globals["tint"] = _tint
    return templates


def _tint(entry: Entry, column: str, metric: str) -> str:
    """Return blue where ours is better than the published value, and orange where worse."""
    if entry.published is None:
        return "transparent"
    if column == "PSNR" or metric == "psnr":
        better = (entry.value - entry.published.value) / _FULL_DB
    else:
        better = (1 - entry.value / entry.published.value) / _FULL_RATIO
    return f"rgb({'0 114 178' if better > 0 else '213 94 0'} / {0.45 * min(abs(better), 1):.2f})"
