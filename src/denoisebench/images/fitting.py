"""Fitting a picture to a format, and naming what is lost on the way."""

from dataclasses import replace

import numpy as np

from denoisebench.core.arrays import Image, convert
from denoisebench.images.containers import exif
from denoisebench.images.decoders.colour import as_shown
from denoisebench.images.encoders.png import density
from denoisebench.images.formats import (
    BMP,
    JPEG_XMP_PREFIX,
    PNG,
    PNM,
    TIFF,
    Format,
    format_of_content,
)
from denoisebench.images.metadata import Metadata
from denoisebench.images.picture import Picture
from denoisebench.images.units import has_white, to_unit, value_range


def fit(picture: Picture, file_format: Format) -> tuple[Picture, list[str]]:
    """Return as much of `picture` as the format holds, and the names of the rest."""
    lost = []
    if file_format is not TIFF:
        lost += ["values behind the false colours"] * (picture.page.lookup is not None)
        picture, lost_of_pixels = _fit_pixels(as_shown(picture), file_format)
        lost += lost_of_pixels
    # A grey profile does not describe the RGB that stands in for grey.
    holds_profile = file_format.holds_profile and (
        picture.pixels.ndim == 3 or file_format.holds_grey
    )
    if picture.profile and not holds_profile:
        picture = replace(picture, profile=None)
        lost.append("colour profile")
    if picture.timing and not file_format.holds_animation:
        picture = replace(picture, timing=None)
        lost.append("animation's timing")
    metadata, lost_of_metadata = _fit_metadata(picture.metadata, file_format)
    return replace(picture, metadata=metadata), lost + lost_of_metadata


def _fit_pixels(picture: Picture, file_format: Format) -> tuple[Picture, list[str]]:
    pixels, alpha, lost = picture.pixels, picture.alpha, []
    is_deep = pixels.dtype.itemsize > 1
    dtype = np.uint16 if is_deep and file_format.holds_16_bits else np.uint8
    if not has_white(pixels):
        black, white = value_range(pixels)[:: -1 if picture.page.inverted else 1]
        lost.append(f"{pixels.dtype} values ({black:.6g} becomes black and {white:.6g} white)")
        pixels = to_unit(pixels, black, white)
    elif is_deep and not file_format.holds_16_bits:
        lost.append("16-bit depth")
    if alpha is not None and not file_format.holds_alpha:
        alpha = None
        lost.append("alpha channel")
    lost += ["extra channels"] * bool(picture.extra)
    alpha = None if alpha is None else convert(_opacity(alpha), dtype)
    return replace(picture, pixels=convert(pixels, dtype), alpha=alpha, extra=()), lost


def _opacity(alpha: Image) -> Image:
    if has_white(alpha):
        return alpha
    return to_unit(alpha, 0, max(1, float(alpha.max())))


def _fit_metadata(metadata: Metadata, file_format: Format) -> tuple[Metadata, list[str]]:
    block, xmp, resolution, lost = metadata.exif, metadata.xmp, metadata.resolution, []
    # A block is copied as it is, but into a TIFF tag by tag.
    is_readable = exif.parse(block)[1] if file_format is TIFF else format_of_content(block or b"")
    if block and not is_readable:
        block = None
        lost.append("empty or damaged EXIF")
    elif block and len(exif.PREFIX + block) > file_format.longest_block:
        block = None
        lost.append("EXIF")
    elif file_format is TIFF and exif.has_thumbnail(block):
        lost.append("EXIF thumbnail")
    if xmp and len(JPEG_XMP_PREFIX + xmp) > file_format.longest_block:
        xmp = None
        lost.append("XMP")
    if file_format is not TIFF:
        resolution = metadata.pixel_size or resolution
    if resolution and (
        file_format is PNM
        or (file_format is BMP and not resolution.per_metre())
        or (file_format is PNG and not density(resolution))
    ):
        resolution = None
        lost.append("resolution")
    blocks = tuple(each for each in metadata.blocks if each.home is file_format)
    lost += dict.fromkeys(e.name for e in metadata.blocks if e.name and e.home is not file_format)
    return replace(metadata, exif=block, xmp=xmp, resolution=resolution, blocks=blocks), lost
