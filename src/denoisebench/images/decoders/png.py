"""PNG and animated PNG. The codecs see only the chunks that make the pixels."""

import io
import struct
from collections.abc import Iterator
from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import pairwise
from typing import BinaryIO

import numpy as np

from denoisebench.core.arrays import Image, white
from denoisebench.images.containers.chunks import PNG_SIGNATURE, Chunk, png_chunk, png_chunks
from denoisebench.images.containers.exif import orientation_of
from denoisebench.images.decoders import EXPORT, Header, UnsupportedError, check_size, quiet
from denoisebench.images.decoders.colour import from_palette, from_samples
from denoisebench.images.decoders.pillow import open_with, samples_of
from denoisebench.images.decoders.png_metadata import read_metadata
from denoisebench.images.picture import Picture, Timing

_PALETTE = 3
_CLEAR, _RESTORE = 1, 2
"""What becomes of a frame's area before the next frame is drawn."""


@dataclass(frozen=True)
class _Source:
    file: BinaryIO
    header: bytes
    palette: bytes
    transparent: bytes

    @property
    def depth(self) -> int:
        return self.header[8]

    @property
    def has_palette(self) -> bool:
        return self.header[9] == _PALETTE

    def decode(self, size: bytes, data: list[Chunk]) -> Image:
        """Samples of shape (H, W, channels), for the picture or for one frame's area."""
        parts = [PNG_SIGNATURE, png_chunk(b"IHDR", size + self.header[8:])]
        if self.has_palette:
            parts.append(png_chunk(b"PLTE", self.palette))
            parts += [png_chunk(b"tRNS", self.transparent)] if self.transparent else []
        parts += [png_chunk(b"IDAT", chunk.read(self.file)) for chunk in data]
        still = b"".join([*parts, png_chunk(b"IEND", b"")])
        del parts
        if self.depth == 16:
            import imagecodecs  # Pillow cuts 16-bit colour down to 8 bits.

            with quiet("imagecodecs"):
                samples = np.atleast_3d(imagecodecs.png_decode(still))
        else:
            samples = np.atleast_3d(samples_of(open_with("Png", io.BytesIO(still))))
        if self.header[9] not in (0, 2) or len(self.transparent) != 2 * samples.shape[2]:
            return samples
        full, brightest = white(samples.dtype), 2**self.depth - 1
        key = (np.frombuffer(self.transparent, ">u2") & brightest) * (full // brightest)
        return np.dstack([samples, (samples != key).any(axis=2).astype(samples.dtype) * full])


def inspect(file: BinaryIO) -> Header:
    chunks = list(png_chunks(file))
    first = {chunk.kind: chunk for chunk in reversed(chunks)}
    if b"CgBI" in first:
        raise UnsupportedError(f"is in Apple's CgBI variant of PNG, which is unsupported; {EXPORT}")
    if b"IDAT" not in first or b"IHDR" not in first or first[b"IHDR"].length != 13:
        raise ValueError("no header or no pixels")
    bodies = (first[k].read(file) if k in first else b"" for k in (b"IHDR", b"PLTE", b"tRNS"))
    source = _Source(file, *bodies)
    width, height = struct.unpack_from(">II", source.header)
    is_animated = b"acTL" in first and b"fcTL" in first
    count, plays = struct.unpack(">II", first[b"acTL"].read(file)) if is_animated else (1, 0)
    check_size(height, width, count)
    same_layout = source.depth >= 8 and not (source.has_palette or source.transparent)
    metadata, profile = read_metadata(file, chunks, same_layout)
    frames = _split(chunks) if is_animated else []
    if is_animated and len(frames) != count:
        raise ValueError(f"{len(frames)} of {count} frames")
    orientation = orientation_of(metadata)

    def interpret(samples: Image) -> Picture:
        if source.has_palette:
            entries = np.frombuffer(source.palette, np.uint8).reshape(-1, 3) if frames else None
            picture = from_palette(samples, profile, entries)
        else:
            picture = from_samples(samples, profile)
        return replace(picture, metadata=metadata, orientation=orientation)

    def decode() -> Iterator[Picture]:
        if not frames:
            data = [chunk for chunk in chunks if chunk.kind == b"IDAT"]
            yield interpret(source.decode(source.header[:8], data))
            return
        has_poster = first[b"IDAT"].start < first[b"fcTL"].start
        notes = ["the still picture for viewers without animation is dropped"] * has_poster
        for samples, seconds in _compose(source, frames, height, width):
            yield replace(interpret(samples), timing=Timing(seconds, plays)).noting(*notes)

    return Header(height, width, decode, count, orientation, source.depth == 16, bool(frames))


def _split(chunks: list[Chunk]) -> list[list[Chunk]]:
    """Split an animation into frames: each one's control chunk, followed by its data."""
    frames: list[list[Chunk]] = []
    for chunk in chunks:
        if chunk.kind == b"fcTL":
            frames.append([chunk])
        elif frames and chunk.kind == b"IDAT":
            frames[-1].append(chunk)
        elif frames and chunk.kind == b"fdAT":  # Less its sequence number.
            frames[-1].append(Chunk(b"IDAT", chunk.start + 4, max(0, chunk.length - 4)))
    return frames


def _compose(
    source: _Source, frames: list[list[Chunk]], height: int, width: int
) -> Iterator[tuple[Image, Fraction]]:
    """Draw the frames over each other. Pillow gets translucent ones wrong, and lacks 16 bits."""
    controls = [struct.unpack(">4x4I2H2B", frame[0].read(source.file)) for frame in frames]
    shows_through = controls[0][:2] != (width, height) or any(
        (before[6] == _CLEAR or controls[0][6] == _RESTORE) and after[:2] != (width, height)
        for before, after in pairwise(controls)
    )
    canvas = None
    for frame, control in zip(frames, controls, strict=True):
        columns, rows, left, top, ticks, rate, disposal, blends = control
        if left + columns > width or top + rows > height:
            raise ValueError("a frame lies outside the picture")
        patch = source.decode(struct.pack(">II", columns, rows), frame[1:])
        if shows_through and patch.shape[2] % 2:
            patch = np.dstack([patch, np.full_like(patch[..., 0], white(patch.dtype))])
        if canvas is None:
            canvas = np.zeros((height, width, patch.shape[2]), patch.dtype)
        area = canvas[top : top + rows, left : left + columns]
        before = area.copy()
        area[:] = _over(patch, before) if blends and patch.shape[2] % 2 == 0 else patch
        yield canvas.copy(), Fraction(ticks, rate or 100)
        if disposal in (_CLEAR, _RESTORE):
            area[:] = before if disposal == _RESTORE else 0


def _over(top: Image, bottom: Image) -> Image:
    full = np.float32(white(top.dtype))
    upper = top[..., -1:] / full
    lower = bottom[..., -1:] / full * (1 - upper)
    colours = (top[..., :-1] * upper + bottom[..., :-1] * lower) / np.maximum(upper + lower, 1e-9)
    return np.rint(np.dstack([colours, (upper + lower) * full]))
