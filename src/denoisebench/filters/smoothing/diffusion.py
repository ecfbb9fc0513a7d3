"""Anisotropic diffusion."""

from collections.abc import Iterator

import numpy as np

from denoisebench.core.arrays import Image
from denoisebench.core.ranges import ITERATIONS, POSITIVE, Real
from denoisebench.filters.iterating import after, sweep_iterations
from denoisebench.kernels.compiling import kernel
from denoisebench.kernels.maths import decay, squared_distance
from denoisebench.kernels.simd.lanes import Planes, Scalar, load, quick_exp2, store, zero_like
from denoisebench.kernels.tiled_image import TiledImage
from denoisebench.kernels.tiles import Span, Tile
from denoisebench.plugins.declaration import declare_filter


def _passes(image: Image, kappa: float, step: float) -> Iterator[TiledImage]:
    rate, share = decay(kappa), np.float32(step)

    def stage(tile: Tile) -> Planes:
        result = np.empty_like(tile.pixels)
        _diffuse(tile.pixels, tile.span(1), tile.stride, rate, share, result)
        return result

    state = TiledImage(image, 1)
    while True:
        state.advance(stage)
        yield state


@declare_filter(
    grid={"kappa": [15, 30, 60, 120, 240, 480, 960], "iterations": range(1, 31)},
    ranges={"kappa": POSITIVE, "iterations": ITERATIONS, "step": Real(0, 0.25, low_allowed=False)},
    label="AD",
    source="Perona and Malik 1990",
    basis="our reading",
    sweep=sweep_iterations(_passes),
)
def anisotropic_diffusion(
    image: Image, kappa: float = 60.0, iterations: int = 5, step: float = 0.125
) -> Image:
    """Let colour flow between the four nearest neighbours, less so across edges.

        I(x) += step * sum_y exp(-|I(y) - I(x)|^2 / kappa^2) * (I(y) - I(x))

    Perona and Malik (1990), with their Gaussian conductivity. That the channels share one
    conductivity, of the Euclidean distance, is our reading.

    Parameters
    ----------
    image : (H, W) or (H, W, 3); uint8, uint16, or float in 0..1.
    kappa : the colour distance, on 0..255, beyond which flow dies out.
    iterations : the number of steps.
    step : the time step; above 0.25 the scheme is unstable.
    """
    return after(iterations, _passes(image, kappa, step))


@kernel
def _diffuse(
    pixels: Planes, span: Span, stride: int, rate: Scalar, step: Scalar, result: Planes
) -> None:
    for p in range(*span):
        centre = load(pixels, p)
        flow = zero_like(centre)
        for offset in (-stride, -1, 1, stride):
            other = load(pixels, p + offset)
            flow += quick_exp2(rate * squared_distance(other, centre)) * (other - centre)
        store(result, p, centre + step * flow)
