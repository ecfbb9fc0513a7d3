"""`denoise`: the filter that needs no parameters."""

import numpy as np

from denoisebench.core.arrays import Image
from denoisebench.filters.blind.estimation import measure_noise, without_repeated_channels
from denoisebench.filters.blind.restoration import restore
from denoisebench.plugins.declaration import declare_filter


@declare_filter(
    label="denoise",
    basis="ours",
    source="This project's blind filter, around collaborative filtering of the BM3D kind",
)
def denoise(image: Image) -> Image:
    """Remove Gaussian noise and impulses of unknown kind and strength.

    After `estimate_noise`, three steps alternate on the noisy values y and an estimate x:

        t = (1 - p) L(y | x) / ((1 - p) L(y | x) + p U(y))     trust: y is no impulse
        z = t y' + (1 - t) x                                   y' is y with clipping undone
        x = C(z)

    U is the distribution of impulses and L that of genuine values. C is at first the mean of
    the neighbours, then collaborative filtering of the BM3D kind: similar 8x8 blocks are stacked
    and shrunk in a 3-D transform, by hard thresholds and at last by Wiener gains. An image with
    no impulses and a sigma of at most 3 is returned unchanged. See docs/denoise.md.

    Parameters
    ----------
    image : (H, W) or (H, W, 3); uint8, uint16, or float in 0..1.
    """
    distinct = without_repeated_channels(image)
    result = restore(distinct, measure_noise(distinct))
    return result if distinct.ndim == image.ndim else np.repeat(result[..., None], 3, axis=2)
