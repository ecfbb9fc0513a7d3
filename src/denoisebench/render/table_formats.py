"""Writes tables as CSV, Markdown and LaTeX. Users' text stays text in each."""

import csv
import io
import re
from collections import Counter
from collections.abc import Callable, Iterable
from pathlib import Path

from denoisebench.core.atomic import write_text
from denoisebench.render.table import BEST_TWO, DOUBT_MARK, EDGE_MARK, Entry, Table

_FORMULA = re.compile(r"[=@\t\r]|[+-](?!(\d[\d.e+-]*|inf)$)")
_LATEX = {character: f"\\{character}" for character in "&%$#_{}"} | {
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    "[": "{[}",
    "*": "{*}",
    "\n": " ",
    EDGE_MARK: r"\dag{}",
    DOUBT_MARK: r"\ddag{}",
    "±": r"$\pm$",
    "×": r"$\times$",
    "−": "$-$",
    "√": r"$\surd$",
    "σ": r"$\sigma$",
    "ₛ": "$_S$",
    "ᵢ": "$_I$",
    "↑": r"$\uparrow$",
    "↓": r"$\downarrow$",
}
_BRACKETS = "In brackets: the published value, and ours minus it."
_ROWS_PER_PAGE, _NARROW_HEADING = 45, 8


def write_table(table: Table, caption: str, files: Iterable[str]) -> None:
    for file in files:
        stem, suffix = file.rsplit(".", 1)
        if suffix == "json":
            write_text(file, table.to_json())
            continue
        render = {"csv": to_csv, "md": to_markdown, "tex": to_latex}[suffix]
        shown = table if suffix == "csv" else table.for_readers()
        write_text(file, render(shown, caption, stem.endswith("_vs_published")))


def write_notes(file: str | Path, *notes: str) -> None:
    """Write notes as LaTeX, for the caption that a paper gives a table or a figure."""
    write_text(file, "".join(f"{escape_latex(note)}\n" for note in notes if note))


def csv_text(rows: Iterable[Iterable[object]]) -> str:
    """Text that a spreadsheet would run as a formula gets a leading apostrophe."""
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(map(csv_cell, row) for row in rows)
    return text.getvalue()


def csv_cell(value: object) -> object:
    return f"'{value}" if isinstance(value, str) and _FORMULA.match(value) else value


def to_csv(table: Table, caption: str, published: bool) -> str:
    parts = ("", " published", " difference") if published else ("",)
    lines = [
        [*table.key_columns, *(name + part for name in table.headings for part in parts), "note"]
    ]
    for row in table.rows:
        numbers, notes = [], list(table.notes)
        for name, entry in zip(table.headings, row.entries, strict=True):
            theirs = f"{entry.published.value:g}" if entry.published else ""
            numbers += [entry.number, theirs, entry.difference][: len(parts)]
            if entry.on_edge:
                notes.append(f"{name}: on the edge of its grid.")
            if published and entry.published and entry.published.doubtful:
                notes.append(f"{name}: printed as {entry.published.printed}, a misprint.")
        lines.append([*row.keys, *numbers, " ".join(notes)])
    return csv_text(lines)


def escape_markdown(text: str) -> str:
    return re.sub(r"[\\`*|<>\[\]&$~]|(?<!\w)_|_(?!\w)", r"\\\g<0>", " ".join(text.split()))


def markdown_rows(rows: list[list[str]], text_columns: int) -> str:
    """Lay out cells that are already escaped as a table, with the first row as its header."""
    widths = [max(3, *map(len, column)) for column in zip(*rows, strict=True)]
    rule = ["-" * w if i < text_columns else "-" * (w - 1) + ":" for i, w in enumerate(widths)]
    lines = [
        [
            c.ljust(w) if i < text_columns else c.rjust(w)
            for i, (c, w) in enumerate(zip(row, widths, strict=True))
        ]
        for row in (rows[0], rule, *rows[1:])
    ]
    return "".join(f"| {' | '.join(line)} |\n" for line in lines)


def to_markdown(table: Table, caption: str, published: bool) -> str:
    rows = _cells(table, published, escape_markdown, "**{}**", "<u>{}</u>")
    notes = escape_markdown(" ".join(_notes(table, published)))
    body = markdown_rows(rows, len(table.key_columns))
    return f"{escape_markdown(caption)}\n\n{body}\n{notes}".rstrip() + "\n"


