"""The random-walk filter for impulses."""

from denoisebench.core.arrays import Image
from denoisebench.core.ranges import POSITIVE
from denoisebench.filters.vector.ordering import (
    REMOTENESS,
    VECTOR_WINDOW,
    Window,
    least,
    map_windows,
    measure_between,
    read_sums,
    remoteness_rate,
)
from denoisebench.kernels.compiling import kernel
from denoisebench.kernels.simd.lanes import Planes, Scalar, load, slots, splat, store
from denoisebench.plugins.declaration import declare_filter


@declare_filter(
    grid={"beta": [0.0005, 0.001, 0.002, 0.003, 0.005, 0.008, 0.012, 0.02, 0.035, 0.06, 0.1]},
    ranges={"beta": POSITIVE, "window": VECTOR_WINDOW},
    label="RW",
    source="Plataniotis, Venetsanopoulos, Smolka and Wojciechowski, section 2",
    basis="our reading",
)
def random_walk(
    image: Image, beta: float = 0.005, window: int = 3, include_center: bool = False
) -> Image:
    """The pixel of each `window` that a randomly walking particle is likeliest to leave.

        argmax_k M_k,    M_k = sum over j != k of exp(-beta |x_k - x_j|_1)

    Plataniotis, Venetsanopoulos, Smolka and Wojciechowski, section 2, print this form, which
    `include_center=True` gives. By default the centre is left out of its rivals' sums, so they
    have one term less and only a clear impulse is replaced. That form is our reading; it comes
    far closer to the published results. Ties go to the centre.
    """
    rate = remoteness_rate(beta)
    return map_windows(_walk, image, window, (REMOTENESS,), rate, include_center, beta=beta)


@kernel
def _walk(window: Window, sums: Planes, rate: Scalar, include_center: bool, result: Planes) -> None:
    pixels, span, offsets = window
    values = slots(len(offsets), splat(0.0))
    for p in range(*span):
        read_sums(sums, p, offsets, values)
        for k in range(len(offsets)):
            if offsets[k] and not include_center:
                rival = load(pixels, p + offsets[k])
                values[k] -= measure_between(REMOTENESS, rate, rival, load(pixels, p))
        store(result, p, least(pixels, p, offsets, values))
