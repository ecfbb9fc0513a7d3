"""PBM, PGM and PPM. Pillow cuts 16-bit colour to 8 bits and rescales pixel by pixel in Python."""

import os
import re
from collections.abc import Iterator
from dataclasses import replace
from typing import BinaryIO

import numpy as np

from denoisebench.core.arrays import Image
from denoisebench.images.decoders import Header, UnsupportedError
from denoisebench.images.decoders.colour import from_samples, stretch_note, to_full_scale
from denoisebench.images.formats import PNM
from denoisebench.images.metadata import Block, Metadata
from denoisebench.images.picture import Picture

_COMMENT = rb"#[^\r\n]*+"
_NUMBER = rb"(?:\s|%s)++(\d++)" % _COMMENT
_LONGEST_HEADER = 65_536


def inspect(file: BinaryIO) -> Header:
    start = file.read(_LONGEST_HEADER)
    is_bitmap, is_text = start[1] in b"14", start[1] in b"123"
    channels = 3 if start[1] in b"36" else 1
    numbers = _NUMBER * (2 if is_bitmap else 3)
    header = re.match(rb"P.%s(?:%s)?\s" % (numbers, _COMMENT), start)
    if not header:
        raise ValueError("incomplete header")
    width, height = int(header[1]), int(header[2])
    brightest = 1 if is_bitmap else int(header[3])
    if not 0 < brightest < 65_536:
        raise ValueError(f"maximum value {brightest}")
    dtype = np.dtype("u1" if brightest < 256 else ">u2")
    row_bytes = (width + 7) // 8 if is_bitmap else width * channels * dtype.itemsize
    offset = header.end()
    comments = tuple(Block("comment", PNM, line) for line in re.findall(_COMMENT, header[0]))

    def decode() -> Iterator[Picture]:
        file.seek(offset)
        if is_text:
            samples = _parse_text(file.read(), is_bitmap)
        else:
            samples = np.fromfile(file, dtype, count=height * row_bytes // dtype.itemsize)
            if is_bitmap:
                samples = np.unpackbits(samples.reshape(height, row_bytes), axis=1, count=width)
        if samples.size != height * width * channels:
            raise ValueError(f"{samples.size:,} of {height * width * channels:,} values")
        if samples.min() < 0 or samples.max() > brightest:
            raise ValueError(f"values outside 0..{brightest}")
        samples = samples.reshape(height, width, channels)
        picture = from_samples(to_full_scale(1 - samples if is_bitmap else samples, brightest))
        yield replace(picture, metadata=Metadata(blocks=comments), notes=stretch_note(brightest))

    end = offset + height * row_bytes
    if not is_text and end < file.seek(0, os.SEEK_END):
        file.seek(end)
        if re.match(rb"\s*" + PNM.signature, file.read(8)):
            raise UnsupportedError("is multi-page; save each page as a file of its own")
    return Header(height, width, decode, is_deep=brightest > 255)


def _parse_text(text: bytes, is_bitmap: bool) -> Image:
    text = re.sub(_COMMENT, b"", text)
    if is_bitmap:  # Its digits need no spaces between them.
        return np.frombuffer(b"".join(text.split()), np.uint8) - ord("0")
    return np.fromstring(text, np.int32, sep=" ")
