"""Vector filters that take a weighted mean of each window.

D_i and A_i are the sums of the distances and of the angles from pixel x_i to the window's others.
"""

import math

import numpy as np

from denoisebench.core.arrays import Image
from denoisebench.core.ranges import FRACTION, POSITIVE, Real
from denoisebench.filters.vector.ordering import (
    ANGLE,
    DISSIMILARITY,
    GREY_ANGLE,
    L1,
    L2,
    VECTOR_WINDOW,
    Window,
    map_windows,
    read_sums,
    tally_windows,
)
from denoisebench.kernels.compiling import helper, kernel
from denoisebench.kernels.maths import LOG2_E, decay, soft_average, subtract_least, weighted_mean
from denoisebench.kernels.scoring import Errors, Scorer, Sheet, tally
from denoisebench.kernels.simd.lanes import (
    Lanes,
    Planes,
    Scalar,
    Slots,
    any_lane,
    channel_sum,
    exp2,
    load,
    log2,
    maximum,
    minimum,
    slots,
    splat,
    sqrt,
    store,
    where,
    zero_like,
)
from denoisebench.kernels.simd.networks import Network, apply, sorting
from denoisebench.kernels.tiles import Offsets
from denoisebench.plugins.declaration import Sweep, declare_filter

_BOOK = "Nonlinear Signal and Image Processing (CRC Press)"

Ranking = tuple[Slots, Slots]
"""A window's sums, in raster order and in rising order."""


def _kept(keep: float, window: int) -> int:
    return max(1, math.ceil(keep * window**2 - 1e-9))


def _order(window: int) -> Network:
    return sorting(window**2, window**2)


def _score_keep(scorer: Scorer, image: Image, window: int, keep: list[float]) -> list[Errors]:
    counts = np.array([_kept(share, window) for share in keep], np.int64)
    return tally_windows(
        _tally_means_of_least, scorer, image, window, ANGLE, _order(window), counts
    )


def _score_beta(
    scorer: Scorer, image: Image, window: int, beta: list[float], power: float
) -> list[Errors]:
    rates = np.array([decay(math.sqrt(value)) for value in beta])
    return tally_windows(
        _tally_fuzzy_distances, scorer, image, window, L2, np.float32(power), rates
    )


@declare_filter(
    grid={"window": [3, 5, 7], "keep": [0.2, 0.35, 0.5, 0.65, 0.8, 0.9, 1]},
    ranges={"window": VECTOR_WINDOW, "keep": Real(0, 1, low_allowed=False)},
    label="GVDF",
    source="Trahanias and Venetsanopoulos 1993",
    basis="our reading",
    sweep=Sweep("keep", _score_keep),
)
def vector_directional(image: Image, window: int = 3, keep: float = 0.5) -> Image:
    """The mean of the ceil(keep * n) pixels of each `window` with the least A_i.

    The generalised filter of Trahanias and Venetsanopoulos (1993). They allow any grey filter
    on the kept pixels; the plain mean is our reading. Ties go to the earlier pixel.
    """
    return map_windows(_mean_of_least, image, window, (ANGLE,), _order(window), _kept(keep, window))


@declare_filter(
    grid={"window": [3, 5, 7], "beta": [0.25, 0.5, 1, 2, 4, 8, 16, 32]},
    ranges={"window": VECTOR_WINDOW, "beta": POSITIVE, "power": Real(0, 4, low_allowed=False)},
    label="FVMF",
    source=f"{_BOOK}, equation 12.43",
    basis="our reading",
    sweep=Sweep("beta", _score_beta),
)
def fuzzy_vector_median(
    image: Image, window: int = 3, beta: float = 1.0, power: float = 0.5
) -> Image:
    """The mean of each `window` under w_i = exp(-D_i^power / beta).

    Nonlinear Signal and Image Processing (CRC Press), equation 12.43. The place of the power
    and the defaults are our reading.
    """
    rate = decay(math.sqrt(beta))
    return map_windows(_fuzzy_distances, image, window, (L2,), np.float32(power), rate)


