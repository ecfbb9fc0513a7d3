"""The scores of two files, frame by frame, on a scale that suits their units."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from itertools import chain
from pathlib import Path
from statistics import fmean

import numpy as np

from denoisebench import metrics
from denoisebench.core.arrays import Image, convert, likely_peak
from denoisebench.core.errors import InputError
from denoisebench.images.conforming import Conversion, conversion_for
from denoisebench.images.decoders.colour import as_shown
from denoisebench.images.notes import FileNotes
from denoisebench.images.reading import ImageFile, open_image
from denoisebench.images.slips import likely_slip
from denoisebench.images.units import has_white

Pair = tuple[Image, Image]


def mean_of(rows: list[dict[str, float]]) -> dict[str, float]:
    return {name: fmean(row[name] for row in rows) for name in rows[0]}


@dataclass
class FileScorer:
    names: tuple[str, ...]
    peak: float | None
    border: int
    luma: bool
    _notes: FileNotes = field(default_factory=FileNotes)
    _brightest: int = 0
    """Of the 16-bit values seen."""

    def score(self, reference: Path, image: Path) -> dict[str, float]:
        """Return the metrics; for a stack, their mean over the frames and channels."""
        with open_image(reference) as clean, open_image(image) as scored:
            scored = scored.laid_out(clean.header.frames, clean.shape)
            clean = clean.laid_out(scored.header.frames, scored.shape)
            if clean.header.frames != scored.header.frames:
                raise InputError(
                    f"{reference} has {clean.header.frames} frames but {image} has "
                    f"{scored.header.frames}; give two files with as many frames"
                )
            # A stack is decoded twice, since it may not fit the memory.
            kept = list(self._frames(clean, scored)) if clean.header.frames == 1 else None
            frames = kept or self._frames(clean, scored)
            conversion = conversion_for(chain.from_iterable(frames), self.peak, self.luma)
            rows, worst = [], None
            inside = (slice(self.border, -self.border or None),) * 2
            for planes in kept or self._frames(clean, scored):
                for number, plane in enumerate(planes):
                    self._note_brightest(plane, conversion)
                    own = replace(conversion, channels="kept") if number else conversion
                    rows.append(self._scores(*(pair := own(plane[0][inside], plane[1][inside]))))
                    if worst is None or rows[-1]["psnr"] < worst[0]:
                        worst = rows[-1]["psnr"], pair
        for file, notes in zip((reference, image), conversion.notes, strict=True):
            self._notes.add(file, *notes)
        if worst and (hint := likely_slip(*worst[1])):
            self._notes.add(image, hint)
        if len(rows) > 1:
            self._notes.add(image, f"the mean of {len(rows)} frames or channels")
        return mean_of(rows)

    def notes(self) -> list[str]:
        notes = self._notes.lines()
        if self.peak is None and (likely := likely_peak(self._brightest)):
            notes.append(
                f"the 16-bit values reach only {self._brightest} of 65535, which flatters the "
                f"scores; for {likely.bit_length()}-bit data, pass --peak {likely}"
            )
        elif self.peak is not None and self._brightest > self.peak:
            notes.append(f"values reach {self._brightest}, above --peak {self.peak:g}")
        return notes

    def _note_brightest(self, pair: Pair, conversion: Conversion) -> None:
        for values, scale in zip(pair, conversion.scales, strict=True):
            if values.dtype == np.uint16 and scale.white == (self.peak or 65535):
                self._brightest = max(self._brightest, int(values.max()))

    def _frames(self, clean: ImageFile, scored: ImageFile) -> Iterator[list[Pair]]:
        """Yield each frame's grey or RGB pixels and its further channels, from both files."""
        for pictures in zip(clean.frames(), scored.frames(), strict=True):
            wanted, got = ([each.pixels, *each.extra] for each in map(as_shown, pictures))
            self._check_alike(wanted, got, clean.path, scored.path)
            for file, picture in zip((clean, scored), pictures, strict=True):
                self._notes.add(file.path, *["alpha is ignored"] * (picture.alpha is not None))
            yield list(zip(wanted, got, strict=True))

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

    def _scores(self, *pair: Image) -> dict[str, float]:
        peak = None if all(map(has_white, pair)) else 1  # Floats may lie far outside 0..1.
        if peak:
            pair = tuple(convert(each, np.float64) for each in pair)
        return {name: getattr(metrics, name)(*pair, peak=peak) for name in self.names}
