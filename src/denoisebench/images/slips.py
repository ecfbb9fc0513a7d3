"""Hints at what may have gone wrong with a result: its channels, its position or its scale."""

import math
from collections.abc import Iterator
from itertools import product
from typing import NamedTuple

import numpy as np

from denoisebench.core.arrays import Image, white
from denoisebench.images.conforming import sample_step

_REACH = 3
"""The largest shift that is tried, in pixels."""
_LEAST_GAIN = 1.0
"""In dB. A smaller one may be chance."""
_LEAST_STRETCH = 0.1
"""Smoothing alone lowers the contrast by less than this share."""


class Hint(NamedTuple):
    remedy: str
    psnr: float
    """What the result would score after it, estimated from a sample of its pixels."""

    def __str__(self) -> str:
        outcome = "an exact match" if self.psnr > 120 else f"about {self.psnr:.0f} dB"
        return f"scored as it is, but {self.remedy} would give {outcome}"


class _Trial(NamedTuple):
    steps: tuple[str, ...]
    image: Image
    shift: tuple[int, int] = (0, 0)
    stretched: bool = False


def likely_slip(reference: Image, result: Image) -> Hint | None:
    """Return the simple changes that would clearly raise the PSNR of two images of one shape."""
    if min(reference.shape[:2]) < 4 * _REACH:
        return None
    step = sample_step(reference)

    def sample(image: Image, down: int = 0, right: int = 0) -> Image:
        height, width = image.shape[:2]
        rows = slice(_REACH - down, height - _REACH - down, step)
        columns = slice(_REACH - right, width - _REACH - right, step)
        return np.divide(image[rows, columns], white(image.dtype), dtype=np.float64)

    wanted = sample(reference)

    def psnr(trial: _Trial) -> float:
        got = sample(trial.image, *trial.shift)
        if trial.stretched:
            gain, offset = _line(wanted, got)
            got = (got - offset) / gain
        return -10 * math.log10(max(float(np.square(got - wanted).mean()), 1e-20))

    best = _Trial((), result)
    score = psnr(best)
    while True:
        trials = [*_changes(best), *_stretch(best, wanted, sample(best.image, *best.shift))]
        top, trial = max(((psnr(each), each) for each in trials), key=lambda pair: pair[0])
        if top < score + _LEAST_GAIN:
            return Hint(" and ".join(best.steps), score) if best.steps else None
        best, score = trial, top


def _changes(trial: _Trial) -> Iterator[_Trial]:
    image = trial.image
    views = {"flipping it upside down": image[::-1], "mirroring it": image[:, ::-1]}
    if image.ndim == 3:
        views["swapping the red and blue channels (BGR)"] = image[..., ::-1]
    if image.shape[0] == image.shape[1]:
        views["transposing it"] = image.swapaxes(0, 1)
    for step, view in views.items():
        yield trial._replace(steps=(*trial.steps, step), image=view)
    reach = range(-_REACH, _REACH + 1) if trial.shift == (0, 0) else ()
    for down, right in filter(any, product(reach, reach)):
        ways = (down, "down" if down > 0 else "up"), (right, "right" if right > 0 else "left")
        moves = [f"{abs(n)} pixel{'s' * (abs(n) > 1)} {way}" for n, way in ways if n]
        step = f"a shift of {', '.join(moves)}"
        yield trial._replace(steps=(*trial.steps, step), shift=(down, right))


def _stretch(trial: _Trial, wanted: Image, got: Image) -> Iterator[_Trial]:
    gain, offset = _line(wanted, got)
    if not trial.stretched and abs(gain - 1) > _LEAST_STRETCH:
        moved = f", {-offset / gain:+.2g} of white" if abs(offset / gain) > 0.05 else ""
        step = f"another scale (times {1 / gain:.3g}{moved})"
        yield trial._replace(steps=(*trial.steps, step), stretched=True)


def _line(wanted: Image, got: Image) -> tuple[float, float]:
    """Fit got = gain * wanted + offset. The reverse fit would gain by shrinking the noise."""
    centred = wanted - wanted.mean()
    variance, covariance = float(np.square(centred).mean()), float((centred * got).mean())
    gain = covariance / variance if variance > 1e-20 and abs(covariance) > 1e-20 else 1.0
    return gain, float(got.mean() - gain * wanted.mean())
