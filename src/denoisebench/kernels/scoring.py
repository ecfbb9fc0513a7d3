"""Scores results against the clean image, also inside a kernel, without storing them."""

from collections.abc import Callable, Hashable, Iterable, Sequence
from typing import Any, NamedTuple, TypeVar

import numpy as np
from numpy import uint64 as unsigned
from numpy.typing import NDArray

from denoisebench.core.arrays import Image, convert, levels
from denoisebench.kernels.compiling import helper, kernel
from denoisebench.kernels.simd.lanes import (
    LANES,
    Lanes,
    Planes,
    add_to,
    channel_sum,
    load,
    maximum,
    minimum,
    rint,
)
from denoisebench.kernels.tiled_image import TiledImage
from denoisebench.kernels.tiles import TILE_SHAPE, Region, Span, Tile, plain, regions

EXACT_TERMS = 2**24 // (3 * 255**2)
# So many squares fit 32 bits, which are summed faster than 64.
_INT32_TERMS = 2**15

Result = TypeVar("Result")

Sheet = tuple[Planes, Planes, NDArray[np.float64]]
"""What a kernel passes on to `tally`: clean pixels, which of them count, and running totals."""


class Errors(NamedTuple):
    """Sums over pixels and channels, on 0..255, with the result in the clean image's dtype."""

    squared: float
    absolute: float


