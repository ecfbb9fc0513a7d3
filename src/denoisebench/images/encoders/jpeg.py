"""JPEG of quality 95, without chroma subsampling."""

import io
import struct
from collections.abc import Iterator
from typing import BinaryIO

from PIL.Image import fromarray

from denoisebench.images.containers import exif
from denoisebench.images.encoders import Extent
from denoisebench.images.formats import JPEG, JPEG_XMP_PREFIX
from denoisebench.images.metadata import CENTIMETRE, INCH, NO_UNIT, Metadata
from denoisebench.images.picture import Picture

_APP0, _APP1 = 0xE0, 0xE1
_THROUGH_JFIF = 20
"""The bytes of the start marker and of the JFIF segment, which we write ourselves."""


def write(file: BinaryIO, frames: Iterator[Picture], extent: Extent) -> None:
    (picture,) = frames
    encoded = io.BytesIO()
    fromarray(picture.pixels).save(
        encoded, "JPEG", quality=95, subsampling="4:4:4", icc_profile=picture.profile
    )
    file.write(b"\xff\xd8")
    for code, body in _segments(picture.metadata):
        file.write(struct.pack(">BBH", 0xFF, code, len(body) + 2) + body)
    file.write(encoded.getbuffer()[_THROUGH_JFIF:])


def _segments(metadata: Metadata) -> Iterator[tuple[int, bytes]]:
    block, density = metadata.exif, (NO_UNIT, 1, 1)
    if given := metadata.resolution:
        options = ((unit, given.whole(unit, 65_535)) for unit in (given.unit, INCH, CENTIMETRE))
        density = next(((unit, *numbers) for unit, numbers in options if numbers), density)
        if density != (given.unit, given.x, given.y):  # Only EXIF has fractions.
            exact = exif.with_resolution(block, given)
            block = exact if len(exif.PREFIX + (exact or b"")) <= JPEG.longest_block else block
    # A thumbnail must follow the JFIF segment at once, and came with version 1.02.
    thumbnails = [each.content for each in metadata.blocks if each.content[0] == _APP0]
    version = 2 if thumbnails else 1
    yield _APP0, b"JFIF\0\1" + struct.pack(">BBHH2x", version, density[0] - 1, *density[1:])
    yield from thumbnails
    if block:
        yield _APP1, exif.PREFIX + block
    if metadata.xmp:
        yield _APP1, JPEG_XMP_PREFIX + metadata.xmp
    yield from (each.content for each in metadata.blocks if each.content[0] != _APP0)
