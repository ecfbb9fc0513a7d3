"""EXIF and XMP. Blocks are edited in place, since makers' notes hold offsets into them."""

import io
import re
import struct
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction

from denoisebench.images.containers.directories import (
    EXIF_DIRECTORY,
    LONG,
    RATIONAL,
    SHORT,
    Dialect,
    Tag,
)
from denoisebench.images.metadata import INCH, Metadata, Resolution, resolution

PREFIX = b"Exif\0\0"
ORIENTATION = 274
TRANSPOSED = (5, 6, 7, 8)
"""The orientations that swap width and height."""
RESOLUTION_TAGS = (282, 283, 296)
# Width and height, and resolutions across and down, of the picture and of the sensor.
_TWINS = ((256, 257), (282, 283), (40962, 40963), (41486, 41487))
_XMP_ORIENTATION = re.compile(rb"""(tiff:Orientation\s*(?:=\s*["']|>)\s*)([1-8])""")
_DAMAGED = (ValueError, OverflowError, struct.error)


def parse(exif: bytes | None) -> tuple[Dialect, list[Tag]]:
    """Return the tags that can be read; none of a damaged block, which viewers ignore too."""
    if exif:
        with suppress(*_DAMAGED):
            dialect, file = Dialect.of(exif), io.BytesIO(exif)
            return dialect, dialect.read(file, dialect.first(file))
    return Dialect(), []


def assemble(tags: Iterable[Tag], order: str) -> bytes:
    dialect = Dialect(order)
    return dialect.header() + dialect.encode(tags, len(dialect.header()))


def orientation_of(metadata: Metadata) -> int:
    dialect, tags = parse(metadata.exif)
    if codes := dialect.numbers(tags, ORIENTATION):
        return codes[0] if codes[0] in range(1, 9) else 1
    found = _XMP_ORIENTATION.search(metadata.xmp or b"")
    return int(found[2]) if found else 1


def has_thumbnail(exif: bytes | None) -> bool:
    return bool(_thumbnail_offset(exif))


def _thumbnail_offset(exif: bytes | None) -> int:
    """Return where the main directory's link to a second one leads; 0 if there is none."""
    if exif:
        with suppress(*_DAMAGED):
            dialect, file = Dialect.of(exif), io.BytesIO(exif)
            offset = dialect.link(file, dialect.entries(file, dialect.first(file)).stop)
            return offset if offset < len(exif) else 0
    return 0


def resolution_of(dialect: Dialect, tags: list[Tag]) -> Resolution | None:
    x, y, unit = (dialect.numbers(tags, code) for code in RESOLUTION_TAGS)
    try:
        return resolution(Fraction(*x), Fraction(*(y or x)), unit[0] if unit else INCH)
    except (*_DAMAGED, TypeError, ZeroDivisionError):
        return None


def resolution_tags(dialect: Dialect, given: Resolution) -> list[Tag]:
    x, y, unit = RESOLUTION_TAGS
    return [
        dialect.tag(x, RATIONAL, *_in_32_bits(given.x)),
        dialect.tag(y, RATIONAL, *_in_32_bits(given.y)),
        dialect.tag(unit, SHORT, given.unit),
    ]


def with_resolution(exif: bytes | None, wanted: Resolution | None) -> bytes | None:
    """Put the resolution into an EXIF block, as a new first directory after the old data."""
    dialect, tags = parse(exif)
    if wanted is None or resolution_of(dialect, tags) == wanted:
        return exif
    if not (exif and tags):
        return assemble(resolution_tags(dialect, wanted), dialect.order)
    kept = [tag._replace(below=None) for tag in tags if tag.code not in RESOLUTION_TAGS]
    block = bytearray(exif + bytes(len(exif) % 2))
    dialect.offset.pack_into(block, dialect.offset.size, len(block))
    tags = kept + resolution_tags(dialect, wanted)
    link = len(block) + dialect.link_position(len(tags))
    block += dialect.encode(tags, len(block))
    dialect.offset.pack_into(block, link, _thumbnail_offset(exif))
    return bytes(block)


def upright(metadata: Metadata, orientation: int) -> Metadata:
    """The metadata of the picture once its pixels have been turned."""
    if orientation in TRANSPOSED:
        sizes = (metadata.resolution, metadata.pixel_size)
        swapped = [each and each._replace(x=each.y, y=each.x) for each in sizes]
        metadata = replace(metadata, resolution=swapped[0], pixel_size=swapped[1])
    if orientation != 1 and has_thumbnail(metadata.exif):
        note = "dropped: EXIF's thumbnail, which is not turned with the picture"
        metadata = replace(metadata, notes=(*metadata.notes, note))
    if orientation != 1 and (small := [b for b in metadata.blocks if b.name.endswith("thumbnail")]):
        note = f"dropped: the {small[0].name}, which is not turned with the picture"
        blocks = tuple(block for block in metadata.blocks if block not in small)
        metadata = replace(metadata, blocks=blocks, notes=(*metadata.notes, note))
    return replace(
        metadata,
        exif=metadata.exif and _upright_exif(metadata.exif, orientation),
        xmp=metadata.xmp and _XMP_ORIENTATION.sub(rb"\g<1>1", metadata.xmp),
    )


def _upright_exif(exif: bytes, orientation: int) -> bytes:
    block, file = bytearray(exif), io.BytesIO(exif)
    with suppress(*_DAMAGED):
        dialect, tags = parse(exif)
        size, main = dialect.entry.size, dialect.entries(file, dialect.first(file))
        places = {exif[at : at + 2]: at for at in main}

        def place(code: int) -> int | None:
            return places.get(dialect.tag(0, SHORT, code).data)

        if (at := place(ORIENTATION)) and dialect.numbers(tags, ORIENTATION) != (1,):
            one = dialect.tag(ORIENTATION, SHORT, 1).data
            dialect.entry.pack_into(block, at, ORIENTATION, SHORT, 1, one)
        if orientation != 1 and main.stop + dialect.offset.size <= len(block):
            dialect.offset.pack_into(block, main.stop, 0)  # The thumbnail would lie on its side.
        if orientation in TRANSPOSED:
            pointers = [Tag(tag.code, LONG, tag.data) for tag in tags if len(tag.data) == 4]
            for offset in dialect.numbers(pointers, EXIF_DIRECTORY):
                places |= {exif[at : at + 2]: at for at in dialect.entries(file, offset)}
            for first, second in (map(place, twins) for twins in _TWINS):
                if first and second and max(first, second) + size <= len(block):
                    one_value, other = (
                        slice(first + 2, first + size),
                        slice(second + 2, second + size),
                    )
                    block[one_value], block[other] = block[other], block[one_value]
    return bytes(block)


def _in_32_bits(value: Fraction) -> tuple[int, int]:
    if max(value.as_integer_ratio()) >= 2**32:
        value = value.limit_denominator((2**32 - 1) // (int(value) + 1))
    return value.as_integer_ratio()
