"""The part of an image that stands for it."""

from typing import NamedTuple

from denoisebench.core.arrays import Image


class Crop(NamedTuple):
    """At most this large; central, along an axis for which no start is given."""

    height: int
    width: int
    top: int | None = None
    left: int | None = None

    def of(self, image: Image) -> Image:
        top = max(0, (image.shape[0] - self.height) // 2) if self.top is None else self.top
        left = max(0, (image.shape[1] - self.width) // 2) if self.left is None else self.left
        return image[top : top + self.height, left : left + self.width]
