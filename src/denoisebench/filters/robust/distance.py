"""Kusnik and Smolka's distance from a colour to a 3x3 window, which outliers there cannot sway."""

from denoisebench.core.ranges import Whole
from denoisebench.kernels.compiling import helper
from denoisebench.kernels.maths import squared_distance
from denoisebench.kernels.simd.lanes import Lanes, slots, splat
from denoisebench.kernels.simd.networks import Network, apply, selecting, size_of
from denoisebench.kernels.windows.three_by_three import Nine

ALPHA = Whole(1, 9)


def nearest_of_nine(alpha: int) -> Network:
    return selecting(9, alpha)


@helper
def robust_sum(colour: Lanes, window: Nine, nearest: Network) -> Lanes:
    """The sum of the alpha smallest squared distances from `colour` to the window's pixels."""
    squares = slots(9, splat(0.0))
    for k in range(9):
        squares[k] = squared_distance(colour, window[k])
    apply(nearest, squares)
    total = squares[0]
    for k in range(1, size_of(nearest)):
        total += squares[k]
    return total
