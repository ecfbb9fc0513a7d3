"""An image together with what its file holds besides grey or colour values."""

from dataclasses import dataclass

import numpy as np

from denoisebench.core.arrays import Image


@dataclass(frozen=True, eq=False)
class Picture:
    pixels: Image
    alpha: Image | None = None
    """Shape (H, W), with the dtype of the pixels, which are not premultiplied by it."""
    profile: bytes | None = None
    """An ICC profile that describes the pixels."""
    notes: tuple[str, ...] = ()
    """What the file held that reading could not keep."""

    def samples(self) -> Image:
        """The pixels with alpha as their last channel, as encoders take them."""
        if self.alpha is None:
            return np.ascontiguousarray(self.pixels)
        return np.dstack([self.pixels, self.alpha])
