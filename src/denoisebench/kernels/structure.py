"""SSIM of 8-bit images, as `metrics.ssim` defines it, fast enough for every cell of a run."""

import numpy as np
from numpy.typing import NDArray

from denoisebench.core.arrays import Image
from denoisebench.kernels.compiling import kernel
from denoisebench.kernels.tiles import plain
from denoisebench.metrics import ssim

Floats = NDArray[np.float32]
_SIDE = 11
_C1, _C2 = np.float32((0.01 * 255) ** 2), np.float32((0.03 * 255) ** 2)
# Values are centred, so that float32 keeps the variances of bright, flat parts.
_MIDDLE, _TWO = np.float32(128), np.float32(2)


def quick_ssim(reference: Image, image: Image) -> float:
    height, width = reference.shape[:2]
    if min(height, width) < _SIDE:
        return ssim(reference, image)
    taps = np.exp(-((np.arange(_SIDE) - _SIDE // 2) ** 2) / (2 * 1.5**2))
    first, second = (plain(each).reshape(height, -1) for each in (reference, image))
    channels = first.shape[1] // width
    totals = np.zeros((width - _SIDE + 1) * channels)
    down, across = (np.empty((4, n), np.float32) for n in (first.shape[1], len(totals)))
    _sum_rows(first, second, (taps / taps.sum()).astype(np.float32), channels, down, across, totals)
    return float(totals.mean() / (height - _SIDE + 1))


@kernel
def _sum_rows(
    first: Image,
    second: Image,
    taps: Floats,
    channels: int,
    down: Floats,
    across: Floats,
    totals: NDArray[np.float64],
) -> None:
    """`down` and `across` hold a row's weighted means of x, y, x^2 + y^2 and xy."""
    for top in range(len(first) - _SIDE + 1):
        for j in range(down.shape[1]):
            xs = ys = squares = products = np.float32(0)
            for k in range(_SIDE):
                x = np.float32(first[top + k, j]) - _MIDDLE
                y = np.float32(second[top + k, j]) - _MIDDLE
                xs, ys = xs + taps[k] * x, ys + taps[k] * y
                squares += taps[k] * (x * x + y * y)
                products += taps[k] * (x * y)
            down[0, j], down[1, j], down[2, j], down[3, j] = xs, ys, squares, products
        for moment in range(4):
            row = across[moment]
            for j in range(len(row)):
                row[j] = 0
            for k in range(_SIDE):
                shifted, tap = down[moment, k * channels :], taps[k]
                for j in range(len(row)):
                    row[j] += tap * shifted[j]
        for j in range(len(totals)):
            x, y = across[0, j], across[1, j]
            spread, covariance = across[2, j] - (x * x + y * y), across[3, j] - x * y
            x, y = x + _MIDDLE, y + _MIDDLE
            alike = (_TWO * x * y + _C1) * (_TWO * covariance + _C2)
            totals[j] += alike / ((x * x + y * y + _C1) * (spread + _C2))
