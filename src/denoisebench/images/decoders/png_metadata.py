"""What a PNG holds besides its pixels."""

import struct
import zlib
from typing import Any, BinaryIO

from denoisebench.images.containers import exif
from denoisebench.images.containers.chunks import PNG_XMP_KEY, Chunk, png_chunk
from denoisebench.images.formats import PNG
from denoisebench.images.metadata import NO_UNIT, Block, Metadata, resolution, resolution_per_metre

_OF_THE_PIXELS = b"IHDR PLTE tRNS IDAT acTL fcTL fdAT iDOT".split()
_COLOUR = b"gAMA cHRM sRGB cICP mDCV cLLI mDCv cLLi".split()
_TEXT = (b"tEXt", b"zTXt", b"iTXt")
_OF_THE_LAYOUT = (b"bKGD", b"sBIT")
"""These count channels and bits."""
_LASTING = (b"tIME", b"sCAL", b"pCAL", b"sTER", b"sPLT")
"""Marked as unsafe to copy, but still true of denoised pixels."""
# ImageMagick keeps blocks as hexadecimal text under these keys.
_RAW_PROFILES = {
    b"Raw profile type exif": "exif",
    b"Raw profile type APP1": "exif",
    b"Raw profile type xmp": "xmp",
}
_LONGEST_TEXT = 1 << 26


def read_metadata(
    file: BinaryIO, chunks: list[Chunk], same_layout: bool
) -> tuple[Metadata, bytes | None]:
    """The metadata and the colour profile. `same_layout`: channels and depth will not change."""
    found: dict[str, Any] = {}
    blocks, notes = [], []
    for chunk in chunks:
        if chunk.kind in _OF_THE_PIXELS:
            continue
        kind, name, body = chunk.kind, chunk.kind.decode(), chunk.read(file)
        try:
            if file.read(4) != png_chunk(kind, body)[-4:]:
                raise ValueError("wrong checksum")
            if portable := _portable(kind, body):
                found = found | portable if kind == b"eXIf" else portable | found
            elif kind in _COLOUR:
                blocks.append(Block(f"colour tag {name}", PNG, (kind, body)))
            elif kind in _TEXT:
                blocks.append(Block("PNG text", PNG, (kind, body)))
            elif name[3].islower() or kind in _LASTING or (kind in _OF_THE_LAYOUT and same_layout):
                blocks.append(Block(f"{name} chunk", PNG, (kind, body)))
            else:
                notes.append(f"its {name} chunk would not fit the new pixels, and is dropped")
        except (ValueError, IndexError, struct.error, zlib.error) as error:
            notes.append(f"its {name} chunk cannot be read ({error}), and is dropped")
    profile = found.pop("profile", None)
    found["resolution"] = found.get("resolution") or exif.resolution_of(
        *exif.parse(found.get("exif"))
    )
    return Metadata(**found, blocks=tuple(blocks), notes=tuple(notes)), profile


def _portable(kind: bytes, body: bytes) -> dict[str, Any]:
    """Return the chunk under the name that it has in all formats, if it has one."""
    if kind in (b"eXIf", b"exIf"):
        return {"exif": body.removeprefix(exif.PREFIX)}
    if kind == b"pHYs":
        x, y, is_metric = struct.unpack(">IIB", body)
        return {
            "resolution": resolution_per_metre(x, y) if is_metric else resolution(x, y, NO_UNIT)
        }
    key, _, rest = body.partition(b"\0")
    if kind == b"iCCP":
        return {"profile": _inflate(rest[1:])}
    if kind in _TEXT and key == PNG_XMP_KEY:
        return {"xmp": _text(kind, rest)}
    if kind in _TEXT and key in _RAW_PROFILES:
        block = bytes.fromhex(b"".join(_text(kind, rest).split(b"\n")[3:]).decode())
        if key != b"Raw profile type APP1" or block.startswith(exif.PREFIX):
            return {_RAW_PROFILES[key]: block.removeprefix(exif.PREFIX)}
    return {}


def _text(kind: bytes, rest: bytes) -> bytes:
    if kind == b"iTXt":
        _language, _translated_key, text = rest[2:].split(b"\0", 2)
        return _inflate(text) if rest[0] else text
    return _inflate(rest[1:]) if kind == b"zTXt" else rest


def _inflate(packed: bytes) -> bytes:
    inflater = zlib.decompressobj()
    text = inflater.decompress(packed, _LONGEST_TEXT)
    if not inflater.eof:
        raise ValueError(f"cut short, or above {_LONGEST_TEXT >> 20} MB")
    return text
