"""Lossless WebP. Pillow's animations would hold all frames in memory, and merge equal ones."""

import io
import struct
from collections.abc import Iterator
from itertools import chain
from typing import BinaryIO

from PIL.Image import fromarray

from denoisebench.images.containers import exif
from denoisebench.images.containers.chunks import riff_chunk, riff_chunks
from denoisebench.images.encoders import Extent
from denoisebench.images.picture import Picture

_REPLACES = b"\2"
"""The flag of a frame that is not blended with the one before it."""


def write(file: BinaryIO, frames: Iterator[Picture], extent: Extent) -> None:
    first = next(frames)
    metadata, timing = first.metadata, first.timing
    block = exif.with_resolution(metadata.exif, metadata.resolution)
    size = b"".join(_in_three_bytes(side - 1) for side in first.pixels.shape[1::-1])
    file.write(b"RIFF\0\0\0\0WEBP")
    has = {32: first.profile, 8: block, 4: metadata.xmp, 2: timing}
    if (flags := sum(bit for bit, held in has.items() if held)) or metadata.blocks:
        flags += 16 * (first.alpha is not None)
        file.write(riff_chunk(b"VP8X", struct.pack("<I", flags) + size))
    if first.profile:
        file.write(riff_chunk(b"ICCP", first.profile))
    if timing:
        file.write(riff_chunk(b"ANIM", struct.pack("<4xH", min(timing.plays, 65_535))))
    for picture in chain([first], frames):
        data = _encode(picture)
        if picture.timing:
            delay = _in_three_bytes(min(round(picture.timing.seconds * 1000), 2**24 - 1))
            data = riff_chunk(b"ANMF", bytes(6) + size + delay + _REPLACES + data)
        file.write(data)
    after = [(b"EXIF", block), (b"XMP ", metadata.xmp), *(each.content for each in metadata.blocks)]
    file.writelines(riff_chunk(kind, body) for kind, body in after if body)
    if (length := file.tell() - 8) >= 2**32:
        raise OSError("WebP holds at most 4 GB; write PNG or TIFF")
    file.seek(4)
    file.write(struct.pack("<I", length))


def _encode(picture: Picture) -> bytes:
    encoded = io.BytesIO()
    options = {"lossless": True, "exact": True, "method": 1, "quality": 25}
    fromarray(picture.samples()).save(encoded, "WebP", **options)
    data = next(chunk for chunk in riff_chunks(encoded) if chunk.kind == b"VP8L")
    return riff_chunk(data.kind, data.read(encoded))


def _in_three_bytes(number: int) -> bytes:
    return number.to_bytes(3, "little")
