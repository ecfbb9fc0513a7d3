"""Scores a filter's parameters on one noisy image, sharing work between them where it can."""

import math
from collections import defaultdict
from functools import partial
from statistics import fmean
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import DTypeLike

from denoisebench.core.arrays import Image, convert
from denoisebench.core.ranges import Params
from denoisebench.experiment.conditions import Border
from denoisebench.experiment.tuning.sample import Mosaic, Sample, sample_of
from denoisebench.kernels.scoring import Errors, Scorer
from denoisebench.plugins.declaration import Filter

_PADDING: dict[str, Literal["edge", "constant"]] = {"replicate": "edge", "zero": "constant"}

Pair = tuple[Image, Image]
"""A clean image and its noisy version."""


class Score(NamedTuple):
    psnr: float
    mae: float

    def rounded(self) -> list[float]:
        return [round(self.psnr, 5), round(self.mae, 5)]


def score_of(errors: Errors, count: int) -> Score:
    psnr = 10 * math.log10(255**2 * count / errors.squared) if errors.squared else math.inf
    return Score(psnr, errors.absolute / count)


def restore(
    declared: Filter,
    noisy: Image,
    params: Params,
    border: Border = "mirror",
    dtype: DTypeLike = np.uint8,
) -> Image:
    """Return the filter's result in `dtype` under this border rule, as the objective scores it."""
    frame = _frame(params, border, noisy)
    result = declared.unchecked(_padded(noisy, frame, border), **params)
    return _unpadded(convert(result, dtype), noisy, frame, border)


class Objective:
    """Maps a filter's parameters to PSNR and MAE. With a sample, these are estimates from it.

    With `keeping`, the best result is stored, so that `result` need not compute it again.
    """

    def __init__(
        self,
        declared: Filter,
        clean: Image,
        noisy: Image,
        border: Border = "mirror",
        sample: Sample | None = None,
        keeping: bool = False,
    ) -> None:
        self.sample, self.keeping = sample, keeping
        self.declared, self.clean, self.noisy, self.border = declared, clean, noisy, border
        self._shared = (*declared.sweep.slower, declared.sweep.parameter) if declared.sweep else ()
        self._views: dict[int, _View] = {}

    def __call__(self, points: list[Params]) -> list[Score]:
        """Return the score of each point, which is a complete set of the filter's parameters."""
        lines: dict[tuple[object, ...], list[int]] = defaultdict(list)
        for index, point in enumerate(points):
            others = tuple(value for name, value in point.items() if name not in self._shared)
            lines[others].append(index)
        scores: dict[int, Score] = {}
        for line in lines.values():
            line.sort(key=lambda index: [points[index][name] for name in self._shared])
            scores.update(zip(line, self._line([points[index] for index in line]), strict=True))
        return [scores[index] for index in range(len(points))]

    def on_sample(self, mosaic: Mosaic) -> "Objective":
        """Return this objective on a sample, or on the whole image if that is too small for one."""
        sample = sample_of(self.clean, mosaic, self.border in ("zero", "unfiltered"))
        return Objective(self.declared, self.clean, self.noisy, self.border, sample)

    def result(self, params: Params) -> Image:
        """Return the filter's result on the whole image, in the clean image's dtype."""
        frame = _frame(params, self.border, self.noisy)
        if frame in self._views and (kept := self._views[frame].kept(params)) is not None:
            return _unpadded(convert(kept, self.clean.dtype), self.noisy, frame, self.border)
        return restore(self.declared, self.noisy, params, self.border, self.clean.dtype)

    def _line(self, points: list[Params]) -> list[Score]:
        """Score points that differ only in the parameters of the filter's sweep."""
        frame, sweep = _frame(points[0], self.border, self.noisy), self.declared.sweep
        if frame not in self._views:
            self._views[frame] = _View(self, frame)
        view = self._views[frame]
        found: list[Errors | None] = [None] * len(points)
        # On a sample, even a single point is quicker by the sweep, which caches work on the image.
        # Its kernel rounds to 8 bits, so it cannot score a deeper image.
        if sweep and self.clean.dtype == np.uint8 and (len(points) > 1 or self.sample):
            values = {name: [point[name] for point in points] for name in self._shared}
            found = sweep.score(view.scorer, view.noisy, **points[0] | values)
        plain = partial(self.declared.unchecked, view.noisy)
        return [
            view.score(point, swept or view.scorer.image(plain(**point)))
            for point, swept in zip(points, found, strict=True)
        ]


def mean_scores(objectives: list[Objective], points: list[Params]) -> list[Score]:
    """Each point's PSNR and MAE, averaged over the objectives' images."""
    by_point = zip(*(objective(points) for objective in objectives), strict=True)
    return [Score(*map(fmean, zip(*scores, strict=True))) for scores in by_point]


class _View:
    """The filter's input and the scoring of its result, for one border rule and frame width."""

    def __init__(self, of: Objective, frame: int) -> None:
        clean, noisy, border, sample = of.clean, of.noisy, of.border, of.sample
        self._kept_params: Params | None = None
        inside = (slice(frame, -frame or None),) * 2
        self._count, self._frame_errors = clean.size, [0.0, 0.0]
        if border == "unscored":
            self._count = clean[inside].size
        elif border == "unfiltered":
            self._frame_errors = np.subtract(
                Scorer(clean).image(noisy), Scorer(clean, frame).image(noisy)
            ).tolist()
        if sample is None:
            self.noisy, self._unit = _padded(noisy, frame, border), 1.0
            self.scorer = Scorer(_padded(clean, frame, border), inset=frame, keeping=of.keeping)
            return
        scored = np.full(clean.shape[:2], border in _PADDING)
        scored[inside] = True
        self.noisy = sample.cut(noisy, _PADDING.get(border, "reflect"))
        self._unit = float(sample.weights.max())
        self.scorer = Scorer(
            sample.cut(clean), weights=sample.weights / self._unit * sample.cut(scored)
        )

    def kept(self, params: Params) -> Image | None:
        """Return the stored best result if these parameters made it, else None."""
        return self.scorer.kept[1] if self.scorer.kept and params == self._kept_params else None

    def score(self, params: Params, errors: Errors) -> Score:
        if self.scorer.kept and self.scorer.kept[0] is errors:
            self._kept_params = params
        (squared, absolute), unit = self._frame_errors, self._unit
        total = Errors(squared + errors.squared * unit, absolute + errors.absolute * unit)
        return score_of(total, self._count)


def radius(params: Params, name: str, default_side: int) -> int:
    """Return half the side that the parameter `name` gives, or 0 if that is no whole number."""
    side = params.get(name, default_side)
    return side // 2 if isinstance(side, int) else 0


def _frame(params: Params, border: Border, image: Image) -> int:
    """Return the width of the frame in which the filter's window reaches outside the image."""
    if border == "mirror":
        return 0
    reach = radius(params, "window", 3) + radius(params, "patch", 1)
    return min(reach, (min(image.shape[:2]) - 1) // 2)


def _padded(image: Image, frame: int, border: Border) -> Image:
    if border not in _PADDING:
        return image
    return np.pad(image, [(frame, frame), (frame, frame), (0, 0)][: image.ndim], _PADDING[border])


def _unpadded(result: Image, noisy: Image, frame: int, border: Border) -> Image:
    inside = (slice(frame, -frame or None),) * 2
    if border in _PADDING:
        return result[inside]
    if border == "unfiltered":
        framed = convert(noisy, result.dtype).copy()
        framed[inside] = result[inside]
        return framed
    return result
