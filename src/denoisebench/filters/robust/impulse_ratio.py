"""A blind estimate of the share of pixels that impulses have hit."""

import numpy as np
from numpy.typing import NDArray

from denoisebench.core.arrays import Image, check_image
from denoisebench.kernels.compiling import kernel
from denoisebench.kernels.lanes import Planes, load, slots, splat, store
from denoisebench.kernels.networks import Network, apply, sorting
from denoisebench.kernels.tiles import Offsets, Span, Tile, plain, regions

# Over three deviations of Gaussian noise of sigma 30, and clear of ties between grey levels.
_FAR = 96.25
_RADIUS = 2
_BAND_SHAPE, _TALL_SHAPE = (8, 512), (96, 512)
_SAMPLED_PIXELS = 50_000


def estimate_impulse_ratio(image: Image) -> float:
    """The share of pixels hit by an impulse, from 0 to 1. The method is ours.

    Texture and Gaussian noise seldom put a value more than 96 levels from the median of its 24
    neighbours. An impulse is independent of that median, so its chance of landing so far off is
    known, and the count of far values over the sum of those chances is the rate. Far values at
    0 or 255 are taken for salt and pepper, which hits each channel apart; the others for uniform
    impulses, which hit whole pixels. Thin strokes of high contrast, as in text, count as impulses.
    Large images are sampled in evenly spaced bands.
    """
    source = plain(check_image(image))
    height, width = source.shape[:2]
    step = max(1, height * width // _SAMPLED_PIXELS)
    # Where all rows count, thin bands would only cost calls.
    sampled = regions(height, width, _RADIUS, _BAND_SHAPE if step > 1 else _TALL_SHAPE)[::step]
    seen, expected = np.sum([_count_far_values(Tile(source, band)) for band in sampled], axis=0)
    uniform, salt_pepper = np.minimum(seen / expected, 1)
    return float(1 - (1 - uniform) * (1 - salt_pepper) ** (3 if source.ndim == 3 else 1))


def _count_far_values(tile: Tile) -> NDArray[np.float64]:
    """The far values seen, and those expected at a rate of 1; each as uniform, salt and pepper."""
    planes, medians = np.atleast_2d(tile.pixels, tile.like_pixels())
    offsets = tile.offsets(_RADIUS, centre=False)
    lower_half = sorting(len(offsets), len(offsets) // 2 + 1, "float32")
    for plane, result in zip(planes, medians, strict=True):
        _neighbour_medians(plane, tile.span(_RADIUS), offsets, lower_half, result)
    values, centres = _interior(tile, planes), _interior(tile, medians)
    far, extreme = np.abs(values - centres) > _FAR, np.abs(values - 127.5) > 127
    room = np.maximum([centres - _FAR, 255 - _FAR - centres], 0)
    seen = np.count_nonzero(far & ~extreme), np.count_nonzero(far & extreme)
    return np.array([seen, (room.sum() / 255, np.count_nonzero(room) / 2)], float)


def _interior(tile: Tile, planes: Planes) -> Planes:
    return tile.rows(planes)[:, _RADIUS:-_RADIUS, _RADIUS:-_RADIUS]


@kernel
def _neighbour_medians(
    plane: Planes, span: Span, offsets: Offsets, lower_half: Network, medians: Planes
) -> None:
    half, values = len(offsets) // 2, slots(len(offsets), splat(0.0))
    for p in range(*span):
        for k in range(len(offsets)):
            values[k] = load(plane, p + offsets[k])
        apply(lower_half, values)
        store(medians, p, (values[half - 1] + values[half]) * 0.5)
