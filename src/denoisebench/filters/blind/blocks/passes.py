"""Passes of the collaborative filter over a tile, with the variances that the noise gives them."""

from dataclasses import dataclass, replace

import numpy as np

from denoisebench.filters.blind.blocks.collaborative import (
    Variance,
    threshold_groups,
    wiener_groups,
)
from denoisebench.filters.blind.blocks.matching import STEP, match_blocks
from denoisebench.filters.blind.blocks.transforms import BLOCK
from denoisebench.filters.blind.constants import BlockSearch, Constants
from denoisebench.filters.blind.model import RADII, Gaussian
from denoisebench.filters.blind.planes import box_mean, double, halve
from denoisebench.kernels.simd.lanes import LANES, Planes
from denoisebench.kernels.tiles import Offsets

# Each pass lays its grid of reference blocks elsewhere, so that no block edges build up.
_SHIFTS = (0, 2, 1, 3)
# Keeps the Wiener gain defined along an axis without noise.
_LEAST_VARIANCE = 1e-4
# The waves that are constant along rows or along columns.
_STRAIGHT = np.indices((BLOCK, BLOCK)).min(axis=0).ravel() == 0


@dataclass
class Passes:
    """Filters flat planes, one for each of the noise's axes, on groups matched in the first."""

    gaussian: Gaussian
    stride: int
    size: int
    constants: Constants
    scale: int = 0
    done: int = 0

    def threshold(self, planes: Planes, search: BlockSearch, excess: float = 0.0) -> Planes:
        """Do a hard-thresholding pass. `excess` is the sigma of further, white noise."""
        constants, spectra = self.constants, self.gaussian.variances(self.scale)
        frequencies = np.where(_STRAIGHT, constants.straight, 1) * RADII
        squares = spectra * (1 + np.sqrt(spectra) * frequencies / constants.rare_detail)
        squares[0] *= constants.threshold**2
        squares[1:] *= constants.colour_threshold**2
        squares[1:, _STRAIGHT] *= constants.banding**self.gaussian.correlation
        groups, gains = self._groups(planes, planes[:1], search)
        variance = Variance(squares, gains, (constants.threshold * excess) ** 2 + _LEAST_VARIANCE)
        return threshold_groups(planes, self.stride, groups, variance, constants.support**2)

    def wiener(self, planes: Planes, basic: Planes) -> Planes:
        constants, correlation = self.constants, self.gaussian.correlation
        white, camera = np.array([constants.wiener_noise, constants.camera_wiener_noise])[
            :, [0, 1, 1]
        ]
        sigmas = (white + correlation * (camera - white))[: len(planes), None]
        guide = basic[:1] + constants.noise_in_guide * (planes[:1] - basic[:1])
        groups, gains = self._groups(planes, guide, constants.searches[1])
        variance = Variance(self.gaussian.variances(self.scale) * sigmas**2, gains, _LEAST_VARIANCE)
        return wiener_groups(planes, self.stride, groups, variance, basic)

    def grid(self, planes: Planes) -> Planes:
        """Return a view as (axis, y, x)."""
        return planes[:, : self.size].reshape(len(planes), -1, self.stride)

    def _groups(self, planes: Planes, guide: Planes, search: BlockSearch) -> tuple[Offsets, Planes]:
        """Return the groups, and the factors on their variances along each axis."""
        shift = _SHIFTS[self.done % len(_SHIFTS)]
        self.done += 1
        groups = match_blocks(self.grid(guide)[0], search.blocks, search.radius, shift)
        gains = self._gains(self.grid(planes)[:, shift:, shift:], len(groups))
        if not search.sparse:
            return groups, gains
        rows, columns = np.divmod(groups[:, 0], self.stride)
        kept = (rows // STEP + columns // STEP) % 2 == 0
        return groups[kept], gains.compress(kept, axis=1)

    def _gains(self, noisy: Planes, count: int) -> Planes:
        """Return the noise's gain for each reference block, from its colour and detail."""
        gaussian, constants = self.gaussian, self.constants
        if len(gaussian.gains) == 1 and not gaussian.correlation:
            return np.ones((len(noisy), count), np.float32)
        means = _block_means(noisy)
        gains = gaussian.variance_gains(np.einsum("ac,ayx->cyx", gaussian.axes, means))
        if gaussian.correlation:
            power = box_mean(_block_means(noisy[0] ** 2) - means[0] ** 2)
            noise = gains[0] * gaussian.variances(self.scale)[0, 1:].mean() + _LEAST_VARIANCE
            flatness = noise / np.maximum(power, noise)
            gains *= np.maximum(constants.flat_boost * flatness, 1) ** gaussian.correlation
        return gains.reshape(len(noisy), -1).astype(np.float32, order="C")


def _block_means(planes: Planes) -> Planes:
    """Return the means of the 8x8 blocks that start at every fourth pixel."""
    cells = halve(halve(planes))
    rows = cells[..., :-1, :] + cells[..., 1:, :]
    return (rows[..., :-1] + rows[..., 1:]) * np.float32(0.25)


def with_coarser_scales(passes: Passes, noisy: Planes, result: Planes) -> Planes:
    """Give `result` the low frequencies of the halved and filtered `noisy`.

    That removes blotches wider than a block. Near edges it would add halos, and is left out.
    """
    constants, gaussian = passes.constants, passes.gaussian
    if passes.scale == constants.halvings:
        return result
    small = halve(passes.grid(noisy))
    coarse = replace(passes, stride=small.shape[2], size=small[0].size, scale=passes.scale + 1)
    planes = np.pad(small.reshape(len(small), -1), ((0, 0), (0, LANES)))
    filtered = coarse.threshold(planes, constants.searches[0])
    if gaussian.correlation:
        filtered = coarse.wiener(planes, filtered)
    filtered = with_coarser_scales(coarse, planes, filtered)

    fine = passes.grid(result)
    own = halve(fine)
    detail = box_mean(box_mean(np.square(own - box_mean(own)).sum(axis=0)))
    noise = gaussian.variances(coarse.scale)[:, 1].sum()
    faint = np.float32(constants.faint_detail * noise + _LEAST_VARIANCE)
    fine += double((coarse.grid(filtered) - own) * (faint / (faint + detail)), fine.shape)
    return result


def without_weave(passes: Passes, result: Planes) -> Planes:
    """Smooth `result` where its finest detail is too faint to have stood out of the noise."""
    fine = passes.grid(result)
    finest = fine - double(halve(fine), fine.shape)
    power = box_mean(box_mean(halve(np.square(finest).sum(axis=0))))
    weave = np.float32(passes.constants.weave * passes.gaussian.sigma**2 + _LEAST_VARIANCE)
    fine -= finest * double(1 / (1 + np.square(power / weave)), fine.shape)
    return result
