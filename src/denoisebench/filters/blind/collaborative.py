"""Collaborative filtering: shrink each group of similar blocks in a 3-D transform, and average."""

from typing import NamedTuple

import numpy as np

from denoisebench.filters.blind.block_rows import add_halves, load_halves
from denoisebench.filters.blind.model import Values
from denoisebench.filters.blind.transforms import (
    BLOCK,
    Rows,
    basis,
    dct,
    haar,
    inverse_dct,
    inverse_haar,
    sum_halves,
)
from denoisebench.kernels.compiling import helper, kernel
from denoisebench.kernels.lanes import (
    LANES,
    Lanes,
    Planes,
    Slots,
    lane_numbers,
    load,
    maximum,
    slots,
    splat,
    store,
    where,
)
from denoisebench.kernels.tiles import Offsets

# Tapers each block, whose rim is estimated worse than its middle.
WINDOW = np.kaiser(BLOCK, 1.5).astype(np.float32)

_SPLIT_SHARES = np.square(basis(split=True) @ basis(split=False).T)


class Variance(NamedTuple):
    """spectra[axis, k] * gains[axis, group] + floor, in DCT coefficient k of a group."""

    spectra: Values
    gains: Planes
    floor: float


def threshold_groups(
    planes: Planes, stride: int, groups: Offsets, variance: Variance, support: float
) -> Planes:
    """Drop the coefficients whose square is below their variance.

    Colour changes where brightness does. So where the first plane keeps a coefficient, its variance
    in the others is multiplied by `support`.
    """
    return _filter(planes, planes, False, stride, groups, variance, support)


def wiener_groups(
    planes: Planes, stride: int, groups: Offsets, variance: Variance, pilots: Planes
) -> Planes:
    """Scale each coefficient by c^2 / (c^2 + v), for its variance v and the pilot's coefficient c.

    This uses the split DCT: in the pilot's own transform it would only confirm the pilot's errors.
    """
    spectra = _SPLIT_SHARES @ variance.spectra.reshape(-1, BLOCK, BLOCK) @ _SPLIT_SHARES.T
    return _filter(planes, pilots, True, stride, groups, variance._replace(spectra=spectra), 1.0)


def _filter(
    planes: Planes,
    pilots: Planes,
    wiener: bool,
    stride: int,
    groups: Offsets,
    variance: Variance,
    support: float,
) -> Planes:
    """Planes are flat, one for each axis. A group's mean is kept, as are pixels outside all blocks.

    Each group counts by the inverse of the variance left in its first plane.
    """
    # Registers the operations on halves; imported late because it imports Numba.
    from denoisebench.filters.blind import block_rows_lowering  # noqa: F401

    # The kernel's DCT is transposed.
    spectra = variance.spectra.reshape(-1, BLOCK, BLOCK).swapaxes(1, 2).reshape(len(planes), -1)
    noise = spectra.astype(np.float32, order="C"), variance.gains, variance.floor, support
    result, weights = np.zeros_like(planes), np.zeros(planes.shape[1] + BLOCK * stride, np.float32)
    _shrink(
        planes, pilots, wiener, stride, groups, *noise, WINDOW, result, weights[BLOCK * stride :]
    )
    _normalise(planes, stride, WINDOW, weights, result)
    return result


