"""Nine values held in registers: a 3x3 window, and a network that sorts it."""

from denoisebench.kernels.compiling import helper
from denoisebench.kernels.simd.lanes import Lanes, Planes, load, maximum, minimum

Nine = tuple[Lanes, Lanes, Lanes, Lanes, Lanes, Lanes, Lanes, Lanes, Lanes]


@helper
def window_around(centre: Lanes, plane: Planes, p: int, stride: int) -> Nine:
    """Return the 3x3 window at p in raster order, with `centre` in its middle."""
    above, below = p - stride, p + stride
    top = load(plane, above - 1), load(plane, above), load(plane, above + 1)
    bottom = load(plane, below - 1), load(plane, below), load(plane, below + 1)
    return (*top, load(plane, p - 1), centre, load(plane, p + 1), *bottom)


@helper
def sort_nine(values: Nine) -> Nine:
    """Sort nine values by 25 exchanges. The compiler drops those whose result is not used."""
    a, b, c = _sort_three(values[0], values[1], values[2])
    d, e, f = _sort_three(values[3], values[4], values[5])
    g, h, i = _sort_three(values[6], values[7], values[8])
    a, d, g = _sort_three(a, d, g)
    b, e, h = _sort_three(b, e, h)
    c, f, i = _sort_three(c, f, i)
    b, d = sort_two(b, d)
    f, h = sort_two(f, h)
    c, e, g = _sort_three(c, e, g)
    c, d = sort_two(c, d)
    f, g = sort_two(f, g)
    return a, b, c, d, e, f, g, h, i


@helper
def sort_two(first: Lanes, second: Lanes) -> tuple[Lanes, Lanes]:
    return minimum(first, second), maximum(first, second)


@helper
def clamp(value: Lanes, low: Lanes, high: Lanes) -> Lanes:
    return minimum(maximum(value, low), high)


@helper
def _sort_three(a: Lanes, b: Lanes, c: Lanes) -> tuple[Lanes, Lanes, Lanes]:
    a, b = sort_two(a, b)
    b, c = sort_two(b, c)
    a, b = sort_two(a, b)
    return a, b, c
