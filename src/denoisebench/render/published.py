"""Reads a paper's printed values. They are for comparison only: no result is computed from them.

A file is a printed table as CSV. A misprint is written `AS PRINTED -> AS READ`, with `?` where
no value can be told from it. A row may stand for several filter settings, parted by spaces.
"""

import csv
from functools import cache
from typing import NamedTuple

from denoisebench.core.locations import PACKAGE


class Published(NamedTuple):
    value: float
    printed: str
    doubtful: bool = False
    impossible: bool = False
    place: tuple[str, ...] = ()
    """Its row and column in the printed table."""


@cache
def published_table(file: str) -> dict[tuple[str, ...], Published]:
    """Read a file of the package, by (image, noise, setting) or by (setting, metric)."""
    header, *rows = csv.reader((PACKAGE / file).read_text(encoding="utf-8").splitlines())
    depth = 2 if header[0] == "image" else 1
    return {
        (*row[: depth - 1], name, column): _read(text, (*row[:depth], column))
        for row in rows
        for column, text in zip(header[depth:], row[depth:], strict=True)
        for name in row[depth - 1].split()
    }


def _read(text: str, place: tuple[str, ...]) -> Published:
    printed, _, read = text.partition(" -> ")
    impossible = read == "?"
    return Published(
        float(printed if impossible else read or printed), printed, bool(read), impossible, place
    )
