"""Vector filters that pick one pixel of each window.

D_i and A_i are the sums of the distances and of the angles from pixel x_i to the window's others.
"""

import numpy as np

from denoisebench.core.arrays import Image
from denoisebench.core.ranges import FRACTION, Choice
from denoisebench.filters.vector.ordering import (
    ANGLE,
    L1,
    L2,
    VECTOR_WINDOW,
    Window,
    least,
    length,
    map_windows,
    read_sums,
)
from denoisebench.kernels.compiling import kernel
from denoisebench.kernels.simd.lanes import (
    Planes,
    Scalar,
    exp2,
    load,
    log2,
    maximum,
    slots,
    splat,
    store,
    where,
)
from denoisebench.plugins.declaration import declare_filter


@declare_filter(
    grid={"window": [3, 5, 7, 9]},
    ranges={"window": VECTOR_WINDOW, "norm": Choice("l1", "l2")},
    label="VMF",
    source="Astola, Haavisto and Neuvo 1990",
    basis="source",
)
def vector_median(image: Image, window: int = 3, norm: str = "l2") -> Image:
    """The pixel of each `window` with the least D_i, in the `norm` "l1" or "l2".

    Astola, Haavisto and Neuvo (1990), as described by Malik and Smolka (2012).
    """
    return map_windows(_least_sum, image, window, (L1 if norm == "l1" else L2,))


@declare_filter(
    ranges={"window": VECTOR_WINDOW},
    label="BVDF",
    source="Trahanias and Venetsanopoulos 1993",
    basis="source",
)
def basic_vector_directional(image: Image, window: int = 3) -> Image:
    """The pixel of each `window` with the least A_i. Trahanias and Venetsanopoulos (1993)."""
    return map_windows(_least_sum, image, window, (ANGLE,))


@declare_filter(
    ranges={"window": VECTOR_WINDOW, "share": FRACTION},
    label="DDF",
    source="Karakos and Trahanias 1997",
    basis="our reading",
)
def directional_distance(image: Image, window: int = 3, share: float = 0.5) -> Image:
    """The pixel of each `window` with the least A_i^share * D_i^(1 - share).

    Karakos and Trahanias (1997). That the two sums are combined as a product is our reading.
    """
    return map_windows(_least_product, image, window, (ANGLE, L2), np.float32(share))


@declare_filter(
    ranges={"window": VECTOR_WINDOW},
    label="HF",
    source="Nonlinear Signal and Image Processing (CRC Press), equation 12.40",
    basis="source",
)
def hybrid_directional(image: Image, window: int = 3) -> Image:
    """b |v| / |b|: the direction of the `window`'s BVDF b, at the length of its vector median v.

    Nonlinear Signal and Image Processing (CRC Press), equation 12.40. A black b gives v.
    """
    return map_windows(_hybrid, image, window, (ANGLE, L2))


@kernel
def _least_sum(window: Window, sums: Planes, result: Planes) -> None:
    pixels, span, offsets = window
    values = slots(len(offsets), splat(0.0))
    for p in range(*span):
        read_sums(sums, p, offsets, values)
        store(result, p, least(pixels, p, offsets, values))


@kernel
def _least_product(
    window: Window, angles: Planes, distances: Planes, share: Scalar, result: Planes
) -> None:
    pixels, span, offsets = window
    values = slots(len(offsets), splat(0.0))
    for p in range(*span):
        for k in range(len(offsets)):
            angle = log2(maximum(load(angles[k], p + offsets[k]), 1e-5))
            distance = log2(maximum(load(distances[k], p + offsets[k]), 1e-5))
            values[k] = exp2(share * angle + (1 - share) * distance)
        store(result, p, least(pixels, p, offsets, values))


@kernel
def _hybrid(window: Window, angles: Planes, distances: Planes, result: Planes) -> None:
    pixels, span, offsets = window
    values = slots(len(offsets), splat(0.0))
    for p in range(*span):
        read_sums(angles, p, offsets, values)
        direction = least(pixels, p, offsets, values)
        read_sums(distances, p, offsets, values)
        median = least(pixels, p, offsets, values)
        scaled = direction * length(median) / length(direction)
        store(result, p, where(length(direction) > 0, scaled, median))
