"""Brings a result and its reference to one scale and the same channels, for every command.

The choice is made once for a file, from all its frames, and only among the ways in which images
are stored. It never mends a result: `slips.py` has the hints for that.
"""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np

from denoisebench.core.arrays import Image, white
from denoisebench.core.errors import InputError
from denoisebench.images.units import has_white, to_unit

GREY_WEIGHTS = (0.299, 0.587, 0.114)
_Y_BLACK, _Y_SPAN = 16 / 255, 219 / 255
_OVERSHOOT, _DIMMEST_WHITE = 0.25, 0.02
_DISTINCT = 4
"""Two whites within this factor cannot be told apart, since a result may be too dark or bright."""
_TINT = 0.01
"""A result is grey if its channels differ, in RMS, by under this share of its brightest value."""
_KINDS = {2: "grey", 3: "colour"}
_SAMPLE_PIXELS, _SAMPLE_VALUES = 1 << 16, 1 << 22

Channels = Literal["kept", "grey", "rgb", "y", "y_from_rgb"]
"""`y_from_rgb` converts colour, and takes a grey image to be Y already."""


class Scale(NamedTuple):
    black: float
    white: float

    def __str__(self) -> str:
        return f"{self.black:.6g}..{self.white:.6g}"

    def apply(self, pixels: Image) -> Image:
        """Return pixels whose dtype tells their white: these, or else floats with white at 1."""
        is_plain = has_white(pixels) or pixels.dtype.kind == "f"
        return pixels if is_plain and self == (0, white(pixels.dtype)) else to_unit(pixels, *self)


@dataclass(frozen=True)
class Conversion:
    scales: tuple[Scale, Scale]
    """Of the reference and of the result."""
    channels: Channels
    notes: tuple[tuple[str, ...], tuple[str, ...]]
    """What was decided about each, where its dtype and shape left a choice."""

    def __call__(self, reference: Image, result: Image) -> tuple[Image, Image]:
        return (
            _in_channels(self.scales[0].apply(reference), self.channels),
            _in_channels(self.scales[1].apply(result), self.channels),
        )


def conversion_for(
    frames: Iterable[tuple[Image, Image]], peak: float | None = None, luma: bool = False
) -> Conversion:
    """Decide how to compare two files, given each frame of the reference with the result's.

    `peak` is the user's value of white. With `luma`, colour is reduced to the Y of YCbCr.
    """
    wanted, got, ends = _sample(frames)
    scales = _scales(wanted, got, ends, peak)
    notes: tuple[list[str], list[str]] = [], []
    for values, partner, scale, own in zip(
        (wanted, got), (got, wanted), scales, notes, strict=True
    ):
        is_open = not has_white(values) and (has_white(partner) or scales[0] != scales[1])
        if is_open or (values.dtype != np.uint8 and scale != (0, peak or white(values.dtype))):
            own.append(f"{values.dtype} values are taken on {scale}")
    if notes[0] and not (peak or has_white(got) or usual_scale(wanted, ends)):
        notes[0][0] += ", their own range; a peak sets another white, with black at 0"
    channels: Channels = "y" if luma and wanted.ndim == 3 else "kept"
    if wanted.ndim != got.ndim:
        pair = to_unit(wanted, *scales[0]), to_unit(got, *scales[1])
        channels, side, note = _channels(*pair, luma)
        notes[side].append(note)
    return Conversion(scales, channels, (tuple(notes[0]), tuple(notes[1])))


def conform(
    reference: Image, result: Image, peak: float | None, name: str
) -> tuple[Image, Image, Conversion]:
    """Bring a run's pair to one scale. The reference keeps its channels, and 8 bits their white."""
    if result.shape[:2] == reference.shape[:2]:
        peak = None if reference.dtype == result.dtype == np.uint8 else peak
        conversion = conversion_for([(reference, result)], peak)
        if conversion.channels != "rgb":
            channels: Channels = "rgb" if reference.ndim == 3 else "grey"
            conformed = _in_channels(conversion.scales[1].apply(result), channels)
            return conversion.scales[0].apply(reference), conformed, conversion
    sizes = [f"{x.shape[1]}x{x.shape[0]} {_KINDS[x.ndim]}" for x in (result, reference)]
    raise InputError(f"{name} is {sizes[0]}, but must be {sizes[1]} like its clean image")


def usual_scale(values: Image, ends: tuple[float, float] | None = None) -> Scale | None:
    """Return 0..1 or 0..255, if a clean image without a white of its own looks to be on it."""
    low, high = ends or (float(values.min()), float(values.max()))
    if low >= -_OVERSHOOT and (_DIMMEST_WHITE < high <= 1 + _OVERSHOOT or low == high == 0):
        return Scale(0, 1)
    if low >= 0 and 1 < high <= 255 and (high > 255 / 2 or not np.any(values % 1)):
        return Scale(0, 255)
    return None


def as_grey(image: Image) -> Image:
    """Return BT.601's grey, as floats with white at 1; or the one channel, if all are equal."""
    if image.ndim == 2:
        return image
    if (image[..., 1:] == image[..., :1]).all():
        return image[..., 0]
    return np.einsum("yxc,c->yx", to_unit(image, 0, white(image.dtype)), GREY_WEIGHTS)


def sample_step(image: Image) -> int:
    """Return the step between rows and between columns that leaves enough pixels to judge by."""
    return math.ceil(math.sqrt(image.shape[0] * image.shape[1] / _SAMPLE_PIXELS))


