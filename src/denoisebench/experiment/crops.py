"""The part of an image that stands for it."""

from typing import NamedTuple

import numpy as np

from denoisebench.core.arrays import Image, levels

Box = tuple[slice, slice]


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


def detailed_box(image: Image, share: float = 0.16, side: int | None = None) -> Box:
    """Return the square with the strongest edges, favouring the middle of the image."""
    grey = levels(np.atleast_3d(image)).mean(axis=2)
    side = min(side or max(8, round(share * min(grey.shape))), *grey.shape)
    step = max(1, side // 4)

    def interest(corner: tuple[int, int]) -> float:
        crop = grey[corner[0] : corner[0] + side, corner[1] : corner[1] + side]
        edges = np.abs(crop[2:] - crop[:-2]).sum() + np.abs(crop[:, 2:] - crop[:, :-2]).sum()
        off_centre = np.hypot(*((np.add(corner, side / 2)) / grey.shape - 0.5))
        return float(edges * np.exp(-8 * off_centre**2))

    tops, lefts = (range(0, length - side + 1, step) for length in grey.shape)
    top, left = max(((top, left) for top in tops for left in lefts), key=interest)
    return slice(top, top + side), slice(left, left + side)
