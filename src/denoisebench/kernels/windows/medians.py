"""The median of the square window around each position of a plane or an image."""

import numpy as np

from denoisebench.core.arrays import Image
from denoisebench.kernels.compiling import helper, kernel
from denoisebench.kernels.simd.lanes import (
    Lanes,
    Planes,
    Slots,
    any_lane,
    load,
    maximum,
    minimum,
    slots,
    splat,
    where,
    zero_like,
)
from denoisebench.kernels.simd.networks import (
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
    """Return each channel's medians. Values keep their dtype, so a vector holds 64 bytes."""
    source, radius, channels = plain(image), window // 2, image[0, 0].size
    network = stacked_medians(window, 2 if window == 3 else 4, source.dtype)
    result = np.empty_like(source)

    def work(region: Region) -> None:
        block = _with_margin(source, region)
        values = np.append(block, np.zeros(VECTOR_BYTES, block.dtype))
        medians = np.empty_like(values)
        _stacks(values, block.size, block[0].size, channels, network, medians)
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


@helper
def stack_medians(
    source: Image, size: int, corner: int, steps: tuple[int, int], network: Network, values: Slots
) -> None:
    """The first of `values` get the medians of a stack of windows, from its top left `corner` down.

    `steps` lead down a column and along a row. Windows that end beyond `size` get any value.
    """
    side, (stride, step) = size_of(network), steps
    for y in range(input_count(network) // side):
        left = min(corner + y * stride, size - (side - 1) * step - 1)
        for x in range(side):
            values[y * side + x] = load_raw(source, left + x * step)
    apply(network, values)


@kernel
def _stacks(
    source: Image, size: int, stride: int, step: int, network: Network, medians: Image
) -> None:
    """Wherever a window lies inside the first `size` values, which a spare vector must follow."""
    side = size_of(network)
    stack, inset = input_count(network) // side - side + 1, side // 2 * (stride + step)
    stop, values = size - 2 * inset, slots(input_count(network), splat(0.0))
    for top in range(0, stop, stack * stride):
        for corner in range(top, min(top + stride, stop), VECTOR_BYTES // source.itemsize):
            stack_medians(source, size, corner, (stride, step), network, values)
            for y in range(stack):
                if corner + y * stride < stop:
                    store_raw(medians, corner + y * stride + inset, values[y])
