"""One module per format, named after it. Each has `inspect(file) -> Header`."""

import logging
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass

from denoisebench.core.limits import MAX_FRAMES, MAX_PIXELS, MAX_STACK_PIXELS
from denoisebench.images.picture import Picture

EXPORT = "export it as an 8- or 16-bit PNG or TIFF in grey or RGB"


@dataclass(frozen=True)
class Header:
    """What is known of a file before its pixels are decoded.

    The size is the first frame's, as stored rather than upright.
    """

    height: int
    width: int
    decode: Callable[[], Iterator[Picture]]
    """Gives the frames one at a time."""
    frames: int = 1
    orientation: int = 1
    """The EXIF code."""
    is_deep: bool = False
    """More than 8 bits a sample."""
    is_animation: bool = False
    stored_bytes: int = 0
    """Of all frames once decoded, where they may differ from the first."""
    others: tuple["Header", ...] = ()
    """Less likely ways to read the file, where it does not name its axes."""


class UnsupportedError(Exception):
    """A sound file of a kind that is not read. The message gives the cause and the fix."""


def check_size(height: int, width: int, frames: int = 1, pixels: int = 0) -> None:
    """Refuse a picture beyond the limits. `pixels` counts all frames, if their sizes differ."""
    if height * width > MAX_PIXELS:
        raise UnsupportedError(
            f"is {width}x{height}, above the limit of {MAX_PIXELS:,} pixels; "
            "crop it or split it into parts"
        )
    if frames > MAX_FRAMES:
        raise UnsupportedError(f"is above the limit of {MAX_FRAMES:,} frames; split it into parts")
    if (pixels or height * width * frames) > MAX_STACK_PIXELS:
        raise UnsupportedError(
            f"is above the limit of {MAX_STACK_PIXELS:,} pixels in all frames; split it into parts"
        )
    if height < 1 or width < 1 or frames < 1:
        raise ValueError("no pixels")


@contextmanager
def quiet(library: str) -> Iterator[None]:
    """Libraries log oddities, which are either harmless or end in an error of ours."""
    logger = logging.getLogger(library)
    was_disabled, logger.disabled = logger.disabled, True
    try:
        yield
    finally:
        logger.disabled = was_disabled