def to_text(table: Table) -> str:
    """Return the table for a terminal, with a star in place of bold, and its notes."""
    rows = _cells(table, False, lambda text: " ".join(text.split()), "*{}", "{}")
    notes = table.all_notes(published=False)
    if BEST_TWO in notes:
        notes[notes.index(BEST_TWO)] = "* marks the best."
    elif any(entry.bold for row in table.rows for entry in row.entries):
        notes.append("* stands for bold.")
    return "\n".join([markdown_rows(rows, len(table.key_columns)), *notes])


def escape_latex(text: str) -> str:
    return "".join(_LATEX.get(character, character) for character in text)


def to_tabular(table: Table) -> str:
    """Return a bare `tabular`, for a paper's own table environment and caption."""
    layout = "l" * len(table.key_columns) + "r" * len(table.columns)
    lines = [r"% \usepackage{booktabs}", rf"\begin{{tabular}}{{{layout}}}", *_latex_body(table)]
    text = "\n".join([*lines, r"\bottomrule", r"\end{tabular}"]) + "\n"
    # A mark hangs beside its number, so that the digits line up, and a minus is a true one.
    return re.sub(r"(?<=[ {])-(?=\d+\.)", "$-$", text.replace(r"\dag{}", r"\rlap{\dag}"))


def _latex_body(table: Table, published: bool = False) -> list[str]:
    _, *rows = _cells(table, published, escape_latex, r"\textbf{{{}}}", r"\underline{{{}}}")
    header, body = list(map(escape_latex, [*table.key_columns, *table.columns])), [r"\toprule"]
    if table.groups:
        start, tops, rules = len(table.key_columns) + 1, [""] * len(table.key_columns), ""
        for group, count in table.spans:
            tops.append(rf"\multicolumn{{{count}}}{{c}}{{{escape_latex(group)}}}")
            rules += rf"\cmidrule(lr){{{start}-{start + count - 1}}}"
            start += count
        body += [" & ".join(tops) + r" \\", rules]
        header = list(map(_on_two_lines, header))
    body.append(" & ".join(header) + r" \\")
    firsts = [row.keys[0] for row in table.rows]
    sizes = Counter(firsts if len(table.key_columns) > 1 else ())
    for index, row in enumerate(rows):
        above, here = firsts[index - 1], firsts[index]
        parted = index == 0 or (above != here and max(sizes[above], sizes[here]) > 1)
        body += [r"\midrule"] * parted + [" & ".join(row) + r" \\"]
    return body


def _on_two_lines(heading: str) -> str:
    """Break a long heading before its bracket or its plus, to keep the column narrow."""
    first, *rest = re.split(r" (?=\+)" if " + " in heading else r"(?=\()", heading, maxsplit=1)
    long = rest and len(heading) > _NARROW_HEADING
    return rf"\shortstack[r]{{{first}\\{rest[0]}}}" if long else heading


def to_latex(table: Table, caption: str, published: bool) -> str:
    body = _latex_body(table, published)
    layout = "l" * len(table.key_columns) + "r" * len(table.columns)
    caption = rf"\caption{{{escape_latex(' '.join([caption, *_notes(table, published)]))}}}"
    if len(table.rows) > _ROWS_PER_PAGE:
        start = [
            r"% \usepackage{booktabs,longtable}",
            rf"\begin{{longtable}}{{{layout}}}",
            caption + r" \\",
        ]
        end = [r"\end{longtable}"]
    else:
        start = [r"% \usepackage{adjustbox,booktabs}", r"\begin{table}", r"\centering", caption]
        start += [r"\begin{adjustbox}{max width=\linewidth}", rf"\begin{{tabular}}{{{layout}}}"]
        end = [r"\end{tabular}", r"\end{adjustbox}", r"\end{table}"]
    return "\n".join([*start, *body, r"\bottomrule", *end]) + "\n"


def _notes(table: Table, published: bool) -> list[str]:
    return [_BRACKETS] * published + table.all_notes(published)


def _cells(
    table: Table, published: bool, escape: Callable[[str], str], bold: str, underlined: str
) -> list[list[str]]:
    def cell(entry: Entry) -> str:
        text = bold.format(entry.number) if entry.bold else entry.number
        text = underlined.format(text) if entry.underlined else text
        theirs = f" ({entry.printed}, {entry.difference})" if published and entry.published else ""
        return text + escape(EDGE_MARK * entry.on_edge) + (" " + escape(theirs.strip())).rstrip()

    rows = [list(map(escape, [*table.key_columns, *table.headings]))]
    for keys, row in zip(table.keys_shown(), table.rows, strict=True):
        rows.append([*map(escape, keys), *map(cell, row.entries)])
    return rows