@kernel
def _shrink(
    planes: Planes,
    pilots: Planes,
    wiener: bool,
    stride: int,
    groups: Offsets,
    spectra: Planes,
    gains: Planes,
    floor: float,
    support: float,
    window: Planes,
    totals: Planes,
    top_weights: Planes,
) -> None:
    """Two groups at a time, one in each half. Weights are noted in a block's top row only."""
    count = groups.shape[1]
    # The guide holds the pilot's coefficients, or else the factors that the first plane sets.
    stack, guide = slots(count * BLOCK, splat(0.0)), slots(count * BLOCK, splat(0.0))
    variances = slots(BLOCK, splat(0.0))
    taper = weight = load_halves(window, 0, 0)
    is_first = lane_numbers() < BLOCK
    for index in range(0, len(groups), 2):
        partner = min(index + 1, len(groups) - 1)
        first, second = groups[index], groups[partner]
        for axis in range(len(planes)):
            factor = where(is_first, gains[axis, index], gains[axis, partner])
            for row in range(BLOCK):
                spectrum = load_halves(spectra[axis], row * BLOCK, row * BLOCK)
                variances[row] = spectrum * factor + floor
            # One call site for both planes, since each is inlined and slow to compile.
            for turn in range(2 if wiener else 1):
                plane = pilots[axis] if turn else planes[axis]
                _analyse(plane, stride, first, second, wiener, guide if turn else stack)
            left = _attenuate(stack, guide, variances, count, wiener, axis == 0, support)
            if axis == 0:
                weight = taper / sum_halves(left)
                if index == partner:
                    weight = where(is_first, weight, 0.0)
            inverse_haar(stack, count)
            for k in range(count):
                rows, total = _synthesise(stack, k * BLOCK, wiener), totals[axis]
                for row in range(BLOCK):
                    p, q = first[k] + row * stride, second[k] + row * stride
                    add_halves(total, p, q, rows[row] * (weight * window[row]))
        for k in range(count):
            add_halves(top_weights, first[k], second[k], weight)


@helper
def _attenuate(
    stack: Slots,
    guide: Slots,
    variances: Slots,
    count: int,
    wiener: bool,
    leads: bool,
    support: float,
) -> Lanes:
    """Scale the stack by its gains, and return the variance that is left in each lane."""
    left, lanes = splat(0.0), lane_numbers()
    for k in range(count * BLOCK):
        value, variance = stack[k], variances[k & (BLOCK - 1)]
        if wiener:
            power = guide[k] * guide[k]
            gain = power / (power + variance)
        elif leads:
            gain = where(value * value > variance, 1.0, 0.0)
            guide[k] = 1 + gain * (support - 1)
        else:
            gain = where(value * value > variance * guide[k], 1.0, 0.0)
        if k == 0:
            gain = where((lanes == 0) | (lanes == BLOCK), 1.0, gain)
        stack[k] = value * gain
        left += gain * gain * variance
    return left


@helper
def _analyse(
    plane: Planes, stride: int, first: Offsets, second: Offsets, split: bool, stack: Slots
) -> None:
    for k in range(len(first)):
        p, q = first[k], second[k]
        rows = dct(
            (
                load_halves(plane, p, q),
                load_halves(plane, p + stride, q + stride),
                load_halves(plane, p + 2 * stride, q + 2 * stride),
                load_halves(plane, p + 3 * stride, q + 3 * stride),
                load_halves(plane, p + 4 * stride, q + 4 * stride),
                load_halves(plane, p + 5 * stride, q + 5 * stride),
                load_halves(plane, p + 6 * stride, q + 6 * stride),
                load_halves(plane, p + 7 * stride, q + 7 * stride),
            ),
            split,
        )
        for row in range(BLOCK):
            stack[k * BLOCK + row] = rows[row]
    haar(stack, len(first))


@helper
def _synthesise(stack: Slots, k: int, split: bool) -> Rows:
    upper = (stack[k], stack[k + 1], stack[k + 2], stack[k + 3])
    lower = (stack[k + 4], stack[k + 5], stack[k + 6], stack[k + 7])
    return inverse_dct(upper + lower, split)


@kernel
def _normalise(
    planes: Planes, stride: int, window: Planes, top_weights: Planes, totals: Planes
) -> None:
    for p in range(0, planes.shape[1] - LANES, LANES):
        weight = splat(0.0)
        for row in range(BLOCK):
            weight += window[row] * load(top_weights, p + (BLOCK - row) * stride)
        for axis in range(len(planes)):
            mean = load(totals[axis], p) / maximum(weight, 1e-20)
            store(totals[axis], p, where(weight > 0, mean, load(planes[axis], p)))
