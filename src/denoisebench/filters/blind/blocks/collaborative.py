"""Collaborative filtering: shrink each group of similar blocks in a 3-D transform, and average."""

from typing import NamedTuple

import numpy as np

from denoisebench.filters.blind.blocks.rows import add_halves, load_halves
from denoisebench.filters.blind.blocks.transforms import (
    BLOCK,
    PAIRS,
    add_inverse_haar,
    basis,
    dct,
    haar,
    inverse_dct,
    squared_norms,
    sum_lanes,
)
from denoisebench.filters.blind.model import Values
from denoisebench.kernels.compiling import helper, kernel
from denoisebench.kernels.simd.lanes import (
    LANES,
    Lanes,
    Planes,
    Slots,
    any_lane,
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
_TAPER = np.outer(WINDOW, WINDOW).ravel()

_SPLIT_SHARES = np.square(basis(split=True) @ basis(split=False).T)
# Gives a mean of zero its gain of 1.
_LEAST_POWER = 1e-12


class Variance(NamedTuple):
    """spectra[axis, k] * gains[axis, group] + floor, in DCT coefficient k of a group."""

    spectra: Values
    gains: Planes
    floor: float


class _Scales(NamedTuple):
    noise: Planes
    inverse: Planes
    """The factors on each coefficient's variance, and on its value before the way back."""
    window: Planes
    taper: Planes


def threshold_groups(
    planes: Planes, stride: int, groups: Offsets, variance: Variance, support: float
) -> Planes:
    """Drop the coefficients whose square is below their variance.

    Colour changes where brightness does. So where the first plane keeps a coefficient, its variance
    in the others is multiplied by `support`.
    """
    return _filter(planes, planes, False, stride, groups, variance, support)


def wiener_groups(
    planes: Planes, stride: int, groups: Offsets, variance: Variance, basics: Planes
) -> Planes:
    """Scale each coefficient by c^2 / (c^2 + v), the empirical Wiener gain.

    v is the coefficient's variance, and c its value in the basic estimate, the hard pass's result.
    This uses the split DCT, since the hard pass's own transform would only confirm its errors.
    """
    spectra = _SPLIT_SHARES @ variance.spectra.reshape(-1, BLOCK, BLOCK) @ _SPLIT_SHARES.T
    return _filter(planes, basics, True, stride, groups, variance._replace(spectra=spectra), 1.0)


def _filter(
    planes: Planes,
    basics: Planes,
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
    from denoisebench.filters.blind.blocks import rows_lowering  # noqa: F401

    # The kernel's DCT is transposed.
    spectra = variance.spectra.reshape(-1, BLOCK, BLOCK).swapaxes(1, 2).reshape(len(planes), -1)
    noise = spectra.astype(np.float32, order="C"), variance.gains, variance.floor, support
    norms = squared_norms(groups.shape[1], wiener)
    # The mean counts as free of noise, and so is kept.
    scales = _Scales(np.append(np.float32(0), norms[1:]), np.reciprocal(norms), WINDOW, _TAPER)
    result, weights = np.zeros_like(planes), np.zeros(planes.shape[1] + BLOCK * stride, np.float32)
    room = np.arange(groups.shape[1]), result, weights[BLOCK * stride :]
    _shrink(planes, basics, wiener, stride, groups, *noise, scales, *room)
    _normalise(planes, stride, WINDOW, weights, result)
    return result


@kernel
def _shrink(
    planes: Planes,
    basics: Planes,
    wiener: bool,
    stride: int,
    groups: Offsets,
    spectra: Planes,
    gains: Planes,
    floor: float,
    support: float,
    scales: _Scales,
    alive: Offsets,
    totals: Planes,
    top_weights: Planes,
) -> None:
    """Weights are noted in a block's top row only. `alive` starts as a list of all blocks."""
    count = groups.shape[1]
    # The guide holds the basic estimate's blocks, or else the factors that the first plane sets.
    stack, guide = slots(count * PAIRS, splat(0.0)), slots(count * PAIRS, splat(0.0))
    variances, weight = slots(PAIRS, splat(0.0)), splat(0.0)
    for index in range(len(groups)):
        group = groups[index]
        for axis in range(len(planes)):
            leads = axis == 0
            for pair in range(PAIRS):
                variances[pair] = load(spectra[axis], pair * LANES) * gains[axis, index] + floor
            # One call site for both planes, since each is inlined and slow to compile.
            for turn in range(2 if wiener else 1):
                plane = basics[axis] if turn else planes[axis]
                haar(plane, stride, group, guide if turn else stack)
            if wiener:
                left, living = _attenuate(stack, guide, count, variances, scales), count
            else:
                left, living = _threshold(stack, guide, variances, scales, leads, support, alive)
            if leads:
                weight = 1 / sum_lanes(left)
            for n in range(living):
                k = alive[n]
                # Spelled out, since a branch within the transform would keep its unused halves.
                block = inverse_dct(stack, k, True) if wiener else inverse_dct(stack, k, False)
                for pair in range(PAIRS):
                    taper = weight * load(scales.taper, pair * LANES)
                    stack[k * PAIRS + pair] = block[pair] * taper
            add_inverse_haar(totals[axis], stride, group, stack)
        top_row = weight * load_halves(scales.window, 0, 0)
        for k in range(0, count, 2):
            add_halves(top_weights, group[k], group[k + 1], top_row)


@helper
def _threshold(
    stack: Slots,
    guide: Slots,
    variances: Slots,
    scales: _Scales,
    leads: bool,
    support: float,
    alive: Offsets,
) -> tuple[Lanes, int]:
    """The variance left in each lane if this plane `leads`, and how many blocks keep anything.

    Those are listed in `alive`. Most keep nothing, and so need no inverse DCT.
    """
    left, living = splat(0.0), 0
    for k in range(len(alive)):
        values, found = dct(stack, k, False), splat(0.0) > 0
        for pair in range(PAIRS):
            slot, value, variance = k * PAIRS + pair, values[pair], variances[pair]
            if leads:
                factor = load(scales.noise, slot * LANES)
                kept = value * value >= variance * factor
                guide[slot] = where(kept, factor * support, factor)
                left += where(kept, variance, 0.0)
            else:
                kept = value * value >= variance * guide[slot]
            stack[slot] = where(kept, value * load(scales.inverse, slot * LANES), 0.0)
            found |= kept
        alive[living] = k
        living += any_lane(found)
    return left, living


@helper
def _attenuate(stack: Slots, guide: Slots, count: int, variances: Slots, scales: _Scales) -> Lanes:
    """Apply the Wiener gains, and return the variance that is left in each lane."""
    # Two loops, since both transforms would not fit the registers.
    for k in range(count):
        basic = dct(guide, k, True)
        for pair in range(PAIRS):
            slot, power = k * PAIRS + pair, basic[pair] * basic[pair] + _LEAST_POWER
            guide[slot] = power / (power + variances[pair] * load(scales.noise, slot * LANES))
    left = splat(0.0)
    for k in range(count):
        values = dct(stack, k, True)
        for pair in range(PAIRS):
            slot = k * PAIRS + pair
            left += guide[slot] * variances[pair] * guide[slot]
            stack[slot] = values[pair] * guide[slot] * load(scales.inverse, slot * LANES)
    return left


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
