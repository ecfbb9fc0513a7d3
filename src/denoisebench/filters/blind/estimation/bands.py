"""The power of a sample's 8x8 blocks in rings of DCT frequencies, and its floor."""

from functools import cache
from typing import NamedTuple

import numpy as np

from denoisebench.filters.blind.blocks.transforms import BLOCK
from denoisebench.filters.blind.estimation.clipping import SATURATED, spread_left
from denoisebench.filters.blind.model import RADII, Values
from denoisebench.kernels.simd.lanes import Planes

_RING = np.digitize(RADII, [0.5, 1.5, 2.5, 3.5, 4.5, 5.5, 6.5, 8]) - 1
_HALF = np.indices((BLOCK, BLOCK)).sum(axis=0).ravel() % 2
RINGS = _RING.max() + 1
RING_SIZES = np.bincount(_RING[1:])
_MEMBERS = np.stack(
    [(ring == _RING) & (half == _HALF) for half in range(2) for ring in range(RINGS)], axis=1
).astype(np.float32)
# Keeps ratios finite where a channel is empty; far below the rounding noise of 8 bits.
_LEAST_POWER = 1e-2
# Noise that gives a block more power than this leaves no spot of one colour in it.
_FAINT_POWER = 2.0**2 * BLOCK**2
_LEAST_BLOCKS = 8
_QUIET_SHARE = 0.3


class Blocks(NamedTuple):
    power: Planes
    """Sums of squared coefficients, as (axis, block, half, ring). The halves of a ring are the
    colours of a chessboard laid over the frequencies."""
    brightness: Planes

    def divided(self, variances: Values) -> "Blocks":
        return self._replace(power=self.power / variances.astype(np.float32)[:, None, None])


def measure_blocks(patches: Planes, clipped: Planes, still: Planes, step: int) -> Blocks:
    """Blocks about `step` apart in (axis, patch, y, x), without the constant and the saturated.

    `clipped` marks each channel's black and white values, and `still` the pixels within an area
    of one colour. The power is that before clipping.
    """
    axes, _, side, _ = patches.shape
    if side < BLOCK:
        return Blocks(np.zeros((axes, 0, 2, RINGS), np.float32), np.zeros(0, np.float32))
    cosines = _cosines(side, step)
    count = len(cosines) // BLOCK
    # Each product is too small for BLAS to start threads.
    grid = (cosines @ patches @ cosines.T).reshape(axes, -1, count, BLOCK, count, BLOCK)
    brightness = grid[0, :, :, 0, :, 0].ravel() / np.float32(BLOCK * axes**0.5)
    squares = np.square(grid, out=grid).swapaxes(3, 4).reshape(axes, -1, count**2, BLOCK**2)
    power = (squares @ _MEMBERS).reshape(axes, -1, 2, RINGS)

    means = cosines[::BLOCK]
    shares = (means @ clipped @ means.T).reshape(axes, -1) / BLOCK
    live = shares < SATURATED
    total = np.einsum("abhr->b", power)
    on_border = ((means @ still @ means.T).ravel() > 0) & (total > axes * _FAINT_POWER)
    kept = live.any(axis=0) & (total > _LEAST_POWER) & ~on_border
    left = (spread_left(shares) ** 2 * live).sum(axis=0)[kept] / live.sum(axis=0)[kept]
    return Blocks(power.compress(kept, axis=1), brightness[kept]).divided(left)


def find_floor(blocks: Blocks) -> Values:
    """Return the variance in each axis and ring over the quietest blocks."""
    floor = blocks.power.mean(axis=1).mean(axis=1) + _LEAST_POWER
    for _ in range(2):
        floor = quiet_variances(blocks.power, floor, _QUIET_SHARE)
    return np.asarray(floor)


def quiet_variances(power: Planes, expected: Values, share: float) -> Values:
    """Return the variance in each axis and ring, over the `share` of blocks with the least power.

    Blocks are picked by one half of their coefficients and measured on the other, so that
    picking the least does not bias the result. `expected` weighs the rings against each other.
    """
    unrest = np.einsum("abhr,ar->hb", power, (1 / expected).astype(np.float32))
    count = min(max(_LEAST_BLOCKS, round(share * power.shape[1])), power.shape[1])
    first, second = np.argpartition(unrest, count - 1, axis=1)[:, :count]
    both = power.take(first, axis=1)[:, :, 1] + power.take(second, axis=1)[:, :, 0]
    return np.asarray(np.einsum("abr->ar", both) / (count * RING_SIZES) + _LEAST_POWER)


@cache
def _cosines(side: int, step: int) -> Planes:
    """Return the orthonormal DCT at each position along a side, stacked."""
    frequency, pixel = np.mgrid[:BLOCK, :BLOCK]
    basis = np.cos(np.pi * frequency * (pixel + 0.5) / BLOCK)
    basis /= np.linalg.norm(basis, axis=1, keepdims=True)
    starts = np.linspace(0, side - BLOCK, (side - BLOCK) // step + 1).astype(int)
    rows = [np.pad(basis, ((0, 0), (start, side - BLOCK - start))) for start in starts]
    return np.concatenate(rows).astype(np.float32)


def ramp(value: float, low: float, high: float) -> float:
    """0 up to `low` and 1 from `high`, rising with the logarithm between."""
    return float(np.log(np.clip(value, low, high) / low) / np.log(high / low))