@declare_filter(
    ranges={"window": VECTOR_WINDOW, "power": POSITIVE},
    label="FVDF",
    source=f"{_BOOK}, equation 12.42",
    basis="source",
)
def fuzzy_vector_directional(image: Image, window: int = 3, power: float = 1.0) -> Image:
    """The mean of each `window` under w_i = (1 + exp(A_i))^-power.

    Nonlinear Signal and Image Processing (CRC Press), equation 12.42.
    """
    scale = np.float32(LOG2_E * (GREY_ANGLE if image.ndim == 2 else 1))
    return map_windows(_fuzzy_angles, image, window, (ANGLE,), scale, np.float32(-min(power, 1e20)))


@declare_filter(
    ranges={"window": VECTOR_WINDOW},
    label="ANNF",
    source="Plataniotis, Androutsos and Venetsanopoulos 1997",
    basis="our reading",
)
def adaptive_nearest_neighbor(image: Image, window: int = 3) -> Image:
    """The mean of each `window` under w_i = (A_max - A_i) / (A_max - A_min).

    Our reading of Plataniotis, Androutsos and Venetsanopoulos (1997). Equal sums weigh equally.
    """
    return map_windows(_nearest_neighbours, image, window, (ANGLE,))


@declare_filter(
    grid={"window": [3, 5, 7]},
    ranges={"window": VECTOR_WINDOW},
    label="ANNMF",
    source="Plataniotis, Sri, Androutsos and Venetsanopoulos 1996",
    basis="our reading",
)
def adaptive_nearest_neighbor_multichannel(image: Image, window: int = 3) -> Image:
    """The mean of each `window` under w_i = (B_max - B_i) / (B_max - B_min).

        B_i = sum_j 1 - cos(angle(x_i, x_j)) * (1 - ||x_i| - |x_j|| / max(|x_i|, |x_j|))

    Our reading of Plataniotis, Sri, Androutsos and Venetsanopoulos (1996).
    """
    return map_windows(_nearest_neighbours, image, window, (DISSIMILARITY,))


@declare_filter(
    ranges={"window": VECTOR_WINDOW, "k": FRACTION},
    label="AMNFE",
    source=f"{_BOOK}, equations 12.55 and 12.56",
    basis="our reading",
)
def adaptive_nonparametric(image: Image, window: int = 3, k: float = 0.33) -> Image:
    """The mean of each `window` of n pixels, with centre x and C channels, under

        w_i = h_i^-C * exp(-|x - x_i|_1 / h_i),    h_i = n^(-k / C) * sum_j |x_i - x_j|_1

    Nonlinear Signal and Image Processing (CRC Press), equations 12.55 and 12.56. The norm, the
    exponential kernel and the default k are our reading.
    """
    channels = 3 if image.ndim == 3 else 1
    shrink = np.float32((window**2) ** (-k / channels))
    return map_windows(_kernel_density, image, window, (L1,), shrink, channels)


@helper
def _rank(sums: Planes, p: int, offsets: Offsets, order: Network, ranking: Ranking) -> None:
    values, ranked = ranking
    for k in range(len(offsets)):
        values[k] = ranked[k] = load(sums[k], p + offsets[k])
    apply(order, ranked)


@helper
def _mean_of_first(pixels: Planes, p: int, offsets: Offsets, ranking: Ranking, kept: int) -> Lanes:
    values, ranked = ranking
    total, cutoff = zero_like(load(pixels, p)), ranked[kept - 1]
    if kept == len(offsets) or not any_lane(ranked[kept] == cutoff):
        for k in range(len(offsets)):
            total += where(values[k] <= cutoff, 1.0, 0.0) * load(pixels, p + offsets[k])
        return total / kept
    room_for_ties = splat(0.0)
    for k in range(kept):
        room_for_ties += where(ranked[k] == cutoff, 1.0, 0.0)
    for k in range(len(offsets)):
        tie = values[k] == cutoff
        taken = (values[k] < cutoff) | (tie & (room_for_ties > 0.0))
        room_for_ties -= where(tie, 1.0, 0.0)
        total += where(taken, 1.0, 0.0) * load(pixels, p + offsets[k])
    return total / kept


