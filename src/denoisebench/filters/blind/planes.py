"""Changes of colour axes and of scale, on arrays that start with the channel."""

import numpy as np

from denoisebench.kernels.compiling import kernel
from denoisebench.kernels.simd.lanes import LANES, Planes, channel, load, store


def mix(matrix: Planes, planes: Planes) -> Planes:
    """Return the matrix times each pixel, of which there must be `LANES` or more."""
    if len(planes) == 1:
        return planes
    # Not `@`, which would start BLAS threads of its own.
    result = np.empty(planes.shape, np.float32)
    _mix(matrix.ravel(), np.ascontiguousarray(planes).reshape(3, -1), result.reshape(3, -1))
    return result


@kernel
def _mix(matrix: Planes, planes: Planes, result: Planes) -> None:
    for start in range(0, planes.shape[1], LANES):
        p = min(start, planes.shape[1] - LANES)
        value = load(planes, p)
        a, b, c = channel(value, 0), channel(value, 1), channel(value, 2)
        for k in range(3):
            store(result[k], p, a * matrix[3 * k] + b * matrix[3 * k + 1] + c * matrix[3 * k + 2])


def halve(planes: Planes) -> Planes:
    """The means of 2x2 pixels in the last two dimensions. An odd last row or column is dropped."""
    height, width = (length // 2 * 2 for length in planes.shape[-2:])
    rows = planes[..., 0:height:2, :] + planes[..., 1:height:2, :]
    return (rows[..., 0:width:2] + rows[..., 1:width:2]) * np.float32(0.25)


def double(planes: Planes, shape: tuple[int, ...]) -> Planes:
    """Interpolate halved planes linearly, back to the `shape` that they came from."""
    for axis in (-1, -2):
        last = planes.shape[axis] - 1
        pixels = np.arange(shape[axis])
        near = np.minimum(pixels // 2, last)
        far = np.clip(pixels // 2 + 2 * (pixels % 2) - 1, 0, last)
        planes = (0.75 * planes).take(near, axis) + (0.25 * planes).take(far, axis)
    return planes


def box_mean(planes: Planes) -> Planes:
    """Return the means of 3x3 pixels in the last two dimensions, with the rim repeated."""
    padded = np.pad(planes, [(0, 0)] * (planes.ndim - 2) + [(1, 1)] * 2, "edge")
    rows = padded[..., :-2, :] + padded[..., 1:-1, :] + padded[..., 2:, :]
    return (rows[..., :-2] + rows[..., 1:-1] + rows[..., 2:]) / 9
