"""Binary PGM and PPM."""

from collections.abc import Iterator
from typing import BinaryIO

import numpy as np

from denoisebench.core.arrays import white
from denoisebench.images.encoders import Extent
from denoisebench.images.picture import Picture


def write(file: BinaryIO, frames: Iterator[Picture], extent: Extent) -> None:
    (picture,) = frames
    pixels = picture.pixels
    height, width = pixels.shape[:2]
    file.write(b"P6\n" if pixels.ndim == 3 else b"P5\n")
    file.writelines(block.content + b"\n" for block in picture.metadata.blocks)
    file.write(f"{width} {height}\n{white(pixels.dtype)}\n".encode())
    file.write(np.ascontiguousarray(pixels, pixels.dtype.newbyteorder(">")).data)
