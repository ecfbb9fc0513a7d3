"""From the samples that files store to grey or RGB pixels at full scale."""

from dataclasses import replace

import numpy as np

from denoisebench.core.arrays import Image, convert, white
from denoisebench.images.picture import Picture
from denoisebench.images.units import has_white

_PROFILE_SPACE = slice(16, 20)  # Where an ICC profile names the colour space it describes.


def from_samples(
    samples: Image, profile: bytes | None = None, foreign: tuple[bytes, ...] = (b"CMYK",)
) -> Picture:
    """A picture from grey or RGB channels and perhaps alpha, less a profile of a foreign space."""
    samples = np.atleast_3d(samples)
    channels = samples.shape[2]
    pixels = samples[..., 0] if channels < 3 else samples[..., :3]
    alpha = samples[..., -1] if channels in (2, 4) else None
    if profile and profile[_PROFILE_SPACE] in foreign:
        note = "its colour profile is for another colour space than its pixels, and is dropped"
        return Picture(pixels, alpha, notes=(note,))
    return Picture(pixels, alpha, profile or None)


def from_palette(colours: Image, profile: bytes | None, palette: Image | None = None) -> Picture:
    """Return a picture from looked-up RGB or RGBA entries, grey if all of them are.

    Frames that must agree with each other go by their whole `palette`.
    """
    entries = colours if palette is None else palette
    if (entries[..., 1:3] == entries[..., :1]).all():
        return from_samples(colours[..., 2:], profile, foreign=(b"CMYK", b"RGB "))
    return from_samples(colours, profile)


def from_cmyk(samples: Image, profile: bytes | None) -> Picture:
    """Return an RGB picture from four inks and perhaps alpha. The inks' profile ends here."""
    inks = np.ascontiguousarray(samples[..., :4])
    pixels = _through_profile(inks, profile) if profile else None
    note = "CMYK is converted to sRGB through its colour profile"
    if pixels is None:
        note = "CMYK is converted to RGB, with no usable colour profile"
        full = white(inks.dtype)
        paper = (full - inks[..., 3]).astype(np.uint32)
        pixels = np.empty((*inks.shape[:2], 3), inks.dtype)
        for channel in range(3):
            pixels[..., channel] = ((full - inks[..., channel]) * paper + full // 2) // full
    return Picture(pixels, samples[..., 4] if samples.shape[2] > 4 else None, notes=(note,))


def _through_profile(inks: Image, profile: bytes) -> Image | None:
    import imagecodecs  # Unlike Pillow's colour management, this handles 16 bits.

    srgb = imagecodecs.cms_profile("srgb")
    try:
        return imagecodecs.cms_transform(
            inks, profile, srgb, colorspace="cmyk", outcolorspace="rgb"
        )
    except imagecodecs.CmsError:
        return None


def to_full_scale(samples: Image, brightest: int) -> Image:
    """Stretch 0..brightest over uint8, or over uint16 if it needs more than 8 bits."""
    dtype = np.uint8 if brightest < 256 else np.uint16
    if brightest == white(dtype):
        return samples.astype(dtype, copy=False)
    table = np.rint(np.arange(brightest + 1) * white(dtype) / brightest).astype(dtype)
    return table[samples]


def stretch_note(brightest: int) -> tuple[str, ...]:
    """Measured values change when they are stretched, which their owner should know."""
    return (
        (f"values of 0..{brightest} are stretched to 16 bits",) if 255 < brightest < 65_535 else ()
    )


def divide_by_alpha(colours: Image, alpha: Image) -> Image:
    """Straight colours, of shape (H, W, channels), from premultiplied ones."""
    full = white(colours.dtype)
    straight = colours * (np.float32(full) / np.where(alpha > 0, alpha, full))[..., None]
    if has_white(colours):
        straight = np.minimum(np.rint(straight), full)
    return straight.astype(colours.dtype)


def look_up(palette: Image, indices: Image) -> Image:
    """Entries of 16 bits, as 8 if they are 8-bit values that were scaled or shifted up."""
    low, high = palette & 255, palette >> 8
    if not high.any() and len(palette) <= 256:  # Some writers store 8 bits as they are.
        return low.astype(np.uint8)[indices]
    if len(palette) <= 256 and ((low == high) | (low == 0)).all():
        return high.astype(np.uint8)[indices]
    return palette[indices]


def as_shown(picture: Picture) -> Picture:
    """Return the picture with a TIFF's false colours or inverted scale applied to its values."""
    page, pixels = picture.page, picture.pixels
    if page.lookup is not None:
        colours = from_palette(look_up(page.lookup, pixels), picture.profile)
        alpha = None if picture.alpha is None else convert(picture.alpha, colours.pixels.dtype)
        picture = replace(picture, pixels=colours.pixels, alpha=alpha, profile=colours.profile)
    elif page.inverted and has_white(pixels):
        picture = replace(picture, pixels=white(pixels.dtype) - pixels)
    else:
        return picture
    return replace(picture, page=replace(page, lookup=None, inverted=False))
