"""Reading image files, whatever their suffix says, into upright grey or RGB arrays."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from importlib import import_module
from pathlib import Path
from typing import BinaryIO

import numpy as np

from denoisebench.core.arrays import Image
from denoisebench.core.errors import InputError
from denoisebench.images.containers import exif
from denoisebench.images.decoders import EXPORT, Header, UnsupportedError, check_size
from denoisebench.images.decoders.colour import as_shown
from denoisebench.images.formats import (
    ARRAYS,
    FORMAT_NAMES,
    SIGNATURE_BYTES,
    Format,
    format_of_content,
)
from denoisebench.images.notes import FileNotes
from denoisebench.images.picture import Picture
from denoisebench.images.units import has_white

# What each EXIF orientation needs after any transposition: these axes reversed.
_REVERSED_AXES = {2: (1,), 3: (0, 1), 4: (0,), 6: (1,), 7: (0, 1), 8: (0,)}


@dataclass(frozen=True)
class ImageFile:
    """An open file whose header has been checked."""

    path: Path
    format: Format
    header: Header

    @property
    def shape(self) -> tuple[int, int]:
        """The upright (height, width) of the first frame."""
        if self.header.orientation in exif.TRANSPOSED:
            return self.header.width, self.header.height
        return self.header.height, self.header.width

    def laid_out(self, frames: int, shape: tuple[int, ...]) -> "ImageFile":
        """Return the file with so many frames of this size, if its axes can be read that way."""
        ways = (replace(self, header=header) for header in (self.header, *self.header.others))
        return next(
            (way for way in ways if (way.header.frames, way.shape) == (frames, shape)), self
        )

    def frames(self) -> Iterator[Picture]:
        """Decode the upright frames, one at a time."""
        with _explained(self.path, self.format):
            for number, stored in enumerate(self.header.decode(), 1):
                if any(map(_holds_nan, (stored.pixels, stored.alpha, *stored.extra))):
                    which = f"frame {number} " if self.header.frames > 1 else ""
                    raise UnsupportedError(
                        f"{which}holds NaN or infinity; replace them, as np.nan_to_num does"
                    )
                yield _upright(stored)


def read_image(path: str | Path) -> Image:
    """Read the pixels of a file that holds one picture, upright and without alpha.

    Parameters
    ----------
    path : a PNG, JPEG, TIFF, BMP, PNM, WebP or HEIC file, or a `.npy`, `.npz` or `.mat` file with
        one image in it. The content decides the format, whatever the suffix.

    Returns
    -------
    An array of shape (H, W) or (H, W, 3), as uint8 or uint16. Floats come as they are.

    Examples
    --------
    >>> import numpy as np
    >>> from denoisebench import read_image
    >>> np.save("tensor.npy", np.zeros((1, 3, 20, 30), np.float32))
    >>> read_image("tensor.npy").shape
    (20, 30, 3)
    """
    pixels = read_pixels(path)
    if not has_white(pixels) and pixels.dtype.kind != "f":
        raise InputError(f"{path}: holds {pixels.dtype} samples; {EXPORT}")
    return pixels


def read_pixels(
    path: str | Path, like: tuple[int, ...] | None = None, notes: FileNotes | None = None
) -> Image:
    """Like `read_image`, but in any dtype. `like` is passed to `read_picture`."""
    picture = read_picture(path, like)
    if len(picture.extra) > 1:
        raise InputError(f"{path}: has {picture.samples().shape[2]} channels, too many; {EXPORT}")
    if notes and picture.alpha is not None:
        notes.add(Path(path), "alpha is ignored")
    return picture.pixels


def read_picture(path: str | Path, like: tuple[int, ...] | None = None) -> Picture:
    """The one picture of a file, upright and as a viewer shows it, with all that goes with it.

    `like` is the shape that is expected, which settles the axes of an array.
    """
    with open_image(path) as opened:
        file = opened.laid_out(1, like[:2] if like else opened.shape)
        _check_single(file)
        (picture,) = file.frames()
    return as_shown(picture)


def probe_image(path: str | Path) -> tuple[int, int]:
    """Return the upright (height, width) from the header alone, so damaged pixels go unnoticed."""
    with open_image(path) as opened:
        _check_single(file := opened.laid_out(1, opened.shape))
        return file.shape


def is_deep(path: str | Path) -> bool:
    """Whether the header announces more than 8 bits a sample."""
    with open_image(path) as file:
        return file.header.is_deep


@contextmanager
def open_image(path: str | Path) -> Iterator[ImageFile]:
    """Open a picture, a stack or an animation. One beyond the limits is refused undecoded."""
    path = Path(path)
    with _open_file(path) as file:
        start = file.read(SIGNATURE_BYTES)
        file.seek(0)
        if not start:
            raise InputError(f"{path}: the file is empty; copy or export it again")
        if not (file_format := format_of_content(start)):
            raise InputError(f"{path}: not a {FORMAT_NAMES} image; convert it to one of these")
        # Imported on demand, so that reading a PNG does not pay for tifffile.
        name = "arrays" if file_format is ARRAYS else file_format.name.lower()
        decoder = import_module(f"denoisebench.images.decoders.{name}")
        with _explained(path, file_format):
            header = decoder.inspect(file)
            # A decoder whose frames may differ in size has added them up itself.
            check_size(header.height, header.width, 1 if header.stored_bytes else header.frames)
        yield ImageFile(path, file_format, header)


def _holds_nan(values: Image | None) -> bool:
    return values is not None and values.dtype.kind == "f" and not np.isfinite(values).all()


def _upright(stored: Picture) -> Picture:
    def turn(values: Image) -> Image:
        if stored.orientation in exif.TRANSPOSED:
            values = values.swapaxes(0, 1)
        return np.ascontiguousarray(np.flip(values, _REVERSED_AXES.get(stored.orientation, ())))

    return replace(
        stored,
        pixels=turn(stored.pixels),
        alpha=None if stored.alpha is None else turn(stored.alpha),
        extra=tuple(map(turn, stored.extra)),
        metadata=exif.upright(stored.metadata, stored.orientation),
        orientation=1,
    )


@contextmanager
def _explained(path: Path, file_format: Format) -> Iterator[None]:
    """Turn any failure to decode into an InputError."""
    try:
        yield
    except UnsupportedError as error:
        raise InputError(f"{path}: {error}") from None
    except MemoryError:
        raise
    except Exception as error:  # The codecs raise a dozen types for damaged data.
        raise InputError(
            f"{path}: truncated or damaged {file_format.name} ({str(error).strip()}); "
            "copy or export it again"
        ) from error


def _open_file(path: Path) -> BinaryIO:
    if path.is_dir():
        raise InputError(f"{path}: is a folder; name an image file")
    try:
        return path.open("rb")
    except FileNotFoundError:
        raise InputError(f"{path}: no such file; check the path") from None
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}; check the path and permissions") from None


def _check_single(file: ImageFile) -> None:
    if file.header.frames > 1:
        raise InputError(
            f"{file.path}: is multi-page or animated, with {file.header.frames} pages or frames, "
            "which only `denoisebench denoise` and `score` take; save each as a file of its own"
        )
