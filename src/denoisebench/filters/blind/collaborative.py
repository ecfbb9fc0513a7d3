"""Collaborative filtering: shrink each group of similar blocks in a 3-D transform, and average."""

import numpy as np

from denoisebench.filters.blind.block_rows import add_halves, load_halves
from denoisebench.filters.blind.transforms import (
    BLOCK,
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

Variance = tuple[Planes, Planes, float]
"""(a, b, c), for a variance of a[k] * b[g] + c in DCT coefficient k of group g."""


def shrink_groups(
    plane: Planes,
    stride: int,
    groups: Offsets,
    variance: Variance,
    pilot: Planes | None,
    result: Planes,
) -> None:
    """Filter one flat plane into the zeroed `result`. Pixels that no block covers are copied.

    Without a pilot, coefficients whose square is below their variance v are dropped. With one,
    they are scaled by the Wiener gain c^2 / (c^2 + v) of the pilot's coefficient c. A group's
    mean is kept. Each group counts by the inverse of the variance left in it.
    """
    # Registers the operations on halves; imported late because it imports Numba.
    from denoisebench.filters.blind import block_rows_lowering  # noqa: F401

    weights, wiener = np.zeros(len(plane) + BLOCK * stride, np.float32), pilot is not None
    guide, top_weights = plane if pilot is None else pilot, weights[BLOCK * stride :]
    spectrum, gains, floor = variance
    # The kernel's DCT is transposed.
    spectrum = spectrum.reshape(BLOCK, BLOCK).T.flatten()
    _shrink(
        plane, guide, wiener, stride, groups, spectrum, gains, floor, WINDOW, result, top_weights
    )
    _normalise(plane, stride, WINDOW, weights, result)


@kernel
def _shrink(
    plane: Planes,
    pilot: Planes,
    wiener: bool,
    stride: int,
    groups: Offsets,
    spectrum: Planes,
    gains: Planes,
    floor: float,
    window: Planes,
    totals: Planes,
    top_weights: Planes,
) -> None:
    """Two groups at a time, one in each half. Weights are noted in a block's top row only."""
    count = groups.shape[1]
    stack, pilot_stack = slots(count * BLOCK, splat(0.0)), slots(count * BLOCK, splat(0.0))
    variances = slots(BLOCK, splat(0.0))
    taper, lanes = load_halves(window, 0, 0), lane_numbers()
    is_mean = (lanes == 0) | (lanes == BLOCK)
    for index in range(0, len(groups), 2):
        partner = min(index + 1, len(groups) - 1)
        first, second = groups[index], groups[partner]
        factor = where(lanes < BLOCK, gains[index], gains[partner])
        for row in range(BLOCK):
            variances[row] = load_halves(spectrum, row * BLOCK, row * BLOCK) * factor + floor
        # One call site for both planes, since each is inlined and slow to compile.
        for turn in range(2 if wiener else 1):
            _analyse(
                pilot if turn else plane, stride, first, second, pilot_stack if turn else stack
            )
        kept = splat(0.0)
        for k in range(count * BLOCK):
            variance = variances[k & (BLOCK - 1)]
            if wiener:
                power = pilot_stack[k] * pilot_stack[k]
                gain = power / (power + variance)
            else:
                gain = where(stack[k] * stack[k] > variance, 1.0, 0.0)
            if k == 0:
                gain = where(is_mean, 1.0, gain)
            stack[k] = stack[k] * gain
            kept += gain * gain * variance
        weight = taper / sum_halves(kept)
        if index + 1 == len(groups):
            weight = where(lanes < BLOCK, weight, 0.0)
        inverse_haar(stack, count)
        for k in range(count):
            _add_block(stack, k * BLOCK, weight, window, stride, first[k], second[k], totals)
            add_halves(top_weights, first[k], second[k], weight)


@helper
def _analyse(plane: Planes, stride: int, first: Offsets, second: Offsets, stack: Slots) -> None:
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
            )
        )
        for row in range(BLOCK):
            stack[k * BLOCK + row] = rows[row]
    haar(stack, len(first))


@helper
def _add_block(
    stack: Slots, k: int, weight: Lanes, window: Planes, stride: int, p: int, q: int, totals: Planes
) -> None:
    upper = (stack[k], stack[k + 1], stack[k + 2], stack[k + 3])
    lower = (stack[k + 4], stack[k + 5], stack[k + 6], stack[k + 7])
    rows = inverse_dct(upper + lower)
    for row in range(BLOCK):
        add_halves(totals, p + row * stride, q + row * stride, rows[row] * (weight * window[row]))


@kernel
def _normalise(
    plane: Planes, stride: int, window: Planes, top_weights: Planes, totals: Planes
) -> None:
    for p in range(0, len(plane) - LANES, LANES):
        weight = splat(0.0)
        for row in range(BLOCK):
            weight += window[row] * load(top_weights, p + (BLOCK - row) * stride)
        store(
            totals, p, where(weight > 0, load(totals, p) / maximum(weight, 1e-20), load(plane, p))
        )
