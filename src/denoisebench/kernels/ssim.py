"""The kernel behind `metrics.ssim`."""

import numpy as np

from denoisebench.core.arrays import Image
from denoisebench.kernels.compiling import helper, kernel
from denoisebench.kernels.simd.lanes import LANES, Lanes, Planes, load, store
from denoisebench.kernels.tiles import Tile, plain, regions

_RADIUS = 5
_BELL = np.exp(-(np.arange(-_RADIUS, _RADIUS + 1) ** 2) / (2 * 1.5**2))
_TAPS = (_BELL / _BELL.sum()).astype(np.float32)[_RADIUS:]
C1, C2 = (0.01 * 255) ** 2, (0.03 * 255) ** 2
# Values are centred, so that float32 keeps the variances of bright, flat parts.
_MIDDLE = 128.0


def mean_ssim(reference: Image, image: Image) -> float:
    """Return the mean SSIM over the windows that lie inside images of at least 11x11 pixels."""
    height, width = reference.shape[:2]
    sources = plain(reference), plain(image)
    local = np.empty((reference[0, 0].size, height, width), np.float32)
    for region in regions(height, width, _RADIUS, aligned=True):
        first, second = (Tile(source, region) for source in sources)
        moments, columns, result = first.unset(4), first.maps(4), first.unset()
        part = local[:, region.top :, region.left :][:, : region.height, : region.width]
        for x, y, target in zip(*np.atleast_2d(first.pixels, second.pixels), part, strict=True):
            _local_ssim(x, y, first.stride, moments, columns, result)
            target[:] = first.rows(result)[_RADIUS:-_RADIUS, _RADIUS : _RADIUS + region.width]
    return float(local[:, _RADIUS:-_RADIUS, _RADIUS:-_RADIUS].mean(dtype=np.float64))


@helper
def _blurred(plane: Planes, p: int, step: int) -> Lanes:
    total = _TAPS[0] * load(plane, p)
    for k in range(1, _RADIUS + 1):
        total += _TAPS[k] * (load(plane, p - k * step) + load(plane, p + k * step))
    return total


@kernel
def _local_ssim(
    first: Planes, second: Planes, stride: int, moments: Planes, columns: Planes, result: Planes
) -> None:
    """`moments` gets x, y, x^2 + y^2 and xy, and `columns` their weighted means down a window."""
    size, rim = len(first) - LANES, _RADIUS * stride
    for p in range(0, size, LANES):
        x, y = load(first, p) - _MIDDLE, load(second, p) - _MIDDLE
        for k, moment in enumerate((x, y, x * x + y * y, x * y)):
            store(moments[k], p, moment)
    for k in range(4):
        for p in range(rim, size - rim, LANES):
            store(columns[k], p, _blurred(moments[k], p, stride))
    for p in range(rim, size - rim, LANES):
        x, y = _blurred(columns[0], p, 1), _blurred(columns[1], p, 1)
        spread = _blurred(columns[2], p, 1) - (x * x + y * y)
        covariance = _blurred(columns[3], p, 1) - x * y
        x, y = x + _MIDDLE, y + _MIDDLE
        alike = (2.0 * x * y + C1) * (2.0 * covariance + C2)
        store(result, p, alike / ((x * x + y * y + C1) * (spread + C2)))
