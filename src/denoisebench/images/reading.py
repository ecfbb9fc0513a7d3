"""Reading image files, whatever their suffix says, into upright grey or RGB arrays."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from importlib import import_module
from pathlib import Path
from typing import BinaryIO

import numpy as np

from denoisebench.core.arrays import Image
from denoisebench.core.errors import InputError
from denoisebench.core.limits import MAX_PIXELS
from denoisebench.images.decoders import Header, UnsupportedError
from denoisebench.images.formats import FORMAT_NAMES, PNM, TIFF, format_of_content
from denoisebench.images.picture import Picture

# Imported on demand, so that reading a PNG does not pay for tifffile.
_DECODERS = {TIFF: "tiff", PNM: "pnm"}

# What each EXIF orientation needs: a transposition, then these axes reversed.
_TRANSPOSED = (5, 6, 7, 8)
_REVERSED_AXES = {2: (1,), 3: (0, 1), 4: (0,), 6: (1,), 7: (0, 1), 8: (0,)}


def read_image(path: str | Path) -> Image:
    """The file's pixels, upright and without alpha: (H, W) or (H, W, 3), uint8 or uint16."""
    return read_picture(path).pixels


def read_picture(path: str | Path) -> Picture:
    """The file's upright pixels with their alpha and colour profile."""
    with _opened(Path(path)) as header:
        stored = header.decode()
    return replace(
        stored,
        pixels=_upright(stored.pixels, header.orientation),
        alpha=None if stored.alpha is None else _upright(stored.alpha, header.orientation),
    )


def probe_image(path: str | Path) -> tuple[int, int]:
    """The upright (height, width) from the header alone, so damaged pixels go unnoticed."""
    with _opened(Path(path)) as header:
        if header.orientation in _TRANSPOSED:
            return header.width, header.height
        return header.height, header.width


def _upright(stored: Image, orientation: int) -> Image:
    if orientation in _TRANSPOSED:
        stored = stored.swapaxes(0, 1)
    return np.ascontiguousarray(np.flip(stored, _REVERSED_AXES.get(orientation, ())))


@contextmanager
def _opened(path: Path) -> Iterator[Header]:
    """Yield a checked header, and turn any failure to decode into an InputError."""
    with _open_file(path) as file:
        start = file.read(12)
        file.seek(0)
        if not start:
            raise InputError(f"{path}: the file is empty; copy or export it again")
        if not (file_format := format_of_content(start)):
            raise InputError(f"{path}: not a {FORMAT_NAMES} image; convert it to one of these")
        decoder = import_module(f"{__package__}.decoders.{_DECODERS.get(file_format, 'pillow')}")
        try:
            header = decoder.inspect(file, file_format)
            _check_header(header)
            yield header
        except UnsupportedError as error:
            raise InputError(f"{path}: {error}") from None
        except MemoryError:
            raise
        except Exception as error:  # The codecs raise a dozen types for damaged data.
            raise InputError(
                f"{path}: truncated or damaged {file_format.name} ({error}); "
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


def _check_header(header: Header) -> None:
    if header.pages > 1:
        raise UnsupportedError(
            f"is multi-page or animated, with {header.pages} pages or frames; "
            "save each as a file of its own"
        )
    if header.height * header.width > MAX_PIXELS:
        raise UnsupportedError(
            f"is {header.width}x{header.height}, above the limit of {MAX_PIXELS:,} pixels; "
            "crop it or split it into parts"
        )
    if header.height < 1 or header.width < 1:
        raise ValueError("no pixels")
