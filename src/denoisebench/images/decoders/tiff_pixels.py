"""The pixels of a TIFF page, through tifffile: Pillow lacks 16-bit colour and floats."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np
from tifffile import COMPRESSION, EXTRASAMPLE, PHOTOMETRIC, PLANARCONFIG, SAMPLEFORMAT, TIFF

from denoisebench.core.arrays import Image, convert
from denoisebench.core.limits import MAX_PIXELS
from denoisebench.images.decoders import EXPORT, UnsupportedError, quiet
from denoisebench.images.decoders.colour import (
    divide_by_alpha,
    from_cmyk,
    from_palette,
    from_samples,
    look_up,
    stretch_note,
    to_full_scale,
)
from denoisebench.images.picture import Page, Picture

_COLOUR_CHANNELS = {
    PHOTOMETRIC.MINISWHITE: 1,
    PHOTOMETRIC.MINISBLACK: 1,
    PHOTOMETRIC.PALETTE: 1,
    PHOTOMETRIC.RGB: 3,
    PHOTOMETRIC.YCBCR: 3,
    PHOTOMETRIC.SEPARATED: 4,
}
_DEPTHS = {
    SAMPLEFORMAT.UINT: (*range(1, 17), 32),
    SAMPLEFORMAT.INT: (8, 16, 32),
    SAMPLEFORMAT.IEEEFP: (16, 24, 32, 64),
}
_NO_DATA = 42113
_MOST_VALUES = 5 * MAX_PIXELS
"""In a page, which is decoded whole: as many as CMYK with alpha has at the limit."""


def check_page(page: Any) -> None:
    """Refuse what is unsupported or too large, from the tags alone."""
    # Only the JPEG decoder turns YCbCr into RGB.
    is_jpeg = page.compression in (COMPRESSION.JPEG, COMPRESSION.OJPEG)
    colours = _COLOUR_CHANNELS.get(page.photometric)
    if not colours or (page.photometric == PHOTOMETRIC.YCBCR and not is_jpeg):
        raise _unsupported(f"the colour space {_name(page.photometric)}")
    if page.bitspersample not in _DEPTHS.get(page.sampleformat, ()):
        raise _unsupported(f"{page.dtype or 'its'} samples of {page.bitspersample} bits")
    if colours == 4 and (page.tags.valueof("InkSet", 1) != 1 or page.samplesperpixel < 4):
        raise _unsupported("inks other than CMYK")
    if (colours == 4 or page.photometric == PHOTOMETRIC.PALETTE) and not _is_scaled(page):
        raise _unsupported(f"{page.dtype} samples in {_name(page.photometric)}")
    if page.compression not in TIFF.DECOMPRESSORS:
        raise _unsupported(f"the compression {_name(page.compression)}")
    if page.predictor not in TIFF.UNPREDICTORS:
        raise _unsupported(f"the predictor {_name(page.predictor)}")
    if max(page.size, page.tilewidth * page.tilelength * page.tiledepth) > _MOST_VALUES:
        raise UnsupportedError(
            f"has a page above the limit of {_MOST_VALUES:,} values; split it into parts"
        )


def check_complete(page: Any) -> None:
    """Some codecs would fill in a cut-off strip without complaint."""
    ends = map(sum, zip(page.dataoffsets, page.databytecounts, strict=True))
    if max(ends) > page.parent.filehandle.size:
        raise ValueError("the pixels run past the end of the file")


def planes(page: Any, count: int) -> Iterator[Image]:
    """Give each of the frames that a page holds, with shape (H, W, samples)."""
    key, handle = page.keyframe, page.parent.filehandle
    whole = _decode(page) if count == key.imagedepth else None
    for index in range(count):
        if whole is None:
            handle.seek(page.dataoffsets[0] + index * key.nbytes)
            values = handle.read_array(page.parent.byteorder + key.dtype.char, key.size)
            stored = values.reshape(key.shaped)[:, 0]
        else:
            stored = whole[:, index]  # (planes, H, W, interleaved samples)
        samples = np.moveaxis(stored, 0, 2).reshape(key.imagelength, key.imagewidth, -1)
        yield samples.astype(np.uint8) if samples.dtype == bool else samples


def interpret(page: Any, samples: Image, measured: bool, in_stack: bool) -> Picture:
    """With `measured`, as in microscopy, a palette is only a way to show the values."""
    colours, profile = _COLOUR_CHANNELS[page.photometric], page.iccprofile
    indices, notes = samples[..., 0], tuple[str, ...]()
    has_palette = page.photometric == PHOTOMETRIC.PALETTE
    if _is_scaled(page):
        samples = to_full_scale(samples, 2**page.bitspersample - 1)
        notes = () if has_palette else stretch_note(2**page.bitspersample - 1)
    extra = list(np.moveaxis(samples[..., colours:], 2, 0))
    kinds = page.extrasamples[: len(extra)] or [EXTRASAMPLE.UNASSALPHA] * (len(extra) == 1)
    at = next((at for at, kind in enumerate(kinds) if kind != EXTRASAMPLE.UNSPECIFIED), None)
    alpha, samples = None if at is None else extra.pop(at), samples[..., :colours]
    if alpha is not None and EXTRASAMPLE.ASSOCALPHA in kinds:
        samples = divide_by_alpha(samples, alpha)
    lookup = page.colormap.T if has_palette else None
    if lookup is not None and not (measured and page.bitspersample in (8, 16)):
        picture = from_palette(look_up(lookup, indices), profile, lookup if in_stack else None)
        dtype, lookup = picture.pixels.dtype, None
        alpha = None if alpha is None else convert(alpha, dtype)
        extra = [convert(channel, dtype) for channel in extra]
    else:
        picture = (from_cmyk if colours == 4 else from_samples)(samples, profile)
    storage = Page(
        order=page.parent.byteorder,
        planar=page.planarconfig == PLANARCONFIG.SEPARATE,
        alpha_after=at or 0,
        inverted=page.photometric == PHOTOMETRIC.MINISWHITE,
        lookup=lookup,
        missing=page.nodata if _NO_DATA in page.tags and not has_palette else None,
    )
    return replace(picture, alpha=alpha, extra=tuple(extra), page=storage).noting(*notes)


@quiet("tifffile")
@quiet("imagecodecs")
def _decode(page: Any) -> Image:
    try:
        return page.asarray(squeeze=False)
    except (NotImplementedError, ImportError) as error:
        raise _unsupported(str(error)) from None
    except Exception:
        if page.keyframe.compression == COMPRESSION.OJPEG:  # Its writers never agreed on it.
            raise _unsupported("old-style JPEG compression") from None
        raise


def _is_scaled(page: Any) -> bool:
    return bool(page.sampleformat == SAMPLEFORMAT.UINT and page.bitspersample <= 16)


def _name(code: Any) -> Any:
    return getattr(code, "name", code)


def _unsupported(what: str) -> UnsupportedError:
    return UnsupportedError(f"is an unsupported kind of TIFF, with {what}; {EXPORT}")
