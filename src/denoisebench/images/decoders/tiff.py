"""TIFF, through tifffile: Pillow reads neither 16-bit colour nor unusual extra samples."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import Any, BinaryIO

import numpy as np
import tifffile
from tifffile import COMPRESSION, EXTRASAMPLE, PHOTOMETRIC, SAMPLEFORMAT

from denoisebench.core.arrays import Image, convert, white
from denoisebench.images.decoders import Header, UnsupportedError
from denoisebench.images.decoders.colour import from_cmyk, from_palette, from_samples, to_full_scale
from denoisebench.images.formats import Format
from denoisebench.images.picture import Picture

_COLOUR_CHANNELS = {
    PHOTOMETRIC.MINISWHITE: 1,
    PHOTOMETRIC.MINISBLACK: 1,
    PHOTOMETRIC.PALETTE: 1,
    PHOTOMETRIC.RGB: 3,
    PHOTOMETRIC.YCBCR: 3,
    PHOTOMETRIC.SEPARATED: 4,
}
_EXPORT = "export it as 8- or 16-bit grey or RGB"


@contextmanager
def _quiet() -> Iterator[None]:
    """tifffile logs odd tags, which are either harmless or end in an error of ours."""
    logger = logging.getLogger("tifffile")
    was_disabled, logger.disabled = logger.disabled, True
    try:
        yield
    finally:
        logger.disabled = was_disabled


@_quiet()
def inspect(file: BinaryIO, file_format: Format) -> Header:
    tiff = tifffile.TiffFile(file)
    everything = [page.aspage() for page in tiff.pages]
    if not everything:
        raise ValueError("no image directory")
    pages = [page for page in everything if not (page.is_reduced or page.is_mask)]
    if not pages:
        raise UnsupportedError(f"shows only a preview, as camera raw files do; {_EXPORT}")
    page = pages[0]
    _check_supported(page)
    return Header(
        page.imagelength,
        page.imagewidth,
        decode=lambda: _decode(page),
        pages=len(pages) * page.imagedepth,
        orientation=int(page.tags.valueof("Orientation", 1)),
    )


def _check_supported(page: Any) -> None:
    # Only the JPEG decoder turns YCbCr into RGB.
    is_jpeg = page.compression in (COMPRESSION.JPEG, COMPRESSION.OJPEG)
    if page.photometric not in _COLOUR_CHANNELS or (
        page.photometric == PHOTOMETRIC.YCBCR and not is_jpeg
    ):
        space = getattr(page.photometric, "name", page.photometric)
        raise UnsupportedError(f"is in the colour space {space}; {_EXPORT}")
    is_whole = page.sampleformat == SAMPLEFORMAT.UINT and page.bitspersample in range(1, 17)
    if not is_whole and page.sampleformat != SAMPLEFORMAT.IEEEFP:
        raise UnsupportedError(f"holds {page.dtype} samples; {_EXPORT}")
    if page.samplesperpixel > _COLOUR_CHANNELS[page.photometric] + 1:
        raise UnsupportedError(f"has {page.samplesperpixel} channels, too many; {_EXPORT}")


@_quiet()
def _decode(page: Any) -> Picture:
    # Some codecs would fill in a cut-off strip without complaint.
    ends = map(sum, zip(page.dataoffsets, page.databytecounts, strict=True))
    if max(ends) > page.parent.filehandle.size:
        raise ValueError("the pixels run past the end of the file")
    stored = page.asarray(squeeze=False)[:, 0]  # (planes, H, W, interleaved samples)
    samples = np.moveaxis(stored, 0, 2).reshape(page.imagelength, page.imagewidth, -1)
    if samples.dtype == bool:
        samples = samples.astype(np.uint8)
    colours = _COLOUR_CHANNELS[page.photometric]
    if EXTRASAMPLE.UNSPECIFIED not in page.extrasamples:
        return _interpret(page, samples, colours)
    picture = _interpret(page, samples[..., :colours], colours)
    return replace(picture, notes=(*picture.notes, "a channel that is not alpha is dropped"))


def _interpret(page: Any, samples: Image, colours: int) -> Picture:
    profile = page.iccprofile
    if samples.dtype.kind == "f":
        return from_samples(samples, profile)
    if page.photometric == PHOTOMETRIC.PALETTE:
        # Entries should have 16 bits, but some writers store 8.
        palette = page.colormap.T >> (8 if page.colormap.max() > 255 else 0)
        alpha = to_full_scale(samples[..., 1:], 2**page.bitspersample - 1)
        looked_up = palette.astype(np.uint8)[samples[..., 0]]
        return from_palette(np.dstack([looked_up, convert(alpha, np.uint8)]), profile)
    samples = to_full_scale(samples, 2**page.bitspersample - 1)
    if EXTRASAMPLE.ASSOCALPHA in page.extrasamples:
        _divide_by_alpha(samples)
    if page.photometric == PHOTOMETRIC.MINISWHITE:
        samples[..., 0] = white(samples.dtype) - samples[..., 0]
    return from_cmyk(samples, profile) if colours == 4 else from_samples(samples, profile)


def _divide_by_alpha(samples: Image) -> None:
    full = white(samples.dtype)
    gain = np.float32(full) / np.maximum(samples[..., -1], 1)
    for channel in range(samples.shape[2] - 1):
        samples[..., channel] = np.minimum(np.rint(samples[..., channel] * gain), full)
