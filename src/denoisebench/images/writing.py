"""Writing images in the format that the file's suffix names."""

import struct
import zlib
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np

from denoisebench.core.arrays import Image, check_image, convert, white
from denoisebench.core.atomic import replacing
from denoisebench.core.errors import InputError
from denoisebench.images.formats import BMP, JPEG, PNG, PNM, TIFF, WEBP, Format, format_for_writing
from denoisebench.images.picture import Picture

# On noisy photographs, run-length deflate is both quicker and smaller than the default.
_PILLOW_OPTIONS: dict[Format, dict[str, Any]] = {
    PNG: {"compress_type": zlib.Z_RLE},
    JPEG: {"quality": 95, "subsampling": "4:4:4"},
    BMP: {},
    WEBP: {"lossless": True, "exact": True, "method": 1, "quality": 25},
}
_PNG_HEADER_BYTES = 33


def write_image(path: str | Path, image: Image, *, keep_float: bool = False) -> None:
    """Write `image` whole or not at all, making parent folders.

    uint16 keeps its depth in PNG, TIFF and PNM. Everything else is rounded to 8 bits, unless
    `keep_float` asks for a float TIFF, which holds values of any range exactly.
    """
    image = np.asarray(image)
    if not (keep_float and image.dtype.kind == "f"):
        image = check_image(image)
        image = convert(image, np.uint8) if image.dtype.kind == "f" else image
    elif format_for_writing(Path(path)) is TIFF:
        check_image(np.clip(image, 0, 1, where=np.isfinite(image), out=image.copy()))
    else:
        raise InputError(f"{path}: only TIFF holds floats; end the name in .tif")
    write_picture(path, Picture(image))


def write_picture(path: str | Path, picture: Picture) -> None:
    """Write as much of `picture` as the format holds; `losses` names the rest."""
    path = Path(path)
    file_format = check_destination(path, picture.pixels.shape)
    picture = _fit(picture, file_format)
    with replacing(path) as scratch, scratch.open("wb") as file:
        if file_format is TIFF:
            _write_tiff(file, picture)
        elif file_format is PNM:
            _write_pnm(file, picture.pixels)
        elif picture.pixels.dtype == np.uint16:
            _write_deep_png(file, picture)
        else:
            _write_with_pillow(file, picture, file_format)


def check_destination(path: Path, shape: tuple[int, ...]) -> Format:
    """The format for `path`, if an image of this shape can be written there."""
    file_format = format_for_writing(path)
    if path.is_dir():
        raise InputError(f"{path}: is a folder; name a file")
    if max(shape[:2]) > file_format.longest_side:
        raise InputError(
            f"{path}: {file_format.name} holds at most {file_format.longest_side:,} pixels a "
            f"side, and the image is {shape[1]}x{shape[0]}; write PNG or TIFF"
        )
    return file_format


def losses(picture: Picture, file_format: Format) -> list[str]:
    """The names of what the format cannot hold of `picture`."""
    is_lost = {
        "16-bit depth": white(picture.pixels.dtype) > 255 and not file_format.holds_16_bits,
        "alpha channel": picture.alpha is not None and not file_format.holds_alpha,
        "colour profile": picture.profile and not _holds_profile(picture, file_format),
    }
    return [name for name, lost in is_lost.items() if lost]


def _holds_profile(picture: Picture, file_format: Format) -> bool:
    # A grey profile does not describe the RGB that stands in for grey.
    return file_format.holds_profile and (picture.pixels.ndim == 3 or file_format.holds_grey)


def _fit(picture: Picture, file_format: Format) -> Picture:
    if picture.pixels.dtype.kind == "f" and file_format is TIFF:
        return picture
    is_deep = white(picture.pixels.dtype) > 255 and file_format.holds_16_bits
    dtype = np.uint16 if is_deep else np.uint8
    alpha = picture.alpha if file_format.holds_alpha else None
    return Picture(
        convert(picture.pixels, dtype),
        None if alpha is None else convert(alpha, dtype),
        picture.profile if _holds_profile(picture, file_format) else None,
    )


def _write_with_pillow(file: BinaryIO, picture: Picture, file_format: Format) -> None:
    from PIL.Image import fromarray

    options = _PILLOW_OPTIONS[file_format]
    fromarray(picture.samples()).save(
        file, file_format.name, icc_profile=picture.profile, **options
    )


def _write_deep_png(file: BinaryIO, picture: Picture) -> None:
    import imagecodecs  # Pillow has no 16-bit colour; this has no profiles, so one is spliced in.

    encoded = memoryview(imagecodecs.png_encode(picture.samples(), strategy=zlib.Z_RLE))
    file.write(encoded[:_PNG_HEADER_BYTES])
    if picture.profile:
        body = b"ICC profile\0\0" + zlib.compress(picture.profile)
        chunk = b"iCCP" + body
        file.write(struct.pack(">I", len(body)) + chunk + struct.pack(">I", zlib.crc32(chunk)))
    file.write(encoded[_PNG_HEADER_BYTES:])


def _write_tiff(file: BinaryIO, picture: Picture) -> None:
    import tifffile

    tifffile.imwrite(
        file,
        picture.samples(),
        photometric="rgb" if picture.pixels.ndim == 3 else "minisblack",
        planarconfig=None if picture.pixels.ndim == 2 and picture.alpha is None else "contig",
        extrasamples=None if picture.alpha is None else ["unassalpha"],
        iccprofile=picture.profile,
        compression="zlib",
        predictor=picture.pixels.dtype.kind != "f",
        metadata=None,
    )


def _write_pnm(file: BinaryIO, pixels: Image) -> None:
    height, width = pixels.shape[:2]
    kind = "P6" if pixels.ndim == 3 else "P5"
    file.write(f"{kind}\n{width} {height}\n{white(pixels.dtype)}\n".encode())
    file.write(np.ascontiguousarray(pixels, pixels.dtype.newbyteorder(">")).data)
