"""Removes a known noise, by alternating between judging the pixels and filtering them."""

import math
from itertools import cycle

import numpy as np

from denoisebench.core.arrays import Image
from denoisebench.filters.blind.collaborative import shrink_groups
from denoisebench.filters.blind.matching import match_blocks
from denoisebench.filters.blind.model import Noise, value_rate
from denoisebench.filters.blind.sample import snap
from denoisebench.filters.blind.trust import first_trust, neighbour_mean, repair, update_trust
from denoisebench.filters.blind.tuning import TUNING, Search, Tuning
from denoisebench.kernels.lanes import Planes
from denoisebench.kernels.tiles import Tile, map_tiles

# All passes run inside one tile. Their reach exceeds the margin, but fades too fast to show.
MARGIN = 16
TILE_SHAPE = (288, 384)

# Each pass lays its grid of reference blocks elsewhere, so that no block edges build up.
_SHIFTS = (0, 2, 1, 3)
_AXES = np.array([[1, 1, 1], [1, 0, -1], [1, -2, 1]], np.float32)
_OPPONENT = _AXES / np.linalg.norm(_AXES, axis=1, keepdims=True)


def restore(
    image: Image, noise: Noise, tuning: Tuning = TUNING, tile_shape: tuple[int, int] = TILE_SHAPE
) -> Image:
    fade = (noise.sigma - tuning.grain) / (tuning.full_strength - tuning.grain)
    sigma = noise.sigma * min(max(fade, 0.0), 1.0)
    if not (sigma or noise.p):
        return image.copy()
    return map_tiles(
        lambda tile: _restore_tile(tile, noise, sigma, tuning), image, MARGIN, tile_shape=tile_shape
    )


def _restore_tile(tile: Tile, noise: Noise, sigma: float, tuning: Tuning) -> Planes:
    """`sigma` is the part of the Gaussian noise to remove."""
    snap(tile)
    extra = round(tuning.extra_rounds * value_rate(noise, len(np.atleast_2d(tile.pixels))))
    tails, shifts = sigma if tuning.unclip else 0.0, cycle(_SHIFTS)

    trust = first_trust(tile, noise)
    estimate, _ = neighbour_mean(tile, trust)
    for _ in range(tuning.local_rounds + extra if noise.p else 0):
        trust = update_trust(tile, estimate, trust, noise, tuning)
        estimate, _ = neighbour_mean(tile, trust)

    def refine(search: Search, level: float, pilot: Planes | None = None) -> Planes:
        repaired = repair(tile, estimate, trust, tails)
        return _filter(tile, repaired, pilot, search, next(shifts), level)

    if noise.p:
        rounds = tuning.hard_rounds + extra
        for excess in np.geomspace(tuning.first_excess, tuning.last_excess, rounds):
            estimate = refine(tuning.quick_search, tuning.threshold * math.hypot(sigma, excess))
            trust = update_trust(tile, estimate, trust, noise, tuning)
    else:
        estimate = refine(tuning.full_search, tuning.threshold * sigma)
    if not sigma:
        return repair(tile, estimate, trust, 0.0)
    return refine(tuning.full_search, sigma, pilot=estimate) if tuning.wiener else estimate


def _filter(
    tile: Tile, pixels: Planes, pilot: Planes | None, search: Search, shift: int, level: float
) -> Planes:
    """One collaborative pass in opponent colours, on groups matched by brightness."""
    planes = _mix(_OPPONENT, pixels)
    guides = planes if pilot is None else _mix(_OPPONENT, pilot)
    groups = match_blocks(guides[0, : tile.size].reshape(-1, tile.stride), *search, shift)
    filtered = [
        shrink_groups(plane, tile.stride, groups, level, None if pilot is None else guide)
        for plane, guide in zip(planes, guides, strict=True)
    ]
    return _mix(_OPPONENT.T, np.stack(filtered)).reshape(pixels.shape)


def _mix(matrix: Planes, planes: Planes) -> Planes:
    planes = np.atleast_2d(planes)
    # Not `@`, which would start BLAS threads of its own.
    return np.einsum("ij,jk->ik", matrix, planes) if len(planes) == 3 else planes
