"""Changes of colour axes and of scale, on arrays that start with the channel."""

import numpy as np

from denoisebench.kernels.lanes import Planes


def mix(matrix: Planes, planes: Planes) -> Planes:
    # Not `@`, which would start BLAS threads of its own.
    return np.einsum("ij,j...->i...", matrix, planes) if len(planes) == 3 else planes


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
        planes = 0.75 * planes.take(near, axis) + 0.25 * planes.take(far, axis)
    return planes


def box_mean(planes: Planes) -> Planes:
    """The means of 3x3 pixels in the last two dimensions, with the rim repeated."""
    padded = np.pad(planes, [(0, 0)] * (planes.ndim - 2) + [(1, 1)] * 2, "edge")
    rows = padded[..., :-2, :] + padded[..., 1:-1, :] + padded[..., 2:, :]
    return (rows[..., :-2] + rows[..., 1:-1] + rows[..., 2:]) / 9
