"""The named blocks that PNG and WebP files are made of."""

import os
import struct
import zlib
from collections.abc import Iterator
from typing import BinaryIO, NamedTuple

PNG_SIGNATURE = b"\x89PNG\r\n\x1a\n"
PNG_XMP_KEY = b"XML:com.adobe.xmp"


class Chunk(NamedTuple):
    kind: bytes
    start: int
    length: int

    def read(self, file: BinaryIO, most: int | None = None) -> bytes:
        file.seek(self.start)
        return file.read(self.length if most is None else min(most, self.length))


def png_chunk(kind: bytes, body: bytes) -> bytes:
    check = zlib.crc32(body, zlib.crc32(kind))
    return b"".join([struct.pack(">I", len(body)), kind, body, struct.pack(">I", check)])


def riff_chunk(kind: bytes, body: bytes) -> bytes:
    return b"".join([kind, struct.pack("<I", len(body)), body, bytes(len(body) % 2)])


def png_chunks(file: BinaryIO) -> Iterator[Chunk]:
    size, position = file.seek(0, os.SEEK_END), len(PNG_SIGNATURE)
    while position + 8 <= size:
        file.seek(position)
        length, kind = struct.unpack(">I4s", file.read(8))
        if kind == b"IEND" or not kind.isalpha():
            return
        yield Chunk(kind, position + 8, min(length, size - position - 8))
        position += length + 12


def riff_chunks(file: BinaryIO) -> Iterator[Chunk]:
    file.seek(4)
    (stated,) = struct.unpack("<I", file.read(4))
    size, position = min(stated + 8, file.seek(0, os.SEEK_END)), 12
    while position + 8 <= size:
        file.seek(position)
        kind, length = struct.unpack("<4sI", file.read(8))
        yield Chunk(kind, position + 8, min(length, size - position - 8))
        position += 8 + length + length % 2
