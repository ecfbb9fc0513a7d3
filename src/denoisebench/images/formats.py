"""The supported file formats: how each is recognised and what it can hold."""

import re
from dataclasses import dataclass
from pathlib import Path

from denoisebench.core.errors import InputError


@dataclass(frozen=True)
class Format:
    name: str
    suffixes: tuple[str, ...]
    signature: bytes
    """A regular expression for the first bytes of a file."""
    # What is kept on writing.
    is_written: bool = True
    holds_16_bits: bool = False
    holds_alpha: bool = False
    holds_profile: bool = False
    holds_grey: bool = True
    holds_animation: bool = False
    longest_side: int = 2**31 - 1
    longest_block: int = 0
    """The bytes of EXIF, or of XMP."""


PNG = Format(
    "PNG",
    (".png", ".apng"),
    rb"\x89PNG",
    holds_16_bits=True,
    holds_alpha=True,
    holds_profile=True,
    holds_animation=True,
    longest_block=2**30,
)
JPEG = Format(
    "JPEG",
    (".jpg", ".jpeg", ".jpe", ".jfif", ".mpo"),
    rb"\xff\xd8\xff",
    holds_profile=True,
    longest_side=65_500,
    longest_block=65_533,
)
TIFF = Format(
    "TIFF",
    (".tif", ".tiff"),
    rb"II[*+]\x00|MM\x00[*+]",
    holds_16_bits=True,
    holds_alpha=True,
    holds_profile=True,
    longest_block=2**30,
)
BMP = Format("BMP", (".bmp",), rb"BM")
PNM = Format("PNM", (".pnm", ".ppm", ".pgm", ".pbm"), rb"P[1-6][\s#]", holds_16_bits=True)
WEBP = Format(
    "WebP",
    (".webp",),
    rb"RIFF....WEBP",
    holds_alpha=True,
    holds_profile=True,
    holds_grey=False,
    holds_animation=True,
    longest_side=16_383,
    longest_block=2**30,
)
HEIC = Format(
    "HEIC",
    (".heic", ".heif", ".hif"),
    rb"....ftyp(?:....)*?he[iv][cxms]",
    is_written=False,
)
ARRAYS = Format(
    "NumPy or MATLAB file",
    (".npy", ".npz", ".mat"),
    rb"\x93NUMPY|PK\x03\x04|MATLAB \d",
    is_written=False,
)

FORMATS = (PNG, JPEG, TIFF, BMP, PNM, WEBP, HEIC, ARRAYS)
FORMAT_NAMES = "PNG, JPEG, TIFF, BMP, PNM, WebP, HEIC, NumPy or MATLAB"
BY_SUFFIX = {suffix: known for known in FORMATS for suffix in known.suffixes}
SIGNATURE_BYTES = 48
JPEG_XMP_PREFIX = b"http://ns.adobe.com/xap/1.0/\0"


def format_of_content(start: bytes) -> Format | None:
    """Return the format that a file's first bytes announce."""
    return next((known for known in FORMATS if re.match(known.signature, start, re.DOTALL)), None)


def format_for_writing(path: Path) -> Format:
    found = BY_SUFFIX.get(path.suffix.lower())
    if found and found.is_written:
        return found
    cause = f"{found.name} is read but not written" if found else "the suffix names no image format"
    usual = ", ".join(known.suffixes[0] for known in FORMATS if known.is_written)
    raise InputError(f"{path}: {cause}; end the name in one of {usual}")
