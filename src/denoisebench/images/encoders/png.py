"""PNG and animated PNG."""

import io
import struct
import zlib
from collections.abc import Iterator
from itertools import count
from typing import BinaryIO

import numpy as np

from denoisebench.images.containers.chunks import PNG_SIGNATURE, PNG_XMP_KEY, png_chunk, png_chunks
from denoisebench.images.encoders import Extent
from denoisebench.images.metadata import NO_UNIT, Resolution
from denoisebench.images.picture import Picture


def write(file: BinaryIO, frames: Iterator[Picture], extent: Extent) -> None:
    sequence = (struct.pack(">I", number) for number in count())
    for index, picture in enumerate(frames):
        encoded = _encode(picture)
        chunks = list(png_chunks(encoded))
        header = chunks[0].read(encoded)
        if index == 0:
            file.write(PNG_SIGNATURE + png_chunk(b"IHDR", header))
            file.writelines(png_chunk(*each) for each in _before_the_pixels(picture, extent))
        if timing := picture.timing:
            delay = timing.seconds.limit_denominator(65_535 // (int(timing.seconds) + 1))
            control = header[:8] + struct.pack(">8xHH2x", *delay.as_integer_ratio())
            file.write(png_chunk(b"fcTL", next(sequence) + control))
        for data in (chunk.read(encoded) for chunk in chunks if chunk.kind == b"IDAT"):
            file.write(
                png_chunk(b"fdAT", next(sequence) + data) if index else png_chunk(b"IDAT", data)
            )
    file.write(png_chunk(b"IEND", b""))


def density(resolution: Resolution) -> bytes | None:
    """Return the body of the pHYs chunk, if its whole numbers can say this resolution."""
    is_metric = resolution.unit != NO_UNIT
    numbers = resolution.per_metre() if is_metric else resolution.whole(NO_UNIT, 2**31 - 1)
    return numbers and struct.pack(">IIB", *numbers, is_metric)


def _encode(picture: Picture) -> BinaryIO:
    """On noisy photographs, run-length deflate is both quicker and smaller than the default."""
    if picture.pixels.dtype == np.uint16:
        import imagecodecs  # Pillow has no 16-bit colour.

        return io.BytesIO(imagecodecs.png_encode(picture.samples(), strategy=zlib.Z_RLE))
    from PIL.Image import fromarray

    encoded = io.BytesIO()
    fromarray(picture.samples()).save(encoded, "PNG", compress_type=zlib.Z_RLE)
    return encoded


def _before_the_pixels(picture: Picture, extent: Extent) -> Iterator[tuple[bytes, bytes]]:
    metadata = picture.metadata
    if picture.profile:
        yield b"iCCP", b"ICC profile\0\0" + zlib.compress(picture.profile)
    if metadata.resolution and (body := density(metadata.resolution)):
        yield b"pHYs", body
    if metadata.exif:
        yield b"eXIf", metadata.exif
    if metadata.xmp:
        yield b"iTXt", PNG_XMP_KEY + bytes(5) + metadata.xmp
    yield from (block.content for block in metadata.blocks)
    if picture.timing:
        yield b"acTL", struct.pack(">II", extent.frames, picture.timing.plays)
