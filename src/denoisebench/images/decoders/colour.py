"""From the samples that files store to grey or RGB pixels at full scale."""

import numpy as np

from denoisebench.core.arrays import Image, white
from denoisebench.images.picture import Picture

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


def from_palette(colours: Image, profile: bytes | None) -> Picture:
    """A picture from looked-up RGB or RGBA entries, grey if all of them are."""
    if (colours[..., 1:3] == colours[..., :1]).all():
        return from_samples(colours[..., 2:], profile, foreign=(b"CMYK", b"RGB "))
    return from_samples(colours, profile)


def from_cmyk(samples: Image, profile: bytes | None) -> Picture:
    """An RGB picture from four inks and perhaps alpha. The inks' profile ends here."""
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
