"""The tag directories that TIFF files and EXIF blocks are made of.

Values stay bytes, so any camera's or microscope's tags are copied as they are. Pillow retypes
tags and fails on odd ones; tifffile does not write the directories that EXIF hangs below a page.
"""

import os
import struct
from collections.abc import Container, Iterable
from dataclasses import dataclass
from typing import BinaryIO, NamedTuple, Self

BYTE, ASCII, SHORT, LONG, RATIONAL, UNDEFINED, LONG8 = 1, 2, 3, 4, 5, 7, 16
POINTER_KINDS = (13, 18)
# How `struct` spells one value of each kind, from 1 on.
_LETTERS = dict(enumerate("B B H I II b B h i ii f d I H ff Q q Q".split(), 1))  # noqa: SIM905
EXIF_DIRECTORY, GPS_DIRECTORY, _INTEROPERABILITY = 34665, 34853, 40965
_BELOW = {None: (EXIF_DIRECTORY, GPS_DIRECTORY), EXIF_DIRECTORY: (_INTEROPERABILITY,)}


class Tag(NamedTuple):
    code: int
    kind: int
    data: bytes
    below: "tuple[Tag, ...] | None" = None
    """The directory that this tag points to."""


def text_tag(code: int, text: bytes) -> Tag:
    return Tag(code, ASCII, text + b"\0")


@dataclass(frozen=True)
class Dialect:
    order: str = "<"
    big: bool = False
    """BigTIFF, whose offsets have 64 bits."""

    @classmethod
    def of(cls, start: bytes) -> Self:
        if start[:2] not in (b"II", b"MM"):
            raise ValueError("no byte order mark")
        return cls("<" if start[:2] == b"II" else ">", b"+" in start[2:4])

    @property
    def offset(self) -> struct.Struct:
        return struct.Struct(self.order + ("Q" if self.big else "I"))

    @property
    def count(self) -> struct.Struct:
        return struct.Struct(self.order + ("Q" if self.big else "H"))

    @property
    def entry(self) -> struct.Struct:
        return struct.Struct(self.order + ("HHQ8s" if self.big else "HHI4s"))

    def header(self) -> bytes:
        """Return the start of a file whose first directory follows at once."""
        mark = b"II" if self.order == "<" else b"MM"
        if self.big:
            return mark + struct.pack(f"{self.order}HHHQ", 43, 8, 0, 16)
        return mark + struct.pack(f"{self.order}HI", 42, 8)

    def tag(self, code: int, kind: int, *numbers: int) -> Tag:
        letter = _LETTERS[kind][0]
        return Tag(code, kind, struct.pack(f"{self.order}{len(numbers)}{letter}", *numbers))

    def numbers(self, tags: Iterable[Tag], code: int) -> tuple[int, ...]:
        """Return the values of a tag, two for each fraction; none if it is absent."""
        for tag in tags:
            if tag.code == code and tag.below is None:
                values = struct.iter_unpack(self.order + _LETTERS[tag.kind][0], tag.data)
                return tuple(value for (value,) in values)
        return ()

    def first(self, file: BinaryIO) -> int:
        return self.link(file, self.offset.size)

    def link(self, file: BinaryIO, position: int) -> int:
        file.seek(position)
        return int(self.offset.unpack(file.read(self.offset.size))[0])

    def entries(self, file: BinaryIO, offset: int) -> range:
        """Return where a directory's entries start. The link to the next one is at its `stop`."""
        file.seek(offset)
        (count,) = self.count.unpack(file.read(self.count.size))
        return range(file.tell(), file.tell() + count * self.entry.size, self.entry.size)

    def read(
        self, file: BinaryIO, offset: int, skip: Container[int] = (), under: int | None = None
    ) -> list[Tag]:
        """Return the tags that can be read, with EXIF's directories below them."""
        tags = []
        size = budget = file.seek(0, os.SEEK_END)  # Overlapping values must not fill the memory.
        for position in self.entries(file, offset) if offset + self.count.size <= size else ():
            if position + self.entry.size > size:
                break
            file.seek(position)
            code, kind, count, data = self.entry.unpack(file.read(self.entry.size))
            if code in skip or kind not in _LETTERS:
                continue
            length, (start,) = count * _size(kind), self.offset.unpack(data)
            if length > len(data):
                if start + length > size or length > budget:
                    continue
                budget -= length
                file.seek(start)
                data = file.read(length)
            tag = Tag(code, kind, data[:length])
            if code in _BELOW.get(under, ()):
                target = self.numbers([tag], code)
                if len(target) != 1 or not isinstance(target[0], int) or target[0] < 8:
                    continue
                tag = tag._replace(below=tuple(self.read(file, target[0], under=code)))
            tags.append(tag)
        return tags

    def encode(self, tags: Iterable[Tag], offset: int) -> bytes:
        """A last directory that will stand at `offset`, and after it the values that it needs."""
        tags = sorted(tags, key=lambda tag: tag.code)
        table, values = bytearray(self.count.pack(len(tags))), bytearray()
        for code, kind, data, below in tags:
            place = offset + self.link_position(len(tags)) + self.offset.size + len(values)
            if below is not None:
                values += self.encode(below, place)
                kind, data = LONG8 if self.big else LONG, self.offset.pack(place)
            count = len(data) // _size(kind)
            if len(data) > self.offset.size:
                values += data + bytes(len(data) % 2)
                data = self.offset.pack(place)
            table += self.entry.pack(code, kind, count, data)
        return bytes(table + self.offset.pack(0) + values)

    def link_position(self, tags: int) -> int:
        return self.count.size + tags * self.entry.size


def _size(kind: int) -> int:
    return struct.calcsize("<" + _LETTERS[kind])