@kernel
def _mean_of_least(window: Window, sums: Planes, order: Network, kept: int, result: Planes) -> None:
    pixels, span, offsets = window
    ranking = slots(len(offsets), splat(0.0)), slots(len(offsets), splat(0.0))
    for p in range(*span):
        _rank(sums, p, offsets, order, ranking)
        store(result, p, _mean_of_first(pixels, p, offsets, ranking, kept))


@kernel
def _tally_means_of_least(
    window: Window, sums: Planes, order: Network, counts: Offsets, sheet: Sheet
) -> None:
    pixels, span, offsets = window
    ranking = slots(len(offsets), splat(0.0)), slots(len(offsets), splat(0.0))
    for p in range(*span):
        _rank(sums, p, offsets, order, ranking)
        for result in range(len(counts)):
            tally(sheet, result, p, _mean_of_first(pixels, p, offsets, ranking, counts[result]))


@helper
def _powers(sums: Planes, p: int, offsets: Offsets, power: Scalar, energies: Slots) -> None:
    for k in range(len(offsets)):
        total = load(sums[k], p + offsets[k])
        energies[k] = sqrt(total) if power == 0.5 else exp2(power * log2(maximum(total, 1e-20)))
    subtract_least(energies, len(offsets))


@kernel
def _fuzzy_distances(
    window: Window, sums: Planes, power: Scalar, rate: Scalar, result: Planes
) -> None:
    pixels, span, offsets = window
    energies = slots(len(offsets), splat(0.0))
    for p in range(*span):
        _powers(sums, p, offsets, power, energies)
        store(result, p, soft_average(pixels, p, offsets, energies, rate))


@kernel
def _tally_fuzzy_distances(
    window: Window, sums: Planes, power: Scalar, rates: Planes, sheet: Sheet
) -> None:
    pixels, span, offsets = window
    energies = slots(len(offsets), splat(0.0))
    for p in range(*span):
        _powers(sums, p, offsets, power, energies)
        for result in range(len(rates)):
            tally(sheet, result, p, soft_average(pixels, p, offsets, energies, rates[result]))


@kernel
def _fuzzy_angles(
    window: Window, sums: Planes, scale: Scalar, rate: Scalar, result: Planes
) -> None:
    pixels, span, offsets = window
    energies = slots(len(offsets), splat(0.0))
    for p in range(*span):
        for k in range(len(offsets)):
            exponent = scale * load(sums[k], p + offsets[k])
            energies[k] = exponent + log2(1 + exp2(-exponent))
        subtract_least(energies, len(offsets))
        store(result, p, soft_average(pixels, p, offsets, energies, rate))


@kernel
def _nearest_neighbours(window: Window, sums: Planes, result: Planes) -> None:
    pixels, span, offsets = window
    values = slots(len(offsets), splat(0.0))
    for p in range(*span):
        read_sums(sums, p, offsets, values)
        lowest = highest = values[0]
        for k in range(len(offsets)):
            lowest, highest = minimum(lowest, values[k]), maximum(highest, values[k])
        for k in range(len(offsets)):
            values[k] = where(highest - lowest > 1e-5, highest - values[k], 1.0)
        store(result, p, weighted_mean(pixels, p, offsets, values))


@kernel
def _kernel_density(
    window: Window, sums: Planes, shrink: Scalar, channels: int, result: Planes
) -> None:
    pixels, span, offsets = window
    energies = slots(len(offsets), splat(0.0))
    for p in range(*span):
        for k in range(len(offsets)):
            width = maximum(shrink * load(sums[k], p + offsets[k]), 1e-10)
            apart = channel_sum(abs(load(pixels, p) - load(pixels, p + offsets[k])))
            energies[k] = channels * log2(width) + LOG2_E * apart / width
        subtract_least(energies, len(offsets))
        store(result, p, soft_average(pixels, p, offsets, energies, -1.0))
