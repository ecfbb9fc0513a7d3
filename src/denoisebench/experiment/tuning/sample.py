"""A few weighted blocks that stand for a whole image, so that a search can run on them.

A filter's error in a block depends on the block's contrast, fine detail and brightness. So the
blocks and their weights are chosen to have the same totals of such features as the image.
"""

import math
from dataclasses import dataclass
from hashlib import sha256
from itertools import pairwise, product
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from denoisebench.core.arrays import Image, convert

_LAGS = (1, 3)
# A filter smooths small differences away and keeps large ones, so each size is counted apart.
_CAPS = np.array([6, 16, 40, 255])
# The share of a block's error that its features are taken not to explain. It evens the weights.
_UNEXPLAINED = 0.05
_MOST_KNOWN = 128
# A frame: its thickness in pixels, and its least contrast in levels.
_FRAME, _FRAME_CONTRAST = 3, 25

Floats = NDArray[np.float64]
Span = tuple[int, int]
Box = tuple[Span, Span]


class Mosaic(NamedTuple):
    across: int
    """How many blocks it has along each side."""
    block: int
    margin: int


class _Piece(NamedTuple):
    rows: Span
    columns: Span
    weight: float


@dataclass(frozen=True)
class Sample:
    """A mosaic of pieces, each with a margin of its own surroundings that is not scored."""

    margin: int
    sources: NDArray[np.int64]
    """For each pixel of the mosaic, its flat index in the image once that has the margin too."""
    weights: NDArray[np.float32]
    """For each pixel of the mosaic, how many of the image's it stands for."""

    def cut(self, image: Image, padding: Any = "reflect") -> Image:
        padded = np.pad(image, [(self.margin,) * 2] * 2 + [(0, 0)] * (image.ndim - 2), padding)
        return padded.reshape(-1, *image.shape[2:]).take(self.sources, axis=0)


def sample_of(clean: Image, mosaic: Mosaic, framed: bool = False) -> Sample | None:
    """Return None if the sample would exceed half the image. `framed` samples all four borders."""
    (height, width), (across, block, margin) = clean.shape[:2], mosaic
    side = block + 2 * margin
    if 2 * (across * side) ** 2 > height * width or min(height, width) < side:
        return None
    image = np.atleast_3d(convert(clean, np.uint8))
    top, bottom, left, right = (
        _FRAME * (framed or _is_framed(each)) for each in _from_each_side(image)
    )
    rows, columns = (top, height - bottom), (left, width - right)
    inner = image[slice(*rows), slice(*columns)]
    boxes = list(product(_cuts(rows, block), _cuts(columns, block)))
    chosen, counts = _representatives(_known_features(inner, block), across**2)
    groups = [_standing_for(boxes, chosen, counts)]
    # A scan's frame, as in PEPPERS, can hold a third of the error in a hundredth of the pixels.
    lying = product([(0, top), (height - bottom, height)], _cuts((0, width), block))
    upright = product(_cuts(rows, block), [(0, left), (width - right, width)])
    for strip in lying, upright:
        if parts := [box for box in strip if _area(box)]:
            chosen = list(range(0, len(parts), 1 if across > 3 else 3))
            groups.append(_standing_for(parts, chosen, np.ones(len(chosen))))
    shelves = [_shelved(group, across * side, margin, (height, width)) for group in groups]
    sources, weights = map(np.vstack, zip(*shelves, strict=True))
    return Sample(margin, sources, weights)


def _from_each_side(image: Image) -> list[Image]:
    return [image, image[::-1], image.swapaxes(0, 1), image.swapaxes(0, 1)[::-1]]


def _is_framed(image: Image) -> bool:
    """Whether the first row is far more unlike those below it than they are among themselves."""
    steps = np.diff(image[: 2 * _FRAME + 1 : _FRAME].astype(float), axis=0)
    outer, inner = np.mean(steps**2, axis=(1, 2))
    return bool(outer > _FRAME_CONTRAST**2 + 4 * inner)


