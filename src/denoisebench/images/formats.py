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
    holds_16_bits: bool = False
    holds_alpha: bool = False
    holds_profile: bool = False
    holds_grey: bool = True
    longest_side: int = 2**31 - 1


PNG = Format(
    "PNG", (".png",), rb"\x89PNG", holds_16_bits=True, holds_alpha=True, holds_profile=True
)
JPEG = Format(
    "JPEG",
    (".jpg", ".jpeg", ".jpe", ".jfif", ".mpo"),
    rb"\xff\xd8\xff",
    holds_profile=True,
    longest_side=65_500,
)
TIFF = Format(
    "TIFF",
    (".tif", ".tiff"),
    rb"II[*+]\x00|MM\x00[*+]",
    holds_16_bits=True,
    holds_alpha=True,
    holds_profile=True,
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
    longest_side=16_383,
)

FORMATS = (PNG, JPEG, TIFF, BMP, PNM, WEBP)
FORMAT_NAMES = "PNG, JPEG, TIFF, BMP, PNM or WebP"
BY_SUFFIX = {suffix: known for known in FORMATS for suffix in known.suffixes}


def format_of_content(start: bytes) -> Format | None:
    """The format that a file's first 12 bytes announce."""
    return next((known for known in FORMATS if re.match(known.signature, start, re.DOTALL)), None)


def format_for_writing(path: Path) -> Format:
    if found := BY_SUFFIX.get(path.suffix.lower()):
        return found
    usual = ", ".join(known.suffixes[0] for known in FORMATS)
    raise InputError(f"{path}: the suffix names no image format; end the name in one of {usual}")