def _sample(frames: Iterable[tuple[Image, Image]]) -> tuple[Image, Image, Scale]:
    """Return some pixels of all frames, as one column for each file, and the reference's ends."""
    columns: tuple[list[Image], list[Image]] = [], []
    low, high, count, thinning = math.inf, -math.inf, 0, 1
    for pair in frames:
        low, high = min(low, float(pair[0].min())), max(high, float(pair[0].max()))
        if columns[0] and [each.ndim for each in pair] != [kept[0].ndim for kept in columns]:
            continue  # a further channel beside RGB
        step = sample_step(pair[0])
        for kept, frame in zip(columns, pair, strict=True):
            kept.append(frame[::step, ::step].reshape(-1, 1, *frame.shape[2:])[::thinning].copy())
        if (count := count + columns[0][-1].size) > _SAMPLE_VALUES:
            for kept in columns:
                kept[:] = [np.concatenate(kept)[::2]]
            count, thinning = count // 2, thinning * 2
    return np.concatenate(columns[0]), np.concatenate(columns[1]), Scale(low, high)


def _scales(wanted: Image, got: Image, ends: Scale, peak: float | None) -> tuple[Scale, Scale]:
    def own(values: Image, partner: Image) -> float:
        is_shallower = values.dtype == np.uint8 and partner.dtype != np.uint8
        return peak if peak and not is_shallower else white(values.dtype)

    if has_white(wanted):
        first = Scale(0, own(wanted, got))
    elif has_white(got):
        fitted = _fitting(
            [own(got, wanted), peak or 255, 255, 65535], wanted, got / own(got, wanted)
        )
        first = Scale(0, 1 if _looks_like_unit(wanted) else fitted)
    elif usual := Scale(0, peak) if peak else usual_scale(wanted, ends):
        first = usual
    else:
        first = ends if ends.black < ends.white else Scale(min(ends.black, 0), max(ends.white, 0))
        unit = to_unit(wanted, *first)
        is_unit = _looks_like_unit(got) and got.max() > _DIMMEST_WHITE
        fits = is_unit and 10 * _power(got - unit) < _power(to_unit(got, *first) - unit)
        return first, Scale(0, 1) if fits else first
    if not has_white(got):
        whites = [first.white, peak or 1, 1, 255, 65535]
        if wanted.dtype == np.uint16 and not _are_alike(first.white, 65535):
            whites.append(first.white / 65535)  # as scikit-image turns 12-bit data into floats
    else:  # Beside 12-bit data, 16 bits may be of 12 too, or stretched to their full range.
        whites = [own(got, wanted), *[65535] * (got.dtype == np.uint16)]
    return first, Scale(0, _fitting(whites, got, to_unit(wanted, *first)))


def _looks_like_unit(values: Image) -> bool:
    return values.dtype.kind == "f" and np.square(values, dtype=np.float64).mean() <= 4


def _fitting(whites: list[float], values: Image, partner: Image) -> float:
    """Return the white that makes `values` as bright as `partner`, whose own white is 1.

    The least error would be a wrong guide: a large white turns any result black, which beats a
    noisy one on a dark scene. If no white fits, the result is wrong, and keeps its likeliest one.
    """
    x, y = (np.atleast_3d(each).mean(axis=2, dtype=np.float64) for each in (values, partner))
    product, energy = float((x * y).sum()), float((y * y).sum())
    if product > 0:
        exact = product / energy
        distinct = [each for each in whites if each == 1 or not _are_alike(each, whites[0])]
        best = min([whites[0], *distinct], key=lambda each: abs(math.log(each / exact)))
        if _are_alike(best, exact):
            return best
    return 1 if 1 in whites and _looks_like_unit(values) else whites[0]


def _are_alike(one: float, other: float) -> bool:
    return 1 / _DISTINCT < one / other < _DISTINCT


def _channels(wanted: Image, got: Image, luma: bool) -> tuple[Channels, int, str]:
    """Decide between a grey and an RGB image. Return also which of the two a note is about."""
    side = int(got.ndim == 3)
    grey, colour = (wanted, got) if side else (got, wanted)
    plain = as_grey(colour)
    is_grey = _power(colour - plain[..., None]) <= (side * _TINT * plain.max()) ** 2
    # Smoothing lowers the contrast too, so where both may be grey, Y must fit clearly better.
    if luma and (1 + is_grey) * _power(_Y_BLACK + _Y_SPAN * plain - grey) < _power(plain - grey):
        return "y_from_rgb", 1 - side, "grey is taken as the Y plane, on 16..235"
    if is_grey:
        return "grey", side, "RGB with equal or nearly equal channels is taken as grey"
    if not luma:
        return "rgb", 1 - side, "grey counts as three equal channels; for a Y plane, pass --luma"
    if side:
        return "grey", side, "colour is converted to grey, like its reference"
    return "y", 1 - side, "grey is taken to run from black to white, and is converted to Y"


def _in_channels(image: Image, channels: Channels) -> Image:
    if channels == "rgb":
        return np.dstack([image] * 3) if image.ndim == 2 else image
    if channels == "y" or (channels == "y_from_rgb" and image.ndim == 3):
        grey = as_grey(image)
        return _Y_BLACK + _Y_SPAN * to_unit(grey, 0, white(grey.dtype))
    return as_grey(image) if channels == "grey" else image


def _power(values: Image) -> float:
    return float(np.square(values).mean())
