"""HTML pages that need nothing else, and the tables and figures on them."""

from collections.abc import Iterator
from typing import Any

import PIL.Image
from jinja2 import ChoiceLoader, Environment, PackageLoader, StrictUndefined

from denoisebench.jobs.results import Results
from denoisebench.jobs.views import data_uri
from denoisebench.plans.plan import Output
from denoisebench.render.making import read_table
from denoisebench.render.table import Entry

# Relative to the published value for errors, in dB for PSNR: the difference at full colour.
_FULL_RATIO, _FULL_DB = 0.4, 3.0


def fill_page(results: Results, package: str, template: str, **values: Any) -> Iterator[str]:
    """Fill a template from that package's `templates`, which extends `page.html`.

    The page comes in pieces, since joining them would take four times its size in memory.
    """
    templates = Environment(
        loader=ChoiceLoader([PackageLoader(package), PackageLoader(__package__ or "")]),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    return templates.get_template(template).generate(plan=results.plan, tint=_tint, **values)


def item_of(output: Output) -> dict[str, Any]:
    item: dict[str, Any] = {"output": output, "table": None, "figure": None}
    if output.kind == "table":
        item["table"] = read_table(output)
    else:
        with PIL.Image.open(output.files[0]) as figure:
            source = data_uri(figure.convert("RGB"), "webp", quality=85, method=1)
            item["figure"] = {"source": source, "width": figure.width, "height": figure.height}
    return item


def _tint(entry: Entry, column: str, metric: str) -> str:
    """Return blue where ours is better than the published value, and orange where worse."""
    if entry.published is None:
        return "transparent"
    if column == "PSNR" or metric == "psnr":
        better = (entry.value - entry.published.value) / _FULL_DB
    else:
        better = (1 - entry.value / entry.published.value) / _FULL_RATIO
    return f"rgb({'0 114 178' if better > 0 else '213 94 0'} / {0.45 * min(abs(better), 1):.2f})"
