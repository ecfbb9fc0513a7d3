"""HEIC, as phones save it, through the optional pillow-heif."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any, BinaryIO

import numpy as np

from denoisebench.images.containers import exif
from denoisebench.images.decoders import EXPORT, Header, UnsupportedError
from denoisebench.images.decoders.colour import divide_by_alpha, from_samples
from denoisebench.images.formats import PNG
from denoisebench.images.metadata import Block, Metadata
from denoisebench.images.picture import Picture

_BT709, _UNSPECIFIED, _SRGB_CURVE = 1, 2, 13


def inspect(file: BinaryIO) -> Header:
    try:
        import pillow_heif
    except ImportError:
        raise UnsupportedError(
            "is HEIC, which needs one more package; pip install pillow-heif"
        ) from None
    is_sequence = b"msf1" in file.read(48)
    try:
        container = pillow_heif.open_heif(file, convert_hdr_to_8bit=False)
    except (ValueError, RuntimeError, SyntaxError) as error:
        if is_sequence or "unsupported" in str(error).lower() or "limit" in str(error).lower():
            raise _unsupported(error) from None
        raise
    image = container[container.primary_index]
    info, (width, height) = image.info, image.size
    block = info.get("exif") and info["exif"].removeprefix(exif.PREFIX)
    density = exif.resolution_of(*exif.parse(block))
    metadata = Metadata(block, info.get("xmp"), density, blocks=_colour_tag(info))
    # The library has turned the pixels, as the container says. EXIF only repeats that.
    metadata = exif.upright(metadata, exif.orientation_of(metadata))
    is_dropped = {
        "other pictures": len(container) > 1 or is_sequence,
        "depth map": info.get("depth_images"),
        "gain map or mattes": info.get("aux"),
        "further metadata": info.get("metadata"),
    }
    notes = [f"dropped: its {name}" for name, dropped in is_dropped.items() if dropped]

    def decode() -> Iterator[Picture]:
        try:
            samples = np.atleast_3d(np.array(image))
        except (ValueError, RuntimeError, SyntaxError) as error:
            if "unsupported" in str(error).lower():
                raise _unsupported(error) from None
            raise
        if (bits := info["bit_depth"]) > 8:  # They come shifted up, so white would fall short.
            samples |= samples >> bits
        if image.premultiplied_alpha:
            samples[..., :-1] = divide_by_alpha(samples[..., :-1], samples[..., -1])
        picture = from_samples(samples, info.get("icc_profile"))
        yield replace(picture, metadata=metadata).noting(*notes)

    return Header(height, width, decode, is_deep=info["bit_depth"] > 8)


def _unsupported(error: Exception) -> UnsupportedError:
    return UnsupportedError(f"is an unsupported kind of HEIC ({str(error).strip()}); {EXPORT}")


def _colour_tag(info: dict[str, Any]) -> tuple[Block, ...]:
    """Primaries and a transfer curve other than sRGB's, as PNG spells them."""
    given = info.get("nclx_profile") or {}
    primaries = given.get("color_primaries", _UNSPECIFIED)
    curve = given.get("transfer_characteristics", _UNSPECIFIED)
    codes = (
        _BT709 if primaries == _UNSPECIFIED else primaries,
        _SRGB_CURVE if curve == _UNSPECIFIED else curve,
    )
    if codes == (_BT709, _SRGB_CURVE) or info.get("icc_profile"):
        return ()
    return (Block("colour tag cICP", PNG, (b"cICP", bytes([*codes, 0, 1]))),)