class Scorer:
    """Holds the clean image for a sweep, so that a filter's own code never sees it.

    A frame of `inset` pixels is left out of the scores. `weights`, one float32 in 0..1 for each
    pixel, multiply its errors.
    """

    def __init__(
        self, clean: Image, inset: int = 0, weights: Image | None = None, keeping: bool = False
    ) -> None:
        self.kept: tuple[Errors, Image] | None = None
        """If `keeping`, the best of the results that it was shown whole."""
        self._keeping = keeping
        self._weights = None if weights is None else plain(weights)
        self._clean = plain(clean)
        self._inset = inset
        self._references: dict[Region, tuple[Planes, Planes]] = {}
        self._memory: dict[Hashable, tuple[Image, Any]] = {}

    def remembered(self, image: Image, key: Hashable, compute: Callable[[], Result]) -> Result:
        """Call `compute` once for each array and key, to share something small between sweeps."""
        if (id(image), key) not in self._memory:
            self._memory[id(image), key] = image, compute()  # holding the array keeps its id taken
        return self._memory[id(image), key][1]

    def image(self, result: Image) -> Errors:
        """Score a whole result."""
        if self._clean.dtype != np.uint8:
            errors = self._deep_errors(result)
        elif self._weights is None:  # tiles would cost more
            height, width = self._clean.shape[:2]
            result = convert(result, np.uint8)
            rows = self._clean.reshape(height, -1), plain(result).reshape(height, -1)
            sides = self._inset * self._clean[0].size // width
            errors = Errors(*_sum_errors(*rows, self._inset, sides))
        else:
            [errors] = self.tiles(_tally_pixels, result, margin=0, count=1)
        return self._keep(errors, result.copy)

    def state(self, state: TiledImage) -> Errors:
        """Score a filter's state between two passes."""
        [errors] = self._sum(_tally_pixels, [tile.region for tile in state.tiles], state.tiles, 1)
        return self._keep(errors, state.image)

    def tiles(
        self,
        stage: Callable[[Tile, Sheet], None],
        image: Image,
        margin: int,
        count: int,
        tile_shape: tuple[int, int] = TILE_SHAPE,
        aligned: bool = False,
    ) -> list[Errors]:
        """Score `count` results at once: on each tile of `image`, `stage` tallies all of them."""
        source = plain(image)
        cut = regions(image.shape[0], image.shape[1], margin, tile_shape, aligned)
        return self._sum(stage, cut, (Tile(source, region) for region in cut), count)

    def _deep_errors(self, result: Image) -> Errors:
        """Score at the clean image's depth, which the kernels would round to 8 bits."""
        errors = np.abs(levels(convert(result, self._clean.dtype)) - levels(self._clean))
        inside = (slice(self._inset, -self._inset or None),) * 2
        weights = 1 if self._weights is None else np.atleast_3d(self._weights)[inside]
        errors = np.atleast_3d(errors)[inside]
        return Errors(float((weights * errors**2).sum()), float((weights * errors).sum()))

    def _keep(self, errors: Errors, result: Callable[[], Image]) -> Errors:
        if self._keeping and (self.kept is None or errors.squared < self.kept[0].squared):
            self.kept = errors, result()
        return errors

    def _sum(
        self,
        stage: Callable[[Tile, Sheet], None],
        cut: Sequence[Region],
        tiles: Iterable[Tile],
        count: int,
    ) -> list[Errors]:
        if cut[0] not in self._references:  # keep one cut only, to bound the memory
            self._references = {}
        totals = np.zeros(count * 2 * LANES)
        for tile in tiles:
            if tile.region not in self._references:
                self._references[tile.region] = self._reference(tile.region)
            stage(tile, (*self._references[tile.region], totals))
        return [Errors(*row) for row in totals.reshape(count, 2, LANES).sum(axis=2).tolist()]

    def _reference(self, region: Region) -> tuple[Planes, Planes]:
        def counted(start: int, size: int, padded: int, whole: int) -> NDArray[np.bool_]:
            places = np.arange(padded) + start - region.margin
            first, last = max(start, self._inset), min(start + size, whole - self._inset)
            return (first <= places) & (places < last)

        tile = Tile(self._clean, region)
        rows = counted(region.top, region.height, tile.size // tile.stride, self._clean.shape[0])
        columns = counted(region.left, region.width, tile.stride, self._clean.shape[1])
        mask = tile.maps()
        mask[: tile.size] = (rows[:, None] & columns).ravel()
        if self._weights is not None:
            mask *= Tile(self._weights, region).pixels / 255
        return tile.pixels, mask


def _tally_pixels(tile: Tile, sheet: Sheet) -> None:
    tally_span(tile.pixels, tile.span(tile.region.margin), sheet, 0)


@helper
def tally(sheet: Sheet, result: int, p: int, value: Lanes) -> None:
    """Count the errors of `value` as the pixels at p of result number `result`."""
    squared, absolute = errors_at(sheet, p, value)
    record(sheet, result, squared, absolute)


@helper
def errors_at(sheet: Sheet, p: int, value: Lanes) -> tuple[Lanes, Lanes]:
    """The squared and absolute errors of `value` at p. float32 sums EXACT_TERMS of them exactly."""
    clean, counted, _ = sheet
    error = abs(rint(minimum(maximum(value, 0.0), 255.0)) - load(clean, p))
    return channel_sum(error * error) * load(counted, p), channel_sum(error) * load(counted, p)


@helper
def record(sheet: Sheet, result: int, squared: Lanes, absolute: Lanes) -> None:
    add_to(sheet[2], 2 * result * LANES, squared)
    add_to(sheet[2], (2 * result + 1) * LANES, absolute)


@kernel
def tally_span(pixels: Planes, span: Span, sheet: Sheet, result: int) -> None:
    for p in range(*span):
        tally(sheet, result, p, load(pixels, p))


@kernel
def _sum_errors(clean: Image, result: Image, top: int, left: int) -> tuple[float, float]:
    """Sum the errors of two byte arrays, without `top` rows and `left` columns at both ends."""
    squared = absolute = np.int64(0)
    for y in range(top, len(clean) - top):
        wanted, got = clean[y, left:], result[y, left:]
        for start in range(0, len(wanted) - left, _INT32_TERMS):
            squares = errors = np.int32(0)
            stop = min(start + _INT32_TERMS, len(wanted) - left)
            for x in range(unsigned(start), unsigned(stop)):
                error = np.int32(max(wanted[x], got[x]) - min(wanted[x], got[x]))
                squares, errors = np.int32(squares + error * error), np.int32(errors + error)
            squared, absolute = squared + squares, absolute + errors
    return float(squared), float(absolute)
