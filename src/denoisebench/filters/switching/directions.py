"""The four lines through a pixel: horizontal, vertical, falling and rising, in that order."""

from denoisebench.kernels.compiling import helper
from denoisebench.kernels.simd.lanes import Lanes, Planes, load

Steps = tuple[int, int, int, int]


def line_steps(stride: int) -> Steps:
    """Return the offset from a position to the next one along each line."""
    return 1, stride, stride + 1, stride - 1


@helper
def line_sum(plane: Planes, p: int, step: int) -> Lanes:
    """Return the distances from p to four pixels of a line; the two adjacent ones count twice."""
    centre = load(plane, p)
    near = abs(load(plane, p - step) - centre) + abs(load(plane, p + step) - centre)
    far = abs(load(plane, p - 2 * step) - centre) + abs(load(plane, p + 2 * step) - centre)
    return 2.0 * near + far
