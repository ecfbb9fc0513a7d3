"""Where the data lie in an array: in which channels, and in what part of the dtype's range."""

from types import EllipsisType
from typing import NamedTuple

import numpy as np

from denoisebench.core.arrays import Image, likely_peak, white
from denoisebench.kernels.simd.lanes import Planes

STEPS = 1024
"""Values are rounded to this many steps in a level."""
# A value that moves by this share of the range was taken for an impulse.
_REMOVED = 0.25
_TAIL = 0.001
_DIM = 0.5


class Channels(NamedTuple):
    source: tuple[EllipsisType | int, ...]
    """The index of the grey or colour picture in the array."""
    targets: tuple[int, ...] = ()
    """If that picture is one channel of three, the channels that hold it."""

    def put_back(self, picture: Image, image: Image) -> Image:
        """Return an array like `image`, with `picture` in the place of the one it held."""
        if not self.targets:
            return picture
        result = image.copy()
        result[..., self.targets] = picture[..., None]
        return result


def distinct_channels(image: Image) -> Channels:
    """Finds a grey picture stored as colour: in all channels, or beside constant ones."""
    if image.ndim == 2:
        return Channels((...,))
    # Row by row, which needs no memory and ends at once for an ordinary image.
    varied = [c for c in range(3) if any((row[:, c] != image[0, 0, c]).any() for row in image)]
    if varied and all((row[:, varied] == row[:, varied[:1]]).all() for row in image):
        return Channels((..., varied[0]), tuple(varied))
    return Channels((...,))


class UsedRange(NamedTuple):
    """The values that count as black and white, and the white of the data's bit depth.

    All are on 0..255 of the dtype's range, as in a tile.
    """

    black: float = 0.0
    white: float = 255.0
    peak: float = 255.0

    @property
    def share_of_depth(self) -> float:
        return (self.white - self.black) / self.peak

    def normalised(self, values: Planes) -> Planes:
        """Put black at 0 and white at 255, and drop the dtype's rounding errors.

        Hard decisions would amplify those.
        """
        steps = (values - np.float32(self.black)) * np.float32(STEPS * 255 / self._span)
        result = np.divide(np.rint(steps, out=steps), STEPS, out=steps)
        return result if self == FULL_RANGE else np.clip(result, 0, 255, out=result)

    def in_own_units(self, result: Planes, original: Planes) -> Planes:
        """Undo `normalised`. Values beyond the range stay, unless they were removed as impulses."""
        if self == FULL_RANGE:
            return result
        values = np.minimum(self.black + result * np.float32(self._span / 255), self.peak)
        given = np.clip(original, self.black, self.white)
        is_beyond = np.abs(original - given) > self._span / STEPS
        is_kept = is_beyond & (np.abs(values - given) < _REMOVED * self._span)
        return np.where(is_kept, original, values).astype(np.float32, copy=False)

    @property
    def _span(self) -> float:
        return self.white - self.black


FULL_RANGE = UsedRange()


def used_range(image: Image) -> UsedRange:
    """Return the range in which to filter. Only 16-bit data may use less than their dtype's.

    They are taken to have the fewest of 8, 10, 12, 14 or 16 bits that hold them. A dim frame,
    which fills less than half of that, gets its own range, without far outliers such as hot
    pixels: against a white that it never comes near, its noise would pass for grain.
    """
    if (top := white(image.dtype)) <= np.iinfo(np.uint8).max:
        return FULL_RANGE
    counts = sum(np.bincount(rows.ravel(), minlength=top + 1) for rows in _in_bands(image))
    present = np.flatnonzero(counts)
    peak = likely_peak(int(present[-1])) or top
    ends = 0, peak
    # Black and white may be dead and hot pixels, however many.
    cumulative = np.cumsum(np.asarray(counts)[1:peak])
    low, high = 1 + np.searchsorted(cumulative, cumulative[-1] * np.array([_TAIL, 1 - _TAIL]))
    if 0 < (span := high - low) < _DIM * peak:
        inliers = present[(present >= low - span) & (present <= high + span)]
        ends = int(inliers[0]), int(inliers[-1])
    return UsedRange(*(255 * value / top for value in (*ends, peak)))


def _in_bands(image: Image) -> list[Image]:
    """Return a few rows at a time, since counting makes a copy of 8 bytes a value."""
    return np.array_split(image, min(len(image), 1 + image.size // 2**20))
