"""Uncompressed BMP."""

import struct
from collections.abc import Iterator
from typing import BinaryIO

from PIL.Image import fromarray

from denoisebench.images.encoders import Extent
from denoisebench.images.picture import Picture

_RESOLUTION_OFFSET = 38


def write(file: BinaryIO, frames: Iterator[Picture], extent: Extent) -> None:
    (picture,) = frames
    fromarray(picture.pixels).save(file, "BMP")
    given = picture.metadata.resolution
    file.seek(_RESOLUTION_OFFSET)  # Pillow would claim 96 dots an inch where none are known.
    file.write(struct.pack("<ii", *((given and given.per_metre()) or (0, 0))))
