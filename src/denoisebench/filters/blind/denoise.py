"""`denoise`: the filter that needs no parameters."""

from collections.abc import Callable

import numpy as np

from denoisebench.core.arrays import Image
from denoisebench.core.ranges import Real
from denoisebench.filters.blind.estimation.estimate import measure_noise
from denoisebench.filters.blind.layout import distinct_channels
from denoisebench.filters.blind.model import Model
from denoisebench.filters.blind.restoration import restore
from denoisebench.plugins.declaration import declare_filter

STRENGTH = Real(0, 10)


@declare_filter(
    ranges={"strength": STRENGTH},
    label="denoise",
    basis="ours",
    source="This project's blind filter, around collaborative filtering of the BM3D kind",
)
def denoise(image: Image, strength: float = 1.0) -> Image:
    """Remove camera noise, Gaussian noise and impulses of unknown kind and strength.

    The Gaussian part is measured by colour axis, frequency and brightness. Then three steps
    alternate on the noisy values y and an estimate x:

        t = (1 - p) L(y | x) / ((1 - p) L(y | x) + p U(y))     trust: y is no impulse
        z = t y' + (1 - t) x                                   y' is y with clipping undone
        x = C(z)

    U is the distribution of impulses and L that of genuine values. Where salt and pepper and
    uniform impulses both occur, t is the product of one such factor for each.

    C is at first the mean of the neighbours, then collaborative filtering of the BM3D kind:
    similar 8x8 blocks are stacked and shrunk in a 3-D transform, by hard thresholds and at last
    by Wiener gains. The picture is also filtered at half size, and under correlated or very
    strong noise at quarter size.

    An image with no impulses and a sigma of at most 3 at every frequency is returned unchanged;
    a clean photograph often has more, and is smoothed a little. See docs/denoise.md.

    Parameters
    ----------
    image : (H, W) or (H, W, 3); uint8, uint16, or float in 0..1, which unclipped noise may leave.
    strength : from 0 to 10; multiplies the Gaussian noise found. At 0 only impulses are removed.

    Returns
    -------
    The restored image, with the input's shape and dtype.

    Examples
    --------
    >>> from skimage import data
    >>> from denoisebench import denoise, metrics
    >>> from denoisebench.noise import add_noise
    >>> clean = data.camera()[:128, :128]
    >>> noisy = add_noise(clean, sigma=20, p=0.2, impulses="uniform").image
    >>> metrics.psnr(clean, denoise(noisy)) > metrics.psnr(clean, noisy) + 15
    True
    """
    return denoise_visible(image, strength)[0]


def denoise_visible(
    image: Image,
    strength: float,
    hidden: Image | None = None,
    progress: Callable[[int], object] | None = None,
) -> tuple[Image, Model]:
    """Do as `denoise` without its checks, and return the estimated noise too.

    Pixels marked in the (H, W) mask `hidden` play no part, and stay as they are.
    `progress` is told the number of pixels in each finished tile.
    """
    visible = _blanked(image, hidden)
    channels = distinct_channels(visible)
    picture = visible[channels.source]
    model = measure_noise(picture)
    result = channels.put_back(restore(picture, model, strength, progress=progress), image)
    if hidden is not None:
        result[hidden] = image[hidden]
    return result, model


def _blanked(image: Image, hidden: Image | None) -> Image:
    """Fill the hidden pixels with the median colour, since the estimate ignores flat areas."""
    if hidden is None:
        return image
    blanked, visible = image.copy(), image[~hidden]
    blanked[hidden] = np.median(visible, axis=0) if len(visible) else 0
    return blanked
