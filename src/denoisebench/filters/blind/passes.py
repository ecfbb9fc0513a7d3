"""Passes of the collaborative filter over a tile, with the variances that the noise gives them."""

from dataclasses import dataclass, replace

import numpy as np

from denoisebench.filters.blind.collaborative import shrink_groups
from denoisebench.filters.blind.matching import STEP, match_blocks
from denoisebench.filters.blind.model import Gaussian, Values
from denoisebench.filters.blind.planes import box_mean, double, halve
from denoisebench.filters.blind.tuning import Search, Tuning
from denoisebench.kernels.lanes import LANES, Planes

# Each pass lays its grid of reference blocks elsewhere, so that no block edges build up.
_SHIFTS = (0, 2, 1, 3)
# Keeps the Wiener gain defined along an axis without noise.
_LEAST_VARIANCE = 1e-4


@dataclass
class Passes:
    """Filters flat planes, one for each of the noise's axes, on groups matched in the first."""

    gaussian: Gaussian
    stride: int
    size: int
    tuning: Tuning
    scale: int = 0
    done: int = 0

    def threshold(self, planes: Planes, search: Search, excess: float = 0.0) -> Planes:
        """`excess` is the sigma of further, white noise."""
        brightness, colour = self.tuning.threshold, self.tuning.colour_threshold
        factors = np.square([brightness, colour, colour])[: len(planes), None]
        return self._filter(planes, None, search, factors, brightness * excess)

    def wiener(self, planes: Planes, pilot: Planes) -> Planes:
        white, camera = self.tuning.wiener_noise, self.tuning.camera_wiener_noise
        factor = (white + self.gaussian.correlation * (camera - white)) ** 2
        return self._filter(planes, pilot, self.tuning.last_search, factor, 0.0)

    def grid(self, planes: Planes) -> Planes:
        """A view as (axis, y, x)."""
        return planes[:, : self.size].reshape(len(planes), -1, self.stride)

    def _filter(
        self,
        planes: Planes,
        pilot: Planes | None,
        search: Search,
        factor: Values | float,
        floor: float,
    ) -> Planes:
        shift = _SHIFTS[self.done % len(_SHIFTS)]
        self.done += 1
        guide = planes[:1]
        if pilot is not None:
            guide = pilot[:1] + self.tuning.noise_in_guide * (guide - pilot[:1])
        groups = match_blocks(self.grid(guide)[0], search.blocks, search.radius, shift)
        gains = self._gains(self.grid(planes)[:, shift:, shift:], len(groups))
        if search.sparse:
            rows, columns = np.divmod(groups[:, 0], self.stride)
            kept = (rows // STEP + columns // STEP) % 2 == 0
            groups, gains = groups[kept], gains[kept]
        variances = (factor * self.gaussian.variances(self.scale)).astype(np.float32)
        result = np.zeros_like(planes)
        for axis, plane in enumerate(planes):
            noise = (variances[axis], gains, floor**2 + _LEAST_VARIANCE)
            own_pilot = None if pilot is None else pilot[axis]
            shrink_groups(plane, self.stride, groups, noise, own_pilot, result[axis])
        return result

    def _gains(self, noisy: Planes, count: int) -> Planes:
        """The factor on the variance for each reference block, by its brightness and its detail."""
        gaussian, tuning = self.gaussian, self.tuning
        if len(gaussian.gains) == 1 and not gaussian.correlation:
            return np.ones(count, np.float32)
        means = _block_means(noisy)
        brightness = np.einsum("a,ayx->yx", gaussian.axes.mean(axis=1), means)
        gains = np.interp(brightness, gaussian.brightnesses, gaussian.gains**2)
        if gaussian.correlation:
            power = box_mean(_block_means(noisy[0] ** 2) - means[0] ** 2)
            noise = gains * gaussian.variances(self.scale)[0, 1:].mean() + _LEAST_VARIANCE
            flatness = noise / np.maximum(power, noise)
            gains *= np.maximum(tuning.flat_boost * flatness, 1) ** gaussian.correlation
        return np.asarray(gains.ravel(), np.float32)


def _block_means(planes: Planes) -> Planes:
    """Of the 8x8 blocks at every fourth pixel."""
    cells = halve(halve(planes))
    rows = cells[..., :-1, :] + cells[..., 1:, :]
    return (rows[..., :-1] + rows[..., 1:]) * np.float32(0.25)


def with_coarser_scales(passes: Passes, noisy: Planes, result: Planes) -> Planes:
    """Give `result` the low frequencies of the halved and filtered `noisy`.

    A camera's noise has blotches wider than a block, which white noise lacks.
    """
    tuning, weight = passes.tuning, np.float32(passes.gaussian.correlation)
    if not weight or passes.scale + 1 == tuning.scales:
        return result
    small = halve(passes.grid(noisy))
    coarse = replace(passes, stride=small.shape[2], size=small[0].size, scale=passes.scale + 1)
    planes = np.pad(small.reshape(len(small), -1), ((0, 0), (0, LANES)))
    filtered = coarse.wiener(planes, coarse.threshold(planes, tuning.search))
    filtered = with_coarser_scales(coarse, planes, filtered)
    fine = passes.grid(result)
    fine += double(weight * (coarse.grid(filtered) - halve(fine)), fine.shape)
    return result
