"""A blind estimate of the share of pixels that impulses have hit."""

import numpy as np
from numpy.typing import NDArray

from denoisebench.core.arrays import Image, check_image
from denoisebench.kernels.compiling import kernel
from denoisebench.kernels.simd.lanes import (
    LANES,
    Planes,
    add_to,
    lane_numbers,
    load,
    maximum,
    slots,
    splat,
    where,
)
from denoisebench.kernels.simd.networks import Network, apply, sorting
from denoisebench.kernels.tiles import Offsets, Span, Tile, plain, regions

# Over three deviations of Gaussian noise of sigma 30, and clear of ties between grey levels.
_FAR = 96.25
_RADIUS, _NEIGHBOURS = 2, 24
_LOWER_HALF = sorting(_NEIGHBOURS, _NEIGHBOURS // 2 + 1, "float32")
_BAND_SHAPE, _TALL_SHAPE = (8, 512), (96, 512)
_SAMPLED_PIXELS = 50_000


def estimate_impulse_ratio(image: Image) -> float:
    """Return the share of pixels hit by an impulse, from 0 to 1. The method is ours.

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
    counts = np.zeros(4 * LANES)
    for band in sampled:
        tile = Tile(source, band)
        offsets = tile.offsets(_RADIUS, centre=False)
        for plane in tile.pixels.reshape(-1, tile.length):
            _count_far_values(plane, tile.span(_RADIUS), tile.stride, offsets, _LOWER_HALF, counts)
    seen, expected = counts.reshape(2, 2, LANES).sum(axis=2)
    uniform, salt_pepper = np.minimum(seen / expected, 1)
    return float(1 - (1 - uniform) * (1 - salt_pepper) ** (3 if source.ndim == 3 else 1))


@kernel
def _count_far_values(
    plane: Planes,
    span: Span,
    stride: int,
    offsets: Offsets,
    lower_half: Network,
    counts: NDArray[np.float64],
) -> None:
    """The far values seen, and those expected at a rate of 1; each as uniform, salt and pepper."""
    half, values = _NEIGHBOURS // 2, slots(_NEIGHBOURS, splat(0.0))
    for row in range(span[0], span[1], stride):
        end = row + stride - 2 * _RADIUS
        for p in range(row, end, LANES):
            for k in range(_NEIGHBOURS):
                values[k] = load(plane, p + offsets[k])
            apply(lower_half, values)
            value, median = load(plane, p), (values[half - 1] + values[half]) * 0.5
            counted = where(lane_numbers() < end - p, 1.0, 0.0)
            far = where(abs(value - median) > _FAR, counted, 0.0)
            extreme = where(abs(value - 127.5) > 127, far, 0.0)
            below, above = maximum(median - _FAR, 0.0), maximum(255 - _FAR - median, 0.0)
            ends = where(below > 0, 0.5, 0.0) + where(above > 0, 0.5, 0.0)
            add_to(counts, 0, far - extreme)
            add_to(counts, LANES, extreme)
            add_to(counts, 2 * LANES, counted * (below + above) / 255)
            add_to(counts, 3 * LANES, counted * ends)
