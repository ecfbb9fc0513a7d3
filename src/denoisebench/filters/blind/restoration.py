"""Removes a known noise, by alternating between detecting impulses and filtering."""

from collections.abc import Callable

import numpy as np

from denoisebench.core.arrays import Image
from denoisebench.filters.blind.blending import map_blended
from denoisebench.filters.blind.blocks.passes import Passes, with_coarser_scales, without_weave
from denoisebench.filters.blind.constants import CONSTANTS, Constants
from denoisebench.filters.blind.model import Gaussian, Model
from denoisebench.filters.blind.planes import mix
from denoisebench.filters.blind.trust import ImpulseDetector, repair
from denoisebench.kernels.simd.lanes import Planes
from denoisebench.kernels.tiles import Tile

# All passes run inside one tile. Their reach exceeds the margin, so neighbours are blended.
MARGIN = 16
TILE_SIDE = 288


def restore(
    image: Image,
    model: Model,
    strength: float = 1.0,
    constants: Constants = CONSTANTS,
    tile_side: int = TILE_SIDE,
    progress: Callable[[int], object] | None = None,
    impulses_only: bool = False,
) -> Image:
    """Return the image without its noise.

    With `impulses_only` the Gaussian noise stays, with its clipping undone; the restored image
    then only serves to find and fill the impulses.
    """
    unwanted = beyond_grain(model.gaussian.times(strength), constants)
    if not (unwanted.sigma or model.impulses.rate):
        return image.copy()

    # A further scale reaches twice as far, and so needs twice the margin.
    size = 2 if unwanted.correlation or unwanted.sigma > constants.blotchy_sigma else 1
    constants = constants._replace(halvings=size * constants.halvings)
    if model.impulses.rate:
        constants = constants._replace(searches=constants.short_searches)

    def stage(tile: Tile) -> Planes:
        original, tile.pixels = tile.pixels, model.used.normalised(tile.pixels)
        result = _restore_tile(tile, model, unwanted, constants, impulses_only)
        if progress:
            progress(tile.region.height * tile.region.width)
        return model.used.in_own_units(result, original)

    return map_blended(stage, image, size * MARGIN, (size * tile_side, 2 * tile_side))


def beyond_grain(gaussian: Gaussian, constants: Constants = CONSTANTS) -> Gaussian:
    """Return the noise to remove: none of a faint grain, and all of a stronger noise."""
    fade = (gaussian.strongest - constants.grain) / (constants.full_strength - constants.grain)
    return gaussian.times(min(max(fade, 0.0), 1.0))


def _restore_tile(
    tile: Tile, model: Model, unwanted: Gaussian, constants: Constants, impulses_only: bool
) -> Planes:
    """Restore one tile. `unwanted` is the part of the Gaussian noise to remove."""
    rate, axes = model.impulses.rate, unwanted.axes
    extra = round(constants.extra_rounds * rate)
    tails = min(unwanted.sigma, model.gaussian.sigma) if model.clipped and constants.unclip else 0.0
    detector, passes = (
        ImpulseDetector(tile, model.impulses, constants),
        Passes(unwanted, tile.stride, tile.size, constants),
    )

    def along_axes(pixels: Planes) -> Planes:
        return mix(axes, np.atleast_2d(pixels))

    def as_pixels(planes: Planes) -> Planes:
        return mix(axes.T, planes).reshape(tile.pixels.shape)

    def repaired() -> Planes:
        return along_axes(repair(tile, estimate, trust, tails))

    estimate, trust = detector.local_estimate(model.gaussian, max(1, extra) * bool(rate))
    rounds = max(1, constants.passes + extra - bool(unwanted.sigma))
    excesses = (
        np.geomspace(constants.last_excess, constants.first_excess, rounds) if rate else [0.0]
    )
    final = constants.searches[0] if unwanted.sigma else constants.filling_search
    is_light = unwanted.sigma and rate <= constants.heavy_rate
    early = constants.rough_search if is_light else constants.filling_search
    for left, excess in reversed(list(enumerate(excesses))):
        basic = passes.threshold(repaired(), early if left else final, excess)
        estimate = as_pixels(basic)
        trust = detector.update(estimate, trust, model.gaussian)
    if not unwanted.sigma:
        return repair(tile, estimate, trust, 0.0)
    planes = repaired()
    result = passes.wiener(planes, basic) if constants.wiener else basic
    result = with_coarser_scales(passes, planes, result)
    if unwanted.sigma > constants.blotchy_sigma:
        result = without_weave(passes, result)
    estimate = as_pixels(result)
    if impulses_only:
        return repair(tile, estimate, detector.update(estimate, trust, model.gaussian), tails)
    return estimate
