"""JPEG: the usual kinds through Pillow; 12-bit, lossless and arithmetic ones through libjpeg."""

import struct
from collections.abc import Iterator
from dataclasses import replace
from typing import BinaryIO

from denoisebench.core.arrays import Image
from denoisebench.images.containers import exif
from denoisebench.images.decoders import EXPORT, Header, UnsupportedError
from denoisebench.images.decoders.colour import from_cmyk, from_samples, stretch_note, to_full_scale
from denoisebench.images.decoders.pillow import open_with, samples_of
from denoisebench.images.formats import JPEG, JPEG_XMP_PREFIX
from denoisebench.images.metadata import Block, Metadata, resolution
from denoisebench.images.picture import Picture

Segment = tuple[int, bytes]
_APP0, _APP1, _APP2, _APP13, _COMMENT, _SCAN = 0xE0, 0xE1, 0xE2, 0xED, 0xFE, 0xDA
_USUAL = (0xC0, 0xC1, 0xC2)
_RARE = {
    0xC3: "lossless",
    **dict.fromkeys((0xC9, 0xCA, 0xCB), "arithmetic-coded"),
    **dict.fromkeys((0xC5, 0xC6, 0xC7, 0xCD, 0xCE, 0xCF, 0xDE), "hierarchical"),
    0xF7: "JPEG-LS",
}
_PROFILE = b"ICC_PROFILE\0"
_JFXX, _RGB = b"JFXX\0", b"\x13"
_OF_THE_ENCODING = (b"JFIF\0", b"Adobe", b"MPF\0", b"AVI1", _PROFILE)
# What these say of a gain map, a signature or a better encoding is void without the old bytes.
_VOID = {b"urn:iso:std:iso:ts:21496": "HDR gain map", b"JP": "content credentials or JUMBF boxes"}
_END = b"\xff\xd9"


def inspect(file: BinaryIO) -> Header:
    segments = list(_segments(file))
    scan = file.tell()
    frame = next((each for each in segments if each[0] in (*_USUAL, *_RARE)), None)
    if frame is None:
        raise ValueError("no frame header")
    bits, height, width, channels = struct.unpack_from(">BHHB", frame[1])
    kind = _RARE.get(frame[0]) or (f"{bits}-bit" if bits != 8 else None)
    if kind in ("hierarchical", "JPEG-LS"):
        raise _unsupported(kind)
    if channels not in (1, 3, 4) or (kind and channels == 4):
        raise _unsupported(f"{channels}-channel {kind or ''}".strip())
    if width and not height:
        raise _unsupported("height after the pixels")
    factors = [divmod(both, 16) for both in frame[1][7::3]]
    if any(max(axis) % each for axis in zip(*factors, strict=True) for each in axis):
        raise _unsupported("fractional subsampling")
    metadata = _metadata(segments)
    orientation = exif.orientation_of(metadata)
    parts = sorted(body for code, body in segments if code == _APP2 and body.startswith(_PROFILE))
    profile = b"".join(part[len(_PROFILE) + 2 :] for part in parts) or None

    def decode() -> Iterator[Picture]:
        file.seek(0)
        content = file.read()
        end = content.find(_END, scan)
        if kind and end < 0:
            raise ValueError("the pixels do not end")
        samples = _decode_rare(content, kind, bits) if kind else samples_of(open_with("Jpeg", file))
        picture = (from_cmyk if channels == 4 else from_samples)(samples, profile)
        notes = stretch_note(2**bits - 1)
        if end >= 0 and len(content[end + 2 :].strip(b"\0\xff\r\n ")) > 16:
            notes += ("what follows the main picture (a preview, gain map or video) is dropped",)
        yield replace(picture, metadata=metadata, orientation=orientation).noting(*notes)

    return Header(height, width, decode, orientation=orientation, is_deep=bits > 8)


def _unsupported(kind: str) -> UnsupportedError:
    return UnsupportedError(f"is an unsupported kind of JPEG ({kind}); {EXPORT}")


def _decode_rare(content: bytes, kind: str, bits: int) -> Image:
    import imagecodecs

    try:
        return to_full_scale(imagecodecs.jpeg8_decode(content), 2**bits - 1)
    except imagecodecs.Jpeg8Error:
        raise _unsupported(kind) from None


def _segments(file: BinaryIO) -> Iterator[Segment]:
    """Give the segments before the first scan, skipping stray bytes as libjpeg does."""
    file.seek(2)
    previous = b""
    while byte := file.read(1):
        if previous == b"\xff" and 0xC0 <= byte[0] < 0xFF and not 0xD0 <= byte[0] <= 0xD9:
            (length,) = struct.unpack(">H", file.read(2))
            body = file.read(max(0, length - 2))
            if byte[0] == _SCAN:
                return
            yield byte[0], body
        previous = byte
    raise ValueError("no pixels")


def _metadata(segments: list[Segment]) -> Metadata:
    block, xmp, density = b"", None, None
    blocks, notes = [], []
    for code, body in segments:
        if code == _APP0 and body.startswith(b"JFIF\0") and len(body) >= 12:
            unit, x, y = struct.unpack_from(">BHH", body, 7)
            density = resolution(x, y, unit + 1)
            if any(body[12:14]):
                blocks.append(Block("JFIF thumbnail", JPEG, (_APP0, _JFXX + _RGB + body[12:])))
        elif code == _APP0 and body.startswith(_JFXX):
            blocks.append(Block("JFXX thumbnail", JPEG, (code, body)))
        elif code == _APP1 and body.startswith(b"Exif\0"):
            block += body[len(exif.PREFIX) :]  # A long one goes on in the next segment.
        elif code == _APP1 and body.startswith(JPEG_XMP_PREFIX) and not xmp:
            xmp = body.removeprefix(JPEG_XMP_PREFIX)
        elif code == _COMMENT:
            blocks.append(Block("comment", JPEG, (code, body)))
        elif _APP0 <= code <= _APP0 + 15 and not body.startswith(_OF_THE_ENCODING):
            if void := [name for start, name in _VOID.items() if body.startswith(start)]:
                notes.append(f"its {void[0]} would not fit the new pixels; dropped")
            else:
                blocks.append(Block(_name(code, body), JPEG, (code, body)))
    in_exif = exif.resolution_of(*exif.parse(block))
    # Many writers put a shape of 72:72 or 100:100 in JFIF, and the real resolution in EXIF.
    is_shape = density is not None and density.per_metre() is None
    if is_shape and density and density.x == density.y:
        density = None
    chosen = in_exif or density if is_shape else density or in_exif
    return Metadata(block or None, xmp, chosen, blocks=tuple(blocks), notes=tuple(notes))


def _name(code: int, body: bytes) -> str:
    if code == _APP13:
        return "IPTC and Photoshop data"
    if body.startswith(b"http://ns.adobe.com/xmp/extension/"):
        return "extended XMP"
    return f"APP{code - _APP0} segment"
