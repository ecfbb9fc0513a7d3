"""The scores of two files, frame by frame, on a scale that suits their units."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cache, partial
from pathlib import Path
from statistics import fmean

import numpy as np

from denoisebench import metrics
from denoisebench.core.arrays import Image, likely_peak, white
from denoisebench.core.errors import InputError
from denoisebench.images.decoders.colour import as_shown
from denoisebench.images.reading import ImageFile, open_image
from denoisebench.images.units import has_white, to_unit

_LUMA_WEIGHTS, _LUMA_BLACK = np.array([65.481, 128.553, 24.966]) / 255, 16 / 255
_OVERSHOOT = 0.25
_DIMMEST_WHITE = 0.02
_LARGEST_UNIT_POWER = 4
"""Floats beside integers are on 0..1 up to this mean square, and else in the integers' units."""


def mean_of(rows: list[dict[str, float]]) -> dict[str, float]:
    return {name: fmean(row[name] for row in rows) for name in rows[0]}


@dataclass
class FileScorer:
    names: tuple[str, ...]
    peak: float | None
    border: int
    luma: bool
    _notes: list[str] = field(default_factory=list)
    _brightest: int = 0
    """Of the 16-bit values seen."""

    def score(self, reference: Path, image: Path) -> dict[str, float]:
        """Return the metrics; for a stack, their mean over the frames and channels."""
        with open_image(reference) as clean, open_image(image) as scored:
            counts = clean.header.frames, scored.header.frames
            if counts[0] != counts[1]:
                raise InputError(
                    f"{reference} has {counts[0]} frames but {image} has {counts[1]}; "
                    "give two files with as many frames"
                )
            own_range, rows = cache(partial(self._range_of, reference)), []
            for wanted, got in zip(_frames(clean), _frames(scored), strict=True):
                self._check_alike(wanted, got, reference, image)
                for pair in zip(wanted, got, strict=True):
                    is_free = self.peak is None and not any(map(has_white, pair))
                    rows.append(self._scores(*pair, own_range() if is_free else None))
        if len(rows) > 1:
            self._notes.append(f"{image}: the mean of {len(rows)} frames or channels")
        return mean_of(rows)

    def notes(self) -> list[str]:
        if self.peak is None and (likely := likely_peak(self._brightest)):
            return [
                *self._notes,
                f"the 16-bit values reach only {self._brightest} of 65535, which flatters the "
                f"scores; for {likely.bit_length()}-bit data, pass --peak {likely}",
            ]
        if self.peak is not None and self._brightest > self.peak:
            return [*self._notes, f"values reach {self._brightest}, above --peak {self.peak:g}"]
        return self._notes

    def _check_alike(self, wanted: list[Image], got: list[Image], *files: Path) -> None:
        sizes = ["{1}x{0}".format(*each[0].shape) for each in (wanted, got)]
        if sizes[0] != sizes[1]:
            raise InputError(
                f"{files[0]} is {sizes[0]} but {files[1]} is {sizes[1]}; "
                "give two images of the same size"
            )
        if len(wanted) != len(got):
            if max(len(wanted), len(got)) > 2:
                raise InputError(
                    f"{files[0]} and {files[1]} differ in their channels; give two that are alike"
                )
            del wanted[1:], got[1:]  # One spare channel is often padding, or a saved selection.
        if 2 * self.border >= min(wanted[0].shape[:2]):
            raise InputError(
                f"--border {self.border} leaves nothing of {files[0]}, which is {sizes[0]}; "
                "choose a narrower one"
            )

    def _scores(
        self, reference: Image, image: Image, own_range: tuple[float, float] | None
    ) -> dict[str, float]:
        deep = (int(each.max()) for each in (reference, image) if each.dtype == np.uint16)
        self._brightest = max([self._brightest, *deep])
        inside = slice(self.border, -self.border or None)
        pair = [reference[inside, inside], image[inside, inside]]
        is_plain = self.peak is None and not self.luma and all(map(has_white, pair))
        if not is_plain:
            pair = [
                to_unit(one, *(own_range or (0, self._white(one, other))))
                for one, other in (pair, pair[::-1])
            ]
        if reference.ndim != image.ndim:  # WebP and many editors save grey as RGB.
            pair = list(np.broadcast_arrays(*map(np.atleast_3d, pair)))
        if self.luma and pair[0].ndim == 3:
            pair = [np.einsum("yxc,c->yx", each, _LUMA_WEIGHTS) + _LUMA_BLACK for each in pair]
        peak = None if is_plain else 1
        return {name: getattr(metrics, name)(*pair, peak=peak) for name in self.names}

    def _white(self, values: Image, partner: Image) -> float:
        if has_white(values):
            is_shallower = values.dtype == np.uint8 and partner.dtype != np.uint8
            return self.peak if self.peak and not is_shallower else white(values.dtype)
        if not has_white(partner):
            return self.peak or 1
        power = np.square(values, dtype=np.float64).mean()
        if values.dtype.kind == "f" and power <= _LARGEST_UNIT_POWER:
            return 1
        return self.peak or white(partner.dtype)

    def _range_of(self, reference: Path) -> tuple[float, float]:
        """Black and white for data whose dtype has none, from all frames of the reference."""
        with open_image(reference) as file:
            ends = [(each.min(), each.max()) for frame in _frames(file) for each in frame]
        low, high = float(np.min(ends)), float(np.max(ends))
        if low >= -_OVERSHOOT and (_DIMMEST_WHITE < high <= 1 + _OVERSHOOT or low == high == 0):
            return 0, 1
        if low == high:
            low, high = min(low, 0), max(high, 0)
        self._notes.append(
            f"{reference}: its range, {low:.6g} to {high:.6g}, is taken as black to white; "
            "--peak sets another white, with black at 0"
        )
        return low, high


def _frames(file: ImageFile) -> Iterator[list[Image]]:
    """Yield each frame's grey or RGB pixels, followed by its further channels."""
    for picture in map(as_shown, file.frames()):
        yield [picture.pixels, *picture.extra]
