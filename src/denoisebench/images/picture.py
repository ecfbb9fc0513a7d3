"""An image together with what its file holds besides grey or colour values."""

from dataclasses import dataclass, field, replace
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from denoisebench.core.arrays import Image
from denoisebench.images.metadata import Metadata


class Axes(NamedTuple):
    """How the frames of a stack are arranged, slowest axis first."""

    shape: tuple[int, ...]
    names: str | None = None


class Timing(NamedTuple):
    """Of a frame of an animation."""

    seconds: Fraction
    plays: int
    """How often the whole is shown; 0 is for ever."""


@dataclass(frozen=True, eq=False)
class Page:
    """How a TIFF stored a picture, so that a TIFF made from it means the same to its readers."""

    order: str | None = None
    """The byte order of the tags among the metadata's blocks."""
    planar: bool = False
    alpha_after: int = 0
    """How many of the extra channels come before alpha."""
    inverted: bool = False
    """Zero is shown as white."""
    lookup: Image | None = None
    """Shape (levels, 3), uint16: the false colours in which measured values are shown."""
    missing: float | None = None
    """GDAL's value for pixels without data."""
    axes: Axes | None = None
    """On the first page of a stack."""
    imagej: bytes | None = None
    """On the first page of ImageJ's files: the lines of the description that give the axes."""


@dataclass(frozen=True, eq=False)
class Picture:
    pixels: Image
    """From a TIFF, these may also be floats of any range, or signed or 32-bit integers."""
    alpha: Image | None = None
    """Shape (H, W), with the dtype of the pixels, which are not premultiplied by it."""
    profile: bytes | None = None
    """An ICC profile that describes the pixels."""
    notes: tuple[str, ...] = ()
    """What the file held that reading could not keep."""
    metadata: Metadata = field(default_factory=Metadata)
    extra: tuple[Image, ...] = ()
    """Further channels of a TIFF, such as infrared, each of shape (H, W)."""
    timing: Timing | None = None
    page: Page = field(default_factory=Page)
    orientation: int = 1
    """The EXIF code. Only decoders give another than 1."""

    def samples(self) -> Image:
        """Return all channels in one array, as encoders take them."""
        others = list(self.extra)
        if self.alpha is not None:
            others.insert(self.page.alpha_after, self.alpha)
        return np.dstack([self.pixels, *others]) if others else np.ascontiguousarray(self.pixels)

    def noting(self, *notes: str) -> "Picture":
        return replace(self, notes=(*self.notes, *notes))
