"""WebP, still and animated."""

import struct
from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction
from typing import BinaryIO

from PIL.Image import DecompressionBombError

from denoisebench.images.containers import exif
from denoisebench.images.containers.chunks import riff_chunks
from denoisebench.images.decoders import EXPORT, Header, UnsupportedError
from denoisebench.images.decoders.colour import from_samples
from denoisebench.images.decoders.pillow import open_with, samples_of
from denoisebench.images.formats import WEBP
from denoisebench.images.metadata import Block, Metadata
from denoisebench.images.picture import Picture, Timing

_KNOWN = (b"VP8X", b"VP8 ", b"VP8L", b"ALPH", b"ANIM", b"ANMF", b"ICCP", b"EXIF", b"XMP ")


def inspect(file: BinaryIO) -> Header:
    chunks = list(riff_chunks(file))
    if not chunks:
        raise ValueError("no pixels")
    height, width = _size(chunks[0].kind, chunks[0].read(file, 10))
    bodies = {each.kind: each.read(file) for each in chunks if each.kind in _KNOWN[6:]}
    delays = [_number(each.read(file, 15)[12:]) for each in chunks if each.kind == b"ANMF"]
    block = bodies.get(b"EXIF", b"").removeprefix(exif.PREFIX) or None
    others = tuple(
        Block("private WebP chunk", WEBP, (each.kind, each.read(file)))
        for each in chunks
        if each.kind not in _KNOWN
    )
    density = exif.resolution_of(*exif.parse(block))
    metadata = Metadata(block, bodies.get(b"XMP "), density, blocks=others)
    orientation = exif.orientation_of(metadata)

    def decode() -> Iterator[Picture]:
        try:
            image = open_with("WebP", file)
        except DecompressionBombError:
            raise UnsupportedError(f"is larger than Pillow reads as WebP; {EXPORT}") from None
        for index, delay in enumerate(delays or [0]):
            image.seek(index)
            yield replace(
                from_samples(samples_of(image), bodies.get(b"ICCP")),
                metadata=metadata,
                orientation=orientation,
                timing=Timing(Fraction(delay, 1000), image.info["loop"]) if delays else None,
            )

    return Header(height, width, decode, len(delays) or 1, orientation, is_animation=bool(delays))


def _size(kind: bytes, start: bytes) -> tuple[int, int]:
    """Pillow would make room for the pixels before it told their number."""
    if kind == b"VP8X":
        return _number(start[7:10]) + 1, _number(start[4:7]) + 1
    if kind == b"VP8L":
        (bits,) = struct.unpack_from("<I", start, 1)
        return (bits >> 14 & 0x3FFF) + 1, (bits & 0x3FFF) + 1
    width, height = struct.unpack_from("<HH", start, 6)
    return height & 0x3FFF, width & 0x3FFF


def _number(packed: bytes) -> int:
    return int.from_bytes(packed, "little")