def _cuts(span: Span, block: int) -> list[Span]:
    start, length = span[0], span[1] - span[0]
    count = -(-length // block)
    return list(pairwise(start + length * index // count for index in range(count + 1)))


def _area(box: Box) -> int:
    return math.prod(stop - start for start, stop in box)


def _standing_for(boxes: list[Box], chosen: list[int], counts: Floats) -> list[_Piece]:
    """Return the chosen boxes, weighted in proportion to `counts` to total the area of all."""
    scale = sum(map(_area, boxes)) / (counts @ [_area(boxes[index]) for index in chosen])
    return [_Piece(*boxes[n], count * scale) for n, count in zip(chosen, counts, strict=True)]


def _shelved(pieces: list[_Piece], width: int, margin: int, whole: Span) -> tuple[Any, Any]:
    """Pack pieces into a mosaic, and return its sources and weights. Repeats fill spare room."""
    tall, wide = np.diff([piece[:2] for piece in pieces]).max(axis=0).ravel() + 2 * margin
    abreast, (high, long) = width // wide, np.add(whole, 2 * margin)
    shape = -(-len(pieces) // abreast) * tall, abreast * wide
    sources, weights = np.zeros(shape, np.int64), np.zeros(shape, np.float32)
    for number, (y, x) in enumerate(product(range(0, shape[0], tall), range(0, shape[1], wide))):
        (top, bottom), (left, right), weight = pieces[number % len(pieces)]
        rows = np.minimum(top + np.arange(tall), high - 1)
        columns = np.minimum(left + np.arange(wide), long - 1)
        sources[y : y + tall, x : x + wide] = rows[:, None] * long + columns
        if number < len(pieces):
            weights[y + margin :, x + margin :][: bottom - top, : right - left] = weight
    spare = (0, 0), (0, width - shape[1])
    return np.pad(sources, spare, "reflect"), np.pad(weights, spare)


_KNOWN: dict[bytes, Floats] = {}


def _known_features(image: Image, block: int) -> Floats:
    """Return `_features`, cached by the pixels' hash, since a job's cells share their image."""
    key = sha256(repr((image.shape, block)).encode() + image.tobytes()).digest()
    if key not in _KNOWN:
        if len(_KNOWN) >= _MOST_KNOWN:
            del _KNOWN[next(iter(_KNOWN))]
        _KNOWN[key] = _features(image, block)
    return _KNOWN[key]


def _features(image: Image, block: int) -> Floats:
    """Return a row of features per block. Each column but the negligible ones has the mean 1."""
    reach, levels = max(_LAGS), np.arange(256.0)[:, None]
    height, width = image.shape[:2]
    padded = np.pad(image, [(reach, reach), (reach, reach), (0, 0)], "reflect")
    columns = _cuts((0, width), block)
    bins = 256 * np.repeat(range(len(columns)), np.diff(columns).ravel() * image.shape[2])
    energies = np.minimum(levels, _CAPS) ** 2
    tones = np.hstack([levels**0, (levels - 127.5) ** 2 / 64, (levels < 24) | (levels > 231)])

    def histograms(values: Any) -> Any:
        places = bins + values.reshape(len(values), -1)
        return np.bincount(places.ravel(), minlength=256 * len(columns)).reshape(-1, 256)

    def band(top: int, bottom: int) -> Floats:
        centre = image[top:bottom]
        found = [histograms(centre) @ tones]
        for lag, (dy, dx) in product(_LAGS, [(0, 1), (1, 0)]):
            before, after = (
                padded[reach + way * dy :, reach + way * dx :][top:bottom, :width]
                for way in (-lag, lag)
            )
            # What a median removes, such as the dark frame of a scan, is told from an edge.
            median = np.clip(centre, np.minimum(before, after), np.maximum(before, after))
            for other in after, median:
                apart = np.maximum(centre, other) - np.minimum(centre, other)
                found.append(histograms(apart) @ energies)
        return np.hstack(found)

    sums = np.vstack([band(*rows) for rows in _cuts((0, height), block)])
    features: Floats = sums / np.maximum(sums.mean(axis=0), sums[:, 0].mean())
    features[:, 0] *= 3  # noise leaves some error in every pixel, whatever is around it
    return features


def _representatives(features: Floats, count: int) -> tuple[list[int], Floats]:
    """Rows and weights whose sum is nearest to that of all rows: greedy Bayesian quadrature."""
    own = _UNEXPLAINED * np.sum(features**2, axis=1)
    with_total = features @ features.sum(axis=0) + own
    # The variance of each row, and its covariance with the total, given the rows chosen so far.
    variance, covariance = own + own / _UNEXPLAINED, with_total.copy()
    chosen: list[int] = []
    factor = np.zeros((count, len(features)))
    for step in range(count):
        merit = covariance / np.sqrt(np.maximum(variance, 1e-12))
        merit[chosen] = -np.inf
        chosen.append(row := int(merit.round(6).argmax()))
        factor[step] = features @ features[row] - factor[:, row] @ factor
        factor[step] /= np.sqrt(variance[row])
        covariance -= factor[step] * merit[row]
        variance -= factor[step] ** 2
    gram = features[chosen] @ features[chosen].T + np.diag(own[chosen])
    return chosen, np.maximum(np.linalg.solve(gram, with_total[chosen]), 1)
