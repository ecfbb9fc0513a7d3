"""Lane operations for sums over patches.

As in `lanes`, the NumPy bodies define the operations; `lowering` compiles them.
"""

from denoisebench.kernels.simd.fixed import Fixed
from denoisebench.kernels.simd.lanes import Lanes, Planes, load


def sum_along(plane: Planes, p: int, radius: Fixed) -> Lanes:
    """Return the sum of the values at p - radius to p + radius."""
    return sum(load(plane, p + step) for step in range(-radius.value, radius.value + 1))


def prefetch(plane: Planes, position: int) -> None:
    """Hint that this position is needed soon. It may lie outside the plane."""
