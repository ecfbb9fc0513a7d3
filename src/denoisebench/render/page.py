"""HTML pages that need nothing else, and the tables and figures on them."""

import io
import re
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple
from urllib.parse import quote

import PIL.Image
from jinja2 import ChoiceLoader, Environment, PackageLoader, StrictUndefined

from denoisebench.jobs.views import data_uri
from denoisebench.plans.plan import Output
from denoisebench.render.canvas import HEIGHT_KEY, NOTES_KEY
from denoisebench.render.glossary import glossary
from denoisebench.render.making import read_table
from denoisebench.render.table import Entry, Table
from denoisebench.render.table_formats import to_csv, to_latex

# Relative to the published value for errors, in dB for PSNR: the difference at full colour.
_FULL_RATIO, _FULL_DB = 0.4, 3.0


class Picture(NamedTuple):
    source: str
    width: int
    height: int
    notes: str


@dataclass
class Item:
    """A table or a figure on a page."""

    name: str
    """Its anchor, and the stem of the files that a reader can download."""
    title: str
    caption: str = ""
    table: Table | None = None
    picture: Picture | None = None
    rule: str = ""
    """The rule that rebuilds it, if there is one."""
    reading: str = ""
    """The reading that it shows, if another would change it."""

    def downloads(self) -> Iterator[tuple[str, str, str]]:
        """Yield the format, file name and data address of each form of its table."""
        if table := self.table:
            caption = f"{self.title}. {self.caption}".strip()
            for name, suffix, write in ("CSV", "csv", to_csv), ("LaTeX", "tex", to_latex):
                text = quote(write(table, caption, table.has_published), errors="replace")
                yield name, f"{self.name}.{suffix}", f"data:text/x-{suffix};charset=utf-8,{text}"


def fill_page(name: str, package: str, template: str, **values: Any) -> Iterator[str]:
    """Fill a template from that package's `templates`, which extends `page.html`.

    The page comes in pieces, since joining them would take four times its size in memory.
    """
    return _templates(package).get_template(template).generate(name=name, **values)


def table_html(table: Table) -> str:
    """Return one table and its notes as HTML, for a notebook."""
    call = '{% from "parts.html" import show_table %}{{ show_table(table) }}'
    return _templates(__package__ or "").from_string(call).render(table=table)


def item_of(output: Output) -> Item:
    reading = output.reading if output.scopes else ""
    item = Item(output.name, output.title, output.caption, rule=output.name, reading=reading)
    if output.kind == "table":
        item.table = read_table(output).for_readers()
    else:
        item.picture = read_picture(output.files[0])
    return item


def read_picture(file: str | Path) -> Picture:
    """Read a figure's PNG. The notes below it become text, which a small screen can wrap."""
    with PIL.Image.open(file) as figure:
        bare = figure.convert("RGB").crop((0, 0, figure.width, int(figure.info[HEIGHT_KEY])))
        bare.save(encoded := io.BytesIO(), "webp", quality=85, method=1)
        source = data_uri(encoded.getvalue(), "webp")
        return Picture(source, *bare.size, figure.info[NOTES_KEY])


def _templates(package: str) -> Environment:
    templates = Environment(
        loader=ChoiceLoader([PackageLoader(package), PackageLoader(__package__ or "")]),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    templates.globals.update(tint=_tint, glossary=glossary(), spelt_out=_spelt_out)
    return templates


def _spelt_out(heading: str) -> str:
    """Return the glossary's entries for the abbreviations in a heading."""
    words = set(re.findall(r"[A-Z][\w-]*[A-Z]\w*", heading))
    entries = (entry for terms in glossary().values() for entry in terms.items())
    return "\n".join(f"{term}: {text}" for term, text in entries if words & {*term.split(", ")})


def _tint(entry: Entry) -> str:
    """Return blue where ours is better than the published value, and orange where worse."""
    if entry.published is None or entry.published.impossible or not entry.comparable:
        return ""
    if entry.cell[-1] == "psnr":
        better = (entry.value - entry.published.value) / _FULL_DB
    else:
        better = (1 - entry.value / entry.published.value) / _FULL_RATIO
    return f"rgb({'0 114 178' if better > 0 else '213 94 0'} / {0.45 * min(abs(better), 1):.2f})"
