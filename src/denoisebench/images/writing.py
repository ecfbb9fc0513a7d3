"""Writing images in the format that the file's suffix names."""

from collections.abc import Callable, Iterable, Iterator
from importlib import import_module
from itertools import chain
from pathlib import Path

import numpy as np

from denoisebench.core.arrays import Image, check_image, convert
from denoisebench.core.atomic import replacing
from denoisebench.core.errors import InputError
from denoisebench.images.encoders import Extent
from denoisebench.images.fitting import fit
from denoisebench.images.formats import TIFF, Format, format_for_writing
from denoisebench.images.picture import Picture


def write_image(path: str | Path, image: Image, *, keep_float: bool = False) -> None:
    """Write an image whole or not at all, making its folders and replacing any earlier file.

    Parameters
    ----------
    path : its suffix sets the format: PNG, JPEG, TIFF, BMP, PNM or WebP.
    image : (H, W) or (H, W, 3), as uint8, uint16 or floats in 0..1. uint16 keeps its depth in PNG,
        TIFF and PNM. Everything else is rounded to 8 bits.
    keep_float : whether to write floats exactly, whatever their range. Only TIFF holds them.

    Returns
    -------
    Nothing.

    Examples
    --------
    >>> import numpy as np
    >>> from denoisebench import read_image, write_image
    >>> write_image("ramp.png", np.array([[0.0, 0.2, 1.0]]))
    >>> read_image("ramp.png").tolist()
    [[0, 51, 255]]
    """
    image = np.asarray(image)
    if not (keep_float and image.dtype.kind == "f"):
        image = check_image(image)
        image = convert(image, np.uint8) if image.dtype.kind == "f" else image
    elif format_for_writing(Path(path)) is TIFF:
        check_image(image, any_range=True)
    else:
        raise InputError(f"{path}: only TIFF holds floats; end the name in .tif")
    write_picture(path, Picture(image))


def write_picture(path: str | Path, picture: Picture) -> list[str]:
    """Write as much of `picture` as the format holds, and return the names of the rest."""
    check_destination(Path(path), picture.pixels.shape)
    return write_frames(Path(path), [picture], Extent())


def write_frames(
    path: Path,
    frames: Iterable[Picture],
    extent: Extent,
    before_replacing: Callable[[], None] = lambda: None,
) -> list[str]:
    """Like `write_picture`, taking one frame at a time. `check_destination` comes first."""
    file_format = format_for_writing(path)
    encoder = import_module(f"denoisebench.images.encoders.{file_format.name.lower()}")
    lost: dict[str, None] = {}

    def fitted() -> Iterator[Picture]:
        for frame in frames:
            frame, names = fit(frame, file_format)
            lost.update(dict.fromkeys(names))
            yield frame

    rest = fitted()
    ready = chain([next(rest)], rest)  # So that a picture that fails makes no folders.
    with replacing(path) as scratch:
        with scratch.open("wb") as file:
            encoder.write(file, ready, extent)
        before_replacing()
    return list(lost)


def check_destination(
    path: Path, shape: tuple[int, ...], frames: int = 1, is_animation: bool = False
) -> Format:
    """Return the format for `path`, if so many frames of this shape can be written there."""
    file_format = format_for_writing(path)
    if path.is_dir():
        raise InputError(f"{path}: is a folder; name a file")
    if max(shape[:2]) > file_format.longest_side:
        raise InputError(
            f"{path}: {file_format.name} holds at most {file_format.longest_side:,} pixels a "
            f"side, and the image is {shape[1]}x{shape[0]}; write PNG or TIFF"
        )
    if frames > 1 and not (file_format is TIFF or (is_animation and file_format.holds_animation)):
        what, formats = ("animation", "PNG, WebP or TIFF") if is_animation else ("stack", "TIFF")
        raise InputError(
            f"{path}: {file_format.name} cannot hold this {what} of {frames} frames; "
            f"write {formats}"
        )
    return file_format
