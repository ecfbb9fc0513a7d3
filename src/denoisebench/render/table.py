"""A table, before it takes any format."""

import json
import math
from collections.abc import Sequence
from dataclasses import asdict, dataclass, field, replace
from itertools import groupby
from typing import Any

from denoisebench.render.published import Published

EDGE_MARK, DOUBT_MARK = "†", "‡"

BEST_TWO = "The best is bold, and the second underlined."
"""The note of a table that `mark_best_two` has marked."""


@dataclass
class Entry:
    value: float
    digits: int = 2
    bold: bool = False
    on_edge: bool = False
    published: Published | None = None
    cell: tuple[str, ...] = ()
    """Its image, noise, setting and metric, if it has a published value."""
    tuned: bool = False
    underlined: bool = False
    style: str = ""
    """A format such as `+.2f`, in place of `digits`."""
    comparable: bool = True
    """Whether its published value is measured in the same way."""

    @property
    def number(self) -> str:
        return (
            "" if math.isnan(self.value) else format(self.value, self.style or f".{self.digits}f")
        )

    @property
    def difference(self) -> str:
        """Ours minus the published value, as shown, so that a reader's subtraction agrees."""
        if self.published is None:
            return ""
        return f"{float(self.number) - self.published.value:+.{self.digits}f}"

    @property
    def printed(self) -> str:
        if self.published is None:
            return ""
        return self.published.printed + DOUBT_MARK * self.published.doubtful


@dataclass
class Row:
    keys: tuple[str, ...]
    entries: list[Entry]


@dataclass
class Table:
    key_columns: tuple[str, ...]
    columns: list[str]
    rows: list[Row]
    notes: list[str] = field(default_factory=list)
    csv_only: tuple[str, ...] = ()
    """Columns that a program may expect, but that would tell a reader nothing."""
    groups: list[str] = field(default_factory=list)
    """For each column, the heading above it that it shares with its neighbours, if any."""

    @property
    def headings(self) -> list[str]:
        """The columns' names, each after its group's."""
        pairs = zip(self.groups, self.columns, strict=False)
        return [f"{group} {column}" for group, column in pairs] or self.columns

    @property
    def spans(self) -> list[tuple[str, int]]:
        """Each group, with its number of columns."""
        return [(group, len(list(columns))) for group, columns in groupby(self.groups)]

    @property
    def has_published(self) -> bool:
        return any(entry.published for row in self.rows for entry in row.entries)

    def to_json(self) -> str:
        return json.dumps(asdict(self), default=float)

    @staticmethod
    def from_json(text: bytes) -> "Table":
        def entry(fields: dict[str, Any]) -> Entry:
            fields["published"] = fields["published"] and Published(*fields["published"])
            return Entry(**fields)

        fields = json.loads(text)
        rows = [Row(tuple(row["keys"]), list(map(entry, row["entries"]))) for row in fields["rows"]]
        return Table(**fields | {"rows": rows})

    def for_readers(self) -> "Table":
        """Return the table without its `csv_only` columns."""
        kept = [index for index, name in enumerate(self.columns) if name not in self.csv_only]
        rows = [Row(row.keys, [row.entries[index] for index in kept]) for row in self.rows]
        return replace(self, columns=[self.columns[index] for index in kept], rows=rows)

    def all_notes(self, published: bool) -> list[str]:
        entries = [entry for row in self.rows for entry in row.entries]
        notes = list(self.notes)
        if any(entry.on_edge for entry in entries):
            notes.append(f"{EDGE_MARK} The optimum lies on the edge of its grid.")
        if published and any(entry.published and entry.published.doubtful for entry in entries):
            notes.append(f"{DOUBT_MARK} As printed, though evidently a misprint.")
        return notes

    def keys_shown(self) -> list[tuple[str, ...]]:
        """Return each row's keys, without the leading ones that repeat the row above."""
        shown, above = [], tuple[str, ...]()
        for keys in (row.keys for row in self.rows):
            same = sum(keys[: n + 1] == above[: n + 1] for n in range(len(keys) - 1))
            shown.append((*[""] * same, *keys[same:]))
            above = keys
        return shown


def rows_of(frame: Any, digits: int = 2) -> list[Row]:
    """Return a DataFrame's rows, with the levels of its index as their keys."""
    return [Row(keys, [Entry(x, digits) for x in row]) for keys, *row in frame.itertuples()]


def embolden_best(entries: Sequence[Entry], highest: bool = True) -> None:
    best = (max if highest else min)(entries, key=lambda entry: entry.value, default=None)
    for entry in entries:
        entry.bold = best is not None and entry.number == best.number


def mark_best_two(entries: Sequence[Entry], highest: bool = True) -> None:
    """Embolden the best entries and underline the second best, going by the numbers as shown."""
    ranked = sorted({float(entry.number) for entry in entries if entry.number}, reverse=highest)
    for entry in (entry for entry in entries if entry.number):
        rank = ranked.index(float(entry.number))
        entry.bold, entry.underlined = rank == 0, rank == 1
