"""Where the data lie in an array: in which channels, and in what part of the dtype's range."""

from types import EllipsisType
from typing import NamedTuple

import numpy as np

from denoisebench.core.arrays import Image, likely_peak, white


class Channels(NamedTuple):
    source: tuple[EllipsisType | int, ...]
    """The index of the grey or colour picture in the array."""
    targets: tuple[int, ...] = ()
    """If that picture is one channel of three, the channels that hold it."""


def distinct_channels(image: Image) -> Channels:
    """Finds a grey picture stored as colour: in all channels, or beside constant ones."""
    if image.ndim == 2:
        return Channels((...,))
    # Row by row, which needs no memory and ends at once for an ordinary image.
    varied = [c for c in range(3) if any((row[:, c] != image[0, 0, c]).any() for row in image)]
    if varied and all((row[:, varied] == row[:, varied[:1]]).all() for row in image):
        return Channels((..., varied[0]), tuple(varied))
    return Channels((...,))


def peak_in_use(image: Image) -> int:
    """Return the value of white, allowing for 8, 10, 12 or 14 bits stored in 16."""
    is_deep = white(image.dtype) > np.iinfo(np.uint8).max
    return (is_deep and likely_peak(int(image.max()))) or white(image.dtype)
