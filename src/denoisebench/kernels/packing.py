"""Copies between an image's interleaved pixels and a tile's float32 planes.

These loops are left to LLVM's vectoriser. It needs a constant number of channels, which the
image's number of dimensions gives, and unsigned indices, which cannot wrap around.
"""

import numpy as np
from numpy import uint64 as unsigned

from denoisebench.core.arrays import Image
from denoisebench.kernels.compiling import helper, kernel
from denoisebench.kernels.simd.lanes import Planes


@kernel
def unpack(
    image: Image, corner: tuple[int, int], stride: int, size: int, scale: float, planes: Planes
) -> None:
    top, left = corner
    height, width = image.shape[:2]
    channels = 3 if image.ndim == 3 else 1
    pixels, values, length = image.flat, planes.flat, planes.shape[-1]
    first, last = max(0, -left), min(stride, width - left)
    for y in range(size // stride):
        row = _mirror(top + y, height) * width
        for x in range(first, last):
            for c in range(channels):
                value = pixels[unsigned((row + left + x) * channels + c)]
                # Bytes and float32 need no detour through float64.
                if image.itemsize == 1:
                    level = np.float32(value)
                elif image.itemsize == 4:
                    level = np.float32(value) * np.float32(scale)
                else:
                    level = np.float32(value * scale)
                values[unsigned(c * length + y * stride + x)] = level
        for outside in range(stride - (last - first)):
            x = outside if outside < first else outside + last - first
            for c in range(channels):
                value = pixels[(row + _mirror(left + x, width)) * channels + c]
                values[c * length + y * stride + x] = value * scale


@kernel
def pack(
    planes: Planes, start: int, stride: int, box: tuple[int, ...], peak: int, image: Image
) -> None:
    top, left, height, width = box
    channels = 3 if image.ndim == 3 else 1
    pixels, values, length = image.flat, planes.flat, planes.shape[-1]
    zero, highest, scale = np.float32(0), np.float32(peak), np.float32(peak / 255)
    for y in range(height):
        row = (top + y) * image.shape[1] + left
        for x in range(width):
            for c in range(channels):
                value = values[unsigned(c * length + start + y * stride + x)]
                index = unsigned((row + x) * channels + c)
                if peak == 1:
                    pixels[index] = value / np.float32(255) if image.itemsize == 4 else value / 255
                else:
                    pixels[index] = np.int32(np.rint(min(max(value * scale, zero), highest)))


@helper
def _mirror(index: int, length: int) -> int:
    if 0 <= index < length:
        return index
    period = max(1, 2 * length - 2)
    index %= period
    return min(index, period - index)
