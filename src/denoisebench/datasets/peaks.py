"""The images of a run on the papers' 8 bits, given the config's `peak`."""

from collections.abc import Iterable
from itertools import islice
from pathlib import Path

import numpy as np

from denoisebench.core.arrays import Image, check_image, convert, likely_peak
from denoisebench.core.errors import InputError
from denoisebench.images.reading import open_image, read_image
from denoisebench.images.units import to_unit

_MOST_DECODED = 4
"""Before a run starts. The jobs check the other images."""


def read_8_bits(file: Path, peak: float | None) -> Image:
    """Read an image as uint8. `peak` is the white of 16-bit and float files."""
    return convert(_scaled(read_image(file), file, peak), np.uint8)


def peak_notices(files: Iterable[Path], peak: float | None) -> list[str]:
    """Refuse a wrong `peak`, and say when one seems to be missing or has no effect."""
    brightest, deep = 0, list(islice(filter(_is_deep, files), _MOST_DECODED))
    for file in deep:
        image = read_image(file)
        _scaled(image, file, peak)
        brightest = max(brightest, int(image.max()) if image.dtype == np.uint16 else 0)
        if not peak and brightest and not likely_peak(brightest):
            break
    if peak and not deep:
        return ["The config key peak has no effect: all images have 8 bits."]
    if not peak and (likely := likely_peak(brightest)):
        return [
            f"16-bit images such as {deep[0]} reach only {brightest} of 65535, so on 8 bits they "
            f"keep few levels. For {likely.bit_length()}-bit data, set `peak: {likely}` in the "
            "config."
        ]
    return []


def _is_deep(file: Path) -> bool:
    with open_image(file) as opened:
        return opened.header.is_deep


def _scaled(image: Image, file: Path, peak: float | None) -> Image:
    is_float = image.dtype.kind == "f"
    if image.dtype == np.uint8 or not (peak or is_float):
        return image
    scaled = to_unit(image, 0, peak or 1)
    try:
        if is_float or scaled.max() <= 1:
            return check_image(scaled)
    except InputError:
        pass
    raise InputError(
        f"{file}: its values run from {image.min():g} to {image.max():g}, beyond 0..{peak or 1:g}; "
        "set the config key peak to the value of white"
    )
