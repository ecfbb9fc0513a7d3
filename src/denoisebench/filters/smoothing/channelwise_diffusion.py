"""Anisotropic diffusion of each channel on its own, among eight neighbours."""

from collections.abc import Iterator

from denoisebench.core.arrays import Image
from denoisebench.core.ranges import ITERATIONS, POSITIVE
from denoisebench.filters.channelwise import each_channel
from denoisebench.filters.iterating import after, sweep_iterations
from denoisebench.kernels.compiling import helper, kernel
from denoisebench.kernels.maths import decay
from denoisebench.kernels.simd.lanes import LANES, Lanes, Planes, Scalar, load, quick_exp2, store
from denoisebench.kernels.tiled_image import TiledImage
from denoisebench.kernels.tiles import Span, Tile
from denoisebench.plugins.declaration import declare_filter

_STEP = 1 / 7


def _passes(image: Image, kappa: float, zero_border: bool) -> Iterator[TiledImage]:
    height, width = image.shape[:2]

    def rule(tile: Tile, plane: Planes, result: Planes) -> None:
        if zero_border:
            rows, region = tile.rows(plane), tile.region
            rows[: region.top == 0] = rows[height - region.top + 1 :] = 0
            rows[:, : region.left == 0] = rows[:, width - region.left + 1 :] = 0
        _diffuse(plane, tile.span(1), tile.stride, decay(kappa), tile.unset(3), result)

    state = TiledImage(image, 1)
    while True:
        state.advance(each_channel(rule))
        yield state


@declare_filter(
    grid={"kappa": [15, 30, 60, 120, 240, 480, 960], "iterations": range(1, 31)},
    ranges={"kappa": POSITIVE, "iterations": ITERATIONS},
    label="AD per channel",
    source="Perona and Malik 1990, in a form inferred from the tables of Malik and Smolka",
    basis="reconstruction",
    sweep=sweep_iterations(_passes),
)
def channelwise_diffusion(
    image: Image, kappa: float = 60.0, iterations: int = 5, zero_border: bool = False
) -> Image:
    """Let each channel flow between the eight nearest neighbours, less so across its own edges.

        u(x) += 1/7 * sum_y exp(-(u(y) - u(x))^2 / kappa^2) * (u(y) - u(x)) / |x - y|^2

    Perona and Malik (1990), with their Gaussian conductivity. The form is a reconstruction, which
    the column "AD" of Malik and Smolka behaves as under Gaussian noise.

    Parameters
    ----------
    image : (H, W) or (H, W, 3); uint8, uint16, or float in 0..1.
    kappa : the difference, on 0..255, beyond which flow dies out.
    iterations : the number of steps.
    zero_border : all that lies outside the image is black at every step, rather than mirrored.
    """
    return after(iterations, _passes(image, kappa, zero_border))


@kernel
def _diffuse(
    plane: Planes, span: Span, stride: int, rate: Scalar, flows: Planes, result: Planes
) -> None:
    """Do one step. What a pixel gains its neighbour loses, so each flow is computed once."""
    start, stop, _ = span
    for line in range(3):
        step = stride + line - 1
        for p in range(start - step, stop, LANES):
            store(flows[line], p, _flow(plane, p, step, rate))
    for p in range(*span):
        straight = _flow(plane, p, 1, rate) + _flow(plane, p, -1, rate)
        straight += load(flows[1], p) - load(flows[1], p - stride)
        diagonal = load(flows[0], p) - load(flows[0], p - stride + 1)
        diagonal += load(flows[2], p) - load(flows[2], p - stride - 1)
        store(result, p, load(plane, p) + _STEP * (straight + 0.5 * diagonal))


@helper
def _flow(plane: Planes, p: int, step: int, rate: Scalar) -> Lanes:
    gap = load(plane, p + step) - load(plane, p)
    return quick_exp2(rate * gap * gap) * gap
