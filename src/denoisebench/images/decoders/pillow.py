"""Pixels through Pillow, for the decoders that read a format's metadata themselves."""

import warnings
from importlib import import_module
from typing import BinaryIO

import numpy as np
from PIL.ImageFile import ImageFile

from denoisebench.core.arrays import Image


def open_with(plugin: str, file: BinaryIO) -> ImageFile:
    """PIL.Image.open would apply its own lower size limit, and hide why a header is bad."""
    opener = getattr(import_module(f"PIL.{plugin}ImagePlugin"), f"{plugin}ImageFile")
    file.seek(0)
    with warnings.catch_warnings(action="ignore"):  # Damaged metadata does not harm the pixels.
        image: ImageFile = opener(file)
    return image


def samples_of(image: ImageFile) -> Image:
    """Grey, RGB or CMYK of 8 bits, and alpha if there is any."""
    alpha = "A" if image.has_transparency_data else ""
    mode = ("L" if image.mode in ("1", "L", "LA") else "RGB") + alpha
    return np.array(image if image.mode in (mode, "CMYK") else image.convert(mode))
