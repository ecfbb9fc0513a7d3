"""BMP through Pillow, but for bit fields, of which it knows only a few."""

import io
import os
import struct
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from typing import BinaryIO

import numpy as np

from denoisebench.core.arrays import Image
from denoisebench.images.decoders import EXPORT, Header, UnsupportedError
from denoisebench.images.decoders.colour import from_palette, from_samples
from denoisebench.images.decoders.pillow import open_with, samples_of
from denoisebench.images.metadata import Metadata, resolution_per_metre
from denoisebench.images.picture import Picture

_FILE_HEADER = 14
_BIT_FIELDS, _WITH_ALPHA = 3, 6


def inspect(file: BinaryIO) -> Header:
    start = file.read(138).ljust(138, b"\0")
    offset, length, width, height, bits, method, *density = struct.unpack_from(
        "<10xIIiixxHI4xii", start
    )
    if max(offset, _FILE_HEADER + length) >= file.seek(0, os.SEEK_END):
        raise ValueError("no pixels")
    metadata = Metadata(resolution=resolution_per_metre(*density) if length >= 40 else None)
    profile = None
    if length >= 124 and start[70:74] == b"DEBM":
        place, size = struct.unpack_from("<II", start, 126)
        file.seek(_FILE_HEADER + place)
        profile = file.read(min(size, 1 << 26))
    elif length >= 108 and (start[70:74] == b"KNIL" or any(start[74:122]) > any(start[70:74])):
        metadata = replace(metadata, notes=("its linked or calibrated colour space is dropped",))
    interpret = from_samples
    if length >= 40 and method in (_BIT_FIELDS, _WITH_ALPHA) and bits in (16, 32):
        masks = struct.unpack_from("<4I" if length >= 56 or method == 6 else "<3I", start, 54)
        samples = partial(_unpack, file, offset, height, width, bits, masks)
    else:
        if length >= 40 and bits <= 8 and struct.unpack_from("<I", start, 46)[0] > 256:
            file.seek(50)  # Pillow refuses more colours than a pixel can name.
            file = io.BytesIO(start[:46] + struct.pack("<I", 256) + file.read())
        try:
            image = open_with("Bmp", file)
        except OSError as error:
            if not str(error).startswith("Unsupported"):
                raise
            raise UnsupportedError(f"is an unsupported kind of BMP ({error}); {EXPORT}") from None
        samples, (width, height) = partial(samples_of, image), image.size
        interpret = from_palette if image.mode == "P" else from_samples  # type: ignore[assignment]

    def decode() -> Iterator[Picture]:
        yield replace(interpret(samples(), profile), metadata=metadata)

    return Header(abs(height), width, decode)


def _unpack(
    file: BinaryIO, offset: int, height: int, width: int, bits: int, masks: tuple[int, ...]
) -> Image:
    """Rows run upwards unless the height is negative, and are padded to four bytes."""
    row_bytes = (width * bits + 31) // 32 * 4
    file.seek(offset)
    words = np.frombuffer(file.read(row_bytes * abs(height)), f"<u{bits // 8}")
    words = words.reshape(abs(height), row_bytes * 8 // bits)[:: -1 if height > 0 else 1, :width]
    if not any(masks):
        masks = (0xFF0000, 0xFF00, 0xFF)
    masks = masks if masks[3:] != (0,) else masks[:3]
    dtype = np.uint16 if any(mask.bit_count() > 8 for mask in masks) else np.uint8
    samples = np.empty((*words.shape, len(masks)), dtype)
    for channel, mask in enumerate(masks):
        gain = np.iinfo(dtype).max / (mask or 1)
        samples[..., channel] = np.rint((words & np.uint32(mask)) * gain)
    return samples
