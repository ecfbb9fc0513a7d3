"""A filter in plain NumPy. The image is float in 0..1, of shape (H, W) or (H, W, 3)."""

import numpy as np

from denoisebench import declare_filter


@declare_filter(grid={"trim": [1, 2, 3, 4]})
def trimmed_mean(image, trim=2):
    """The mean of each 3x3 window, without its `trim` lowest and `trim` highest values."""
    height, width = image.shape[:2]
    padded = np.pad(image, [(1, 1), (1, 1), (0, 0)][: image.ndim], mode="reflect")
    window = [padded[y : y + height, x : x + width] for y in range(3) for x in range(3)]
    return np.sort(np.stack(window, axis=-1))[..., trim : 9 - trim].mean(axis=-1)
