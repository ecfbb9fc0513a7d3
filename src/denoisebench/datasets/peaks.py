"""The depth of a run's images, given the config's `peak`.

Noise is added on the papers' 8 bits. A real pair keeps the depth that it has.
"""

from collections.abc import Iterable, Iterator
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from denoisebench.core.arrays import Image, check_image, convert, levels, likely_peak
from denoisebench.core.errors import InputError
from denoisebench.images.conforming import conform, usual_scale
from denoisebench.images.decoders import UnsupportedError
from denoisebench.images.decoders.arrays import picture_of
from denoisebench.images.notes import FileNotes
from denoisebench.images.reading import probe_image, read_pixels
from denoisebench.images.slips import likely_slip
from denoisebench.images.units import has_white, to_unit

if TYPE_CHECKING:
    from denoisebench.datasets.sets import ImageSet

DEEP_PAIRS = (
    "Pairs of more than 8 bits keep their depth. Results are rounded to 16 bits for 16-bit pairs. "
    "For floats, or with a peak, they are not rounded or clipped, except to 16 bits for saved "
    "images and for other metrics than PSNR, SSIM and MAE."
)

_SET_PEAK = "set the config key peak to the value of white"
_MOST_DECODED = 20_000_000
"""Pixels, before a run starts. The jobs check the other images."""


def read_8_bits(file: Path, peak: float | None) -> Image:
    """Read an image as uint8. `peak` is the white of 16-bit and float files."""
    return convert(_scaled(read_pixels(file), file, peak)[0], np.uint8)


def array_on_8_bits(array: Image, name: str) -> tuple[Image, list[str]]:
    """Take an array as `read_8_bits` takes a `.npy` file. Return also what was done to it."""
    try:
        picture = picture_of(array)
    except UnsupportedError as error:
        raise InputError(f"{name} {error}") from None
    check_image(picture.pixels.astype(float), name, any_range=True)
    scaled, white = _scaled(picture.pixels, name, None, "divide it by the value of white")
    image = convert(scaled, np.uint8)
    done = {
        "loses its alpha": picture.alpha is not None,
        f"is taken on 0..{white:g}": not has_white(picture.pixels) and white != 1,
        "is rounded to 8 bits": not np.allclose(levels(scaled), image, atol=0.01, rtol=0),
    }
    said = " and ".join(what for what, applies in done.items() if applies)
    return image, [f"{name[0].upper()}{name[1:]} {said}."] if said else []


def read_pair(
    clean: Path, noisy: Path, peak: float | None, notes: FileNotes | None = None
) -> tuple[Image, Image]:
    """Read a real pair in one dtype that rounds neither: uint8, uint16, or else float32."""
    stored = read_pixels(clean)
    *pair, conversion = conform(stored, read_pixels(noisy, stored.shape), peak, str(noisy))
    if notes:
        notes.add(clean, *conversion.notes[0])
        notes.add(noisy, *conversion.notes[1])
    dtype = np.result_type(*pair) if all(map(has_white, pair)) else np.float32
    first, second = (convert(each, dtype).astype(dtype, copy=False) for each in pair)
    return first, second


def depth_notices(images: "ImageSet", peak: float | None) -> list[str]:
    """Refuse a wrong `peak`, and say how the images are scaled and what is rounded."""
    notes, brightest = FileNotes(), 0
    for name in _first(images, images.files if images.noisy else images.deep):
        files = [side[name] for side in (images.files, images.noisy) if side]
        for file in files if name in images.deep else ():
            image = read_pixels(file)
            if image.dtype == np.uint16 or not images.noisy:
                white = _scaled(image, file, peak)[1]
                brightest = max(brightest, int(image.max()) if image.dtype == np.uint16 else 0)
                if not (has_white(image) or peak):
                    notes.add(file, f"{image.dtype} values are taken on 0..{white:g}")
        if images.noisy and (hint := likely_slip(*read_pair(files[0], files[1], peak, notes))):
            notes.add(files[1], hint)
    notices = [f"{line}." for line in notes.lines()]
    if not images.deep:
        idle = "The config key peak has no effect: all images have 8 bits."
        return [*notices, idle] if peak else notices
    example = images.files[images.deep[0]]
    if not peak and (likely := likely_peak(brightest)):
        harm = "the scores are flattered" if images.noisy else "on 8 bits they keep few levels"
        notices.append(
            f"16-bit images such as {example} reach only {brightest} of 65535, so {harm}. For "
            f"{likely.bit_length()}-bit data, set `peak: {likely}` in the config."
        )
    if images.noisy:
        return [*notices, DEEP_PAIRS]
    return [*notices, f"Images such as {example} are rounded to 8 bits before the noise is added."]


def _first(images: "ImageSet", names: Iterable[str]) -> Iterator[str]:
    pixels = 0
    for name in sorted(names, key=lambda name: name not in images.deep):
        yield name
        if (pixels := pixels + int(np.prod(probe_image(images.files[name])))) > _MOST_DECODED:
            return


def _scaled(
    image: Image, file: Path | str, peak: float | None, fix: str = _SET_PEAK
) -> tuple[Image, float]:
    """Return the image with the white of its dtype, and the value that was taken as white."""
    if image.dtype == np.uint8 or (has_white(image) and not peak):
        return image, np.iinfo(image.dtype).max
    white = peak or (usual.white if (usual := usual_scale(image)) else 1)
    scaled = to_unit(image, 0, white)
    with suppress(InputError):
        if image.dtype.kind == "f" or scaled.max() <= 1:
            return check_image(scaled), white
    span = f"from {image.min():g} to {image.max():g}"
    raise InputError(f"{file}: its values run {span}, beyond 0..{white:g}; {fix}")
