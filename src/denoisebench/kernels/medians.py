"""The median of the square window around each position of a plane or an image."""

import numpy as np

from denoisebench.core.arrays import Image
from denoisebench.kernels.compiling import helper, kernel
from denoisebench.kernels.lanes import (
    Lanes,
    Planes,
    any_lane,
    load,
    maximum,
    minimum,
    slots,
    splat,
    where,
    zero_like,
)
from denoisebench.kernels.networks import (
    VECTOR_BYTES,
    Network,
    apply,
    input_count,
    load_raw,
    size_of,
    stacked_medians,
    store_raw,
)
from denoisebench.kernels.threads import for_each
from denoisebench.kernels.tiles import Offsets, Region, plain, regions

LARGEST_NETWORK = 11
"""Beyond this side of a window, a network takes many seconds to compile."""

_TILE_SHAPE = (128, 1024)


def image_medians(image: Image, window: int) -> Image:
    """Of each channel. Values stay interleaved and in their dtype, so a vector holds 64 bytes."""
    source, radius, channels = plain(image), window // 2, image[0, 0].size
    result = np.empty_like(source)

    def work(region: Region) -> None:
        block = _with_margin(source, region)
        values = np.append(block, np.zeros(VECTOR_BYTES, block.dtype))
        medians = window_medians(values, block.size, block[0].size, window, channels)
        inside = medians[: block.size].reshape(block.shape)[radius:-radius, radius:-radius]
        result[region.top :, region.left :][: region.height, : region.width] = inside

    for_each(work, regions(image.shape[0], image.shape[1], radius, _TILE_SHAPE))
    return result.astype(image.dtype, copy=False)


def _with_margin(image: Image, region: Region) -> Image:
    slices, padding = [], [(0, 0)] * image.ndim
    for axis, (start, size) in enumerate(
        [(region.top, region.height), (region.left, region.width)]
    ):
        first, last = start - region.margin, start + size + region.margin
        slices.append(slice(max(first, 0), last))
        padding[axis] = max(-first, 0), max(last - image.shape[axis], 0)
    return np.pad(image[tuple(slices)], padding, "reflect")


def window_medians(values: Image, size: int, stride: int, window: int, step: int = 1) -> Image:
    """Wherever a window lies inside the first `size` values, which a spare vector must follow.

    A value's neighbour in its row is `step` places on, and that in its column `stride`.
    """
    network = stacked_medians(window, 2 if window == 3 else 4, values.dtype)
    medians = np.zeros(len(values), values.dtype)
    _stacks(values, size, stride, step, network, medians)
    return medians


@helper
def bisected_median(pixels: Planes, p: int, offsets: Offsets) -> Lanes:
    """Halve the range that holds the median until one value is left: eight times for bytes."""
    low = high = load(pixels, p)
    for offset in offsets:
        value = load(pixels, p + offset)
        low, high = minimum(low, value), maximum(high, value)
    while any_lane(low < high):
        middle = 0.5 * (low + high)
        middle = where(middle < high, middle, low)
        count, below, above = zero_like(low), low, high
        for offset in offsets:
            value = load(pixels, p + offset)
            lower = value <= middle
            count += where(lower, 1.0, 0.0)
            below = maximum(below, where(lower, value, -np.inf))
            above = minimum(above, where(lower, np.inf, value))
        in_lower_half = count > len(offsets) // 2
        low, high = where(in_lower_half, low, above), where(in_lower_half, below, high)
    return low


@kernel
def _stacks(
    source: Image, size: int, stride: int, step: int, network: Network, medians: Image
) -> None:
    side = size_of(network)
    rows, inset = input_count(network) // side, side // 2 * (stride + step)
    stack, stop, last_row = rows - side + 1, size - 2 * inset, size - (side - 1) * step - 1
    values = slots(rows * side, splat(0.0))
    for top in range(0, stop, stack * stride):
        for corner in range(top, min(top + stride, stop), VECTOR_BYTES // source.itemsize):
            for y in range(rows):
                # The last stack may hang over the end; the windows that do are dropped.
                left = min(corner + y * stride, last_row)
                for x in range(side):
                    values[y * side + x] = load_raw(source, left + x * step)
            apply(network, values)
            for y in range(stack):
                if corner + y * stride < stop:
                    store_raw(medians, corner + y * stride + inset, values[y])
