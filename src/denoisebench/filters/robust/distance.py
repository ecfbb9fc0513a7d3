"""Kusnik and Smolka's distance from a colour to a 3x3 window, which outliers there cannot sway."""

from denoisebench.core.ranges import Whole
from denoisebench.kernels.compiling import helper
from denoisebench.kernels.lanes import Lanes
from denoisebench.kernels.maths import squared_distance
from denoisebench.kernels.sorting_network import Nine, sort_nine

ALPHA = Whole(1, 9)


@helper
def robust_sum(colour: Lanes, window: Nine, alpha: int) -> Lanes:
    """The sum of the `alpha` smallest squared distances from `colour` to the window's pixels."""
    top = _squares(colour, window[0], window[1], window[2])
    middle = _squares(colour, window[3], window[4], window[5])
    bottom = _squares(colour, window[6], window[7], window[8])
    ranks = sort_nine((*top, *middle, *bottom))
    total = ranks[0]
    for k in range(1, 9):  # constant bounds keep the ranks in registers
        if k < alpha:
            total += ranks[k]
    return total


@helper
def _squares(colour: Lanes, a: Lanes, b: Lanes, c: Lanes) -> tuple[Lanes, Lanes, Lanes]:
    return squared_distance(colour, a), squared_distance(colour, b), squared_distance(colour, c)
