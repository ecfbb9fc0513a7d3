"""TIFF, a page for each frame, with the tags that the frame came with.

OME's and other descriptions number the pages, so a stack that keeps their order keeps its axes.
"""

import json
import os
from collections.abc import Iterator
from itertools import accumulate, chain
from typing import BinaryIO

import imagecodecs
import numpy as np

from denoisebench.core.arrays import Image
from denoisebench.images.containers import exif, tiff_tags
from denoisebench.images.containers.directories import (
    BYTE,
    LONG,
    LONG8,
    RATIONAL,
    SHORT,
    UNDEFINED,
    Dialect,
    Tag,
    text_tag,
)
from denoisebench.images.encoders import Extent
from denoisebench.images.picture import Picture

LARGEST_CLASSIC = 2**32 - 2**28
"""The bytes of pixels that 32-bit offsets reach, less room for tags and for deflate to fail."""
_STRIP_BYTES = 1 << 18
_SAMPLE_FORMATS = {"u": 1, "i": 2, "f": 3}
_PAGE_BYTES = 1 << 10  # A guess at one page's tags.


def write(file: BinaryIO, frames: Iterator[Picture], extent: Extent) -> None:
    first = next(frames)
    order = first.page.order or exif.parse(first.metadata.exif)[0].order
    size = extent.stored_bytes or first.samples().nbytes * extent.frames
    is_large = size + extent.frames * _PAGE_BYTES > LARGEST_CLASSIC
    is_imagej = first.page.imagej is not None
    pages = _Pages(file, Dialect(order, big=is_large and not is_imagej))
    frames = chain([first], frames)
    del first
    if is_imagej:
        _write_for_imagej(pages, frames, one_page=is_large)
        return
    for picture in frames:
        # ImageJ inflates 16-bit colour wrongly in a stack, in planes or with alpha.
        is_deep_colour = picture.pixels.ndim == 3 and picture.pixels.dtype.itemsize == 2
        tags, strips = _encode(pages.dialect, picture, compress=not is_deep_colour)
        pages.add(tags, list(map(len, strips)))
        file.writelines(strips)


class _Pages:
    """The chain of directories."""

    def __init__(self, file: BinaryIO, dialect: Dialect) -> None:
        self.file, self.dialect = file, dialect
        self._link = dialect.offset.size
        file.write(dialect.header())

    def add(self, tags: list[Tag], lengths: list[int], start: int | None = None) -> None:
        """Append a directory. Without a `start`, its strips must be written straight after it."""
        file, dialect = self.file, self.dialect
        file.write(bytes(file.tell() % 2))
        offset, kind = file.tell(), LONG8 if dialect.big else LONG

        def encode(first: int) -> bytes:
            starts = accumulate(lengths[:-1], initial=first)
            strips = [dialect.tag(273, kind, *starts), dialect.tag(279, kind, *lengths)]
            return dialect.encode(tags + strips, offset)

        if start is None:
            start = offset + len(encode(0))
            start += -start % 16  # For those who map the pixels into memory.
            file.write(encode(start).ljust(start - offset, b"\0"))
        else:
            file.write(encode(start))
        file.seek(self._link)
        file.write(dialect.offset.pack(offset))
        file.seek(0, os.SEEK_END)
        self._link = offset + dialect.link_position(len(tags) + 2)


def _write_for_imagej(pages: _Pages, frames: Iterator[Picture], one_page: bool) -> None:
    """ImageJ wants all pixels uncompressed in one run, and beyond 4 GB no further pages."""
    later = []
    for index, picture in enumerate(frames):
        tags, strips = _encode(pages.dialect, picture, compress=False)
        if index == 0:
            pages.add(tags, list(map(len, strips)))
        elif not one_page:
            later.append((tags, list(map(len, strips)), pages.file.tell()))
        pages.file.writelines(strips)
    for page in later:
        pages.add(*page)


def _encode(dialect: Dialect, picture: Picture, compress: bool) -> tuple[list[Tag], list[bytes]]:
    samples, page = np.atleast_3d(picture.samples()), picture.page
    height, width, channels = samples.shape
    is_planar = page.planar and channels > 1
    planes = np.moveaxis(samples, 2, 0)[..., None] if is_planar else samples[None]
    rows = min(height, max(1, _STRIP_BYTES // planes[0, 0].nbytes)) if compress else height
    strips = []
    for strip in (plane[top : top + rows] for plane in planes for top in range(0, height, rows)):
        # No predictor, though it would save space: ImageJ ignores it and shows wrong pixels.
        data = _bytes_of(strip, dialect)
        strips.append(bytes(imagecodecs.deflate_encode(data)) if compress else data)
    extras = [0] * len(picture.extra)
    if picture.alpha is not None:
        extras.insert(page.alpha_after, 2)
    grey = 3 if page.lookup is not None else 0 if page.inverted else 1
    shorts = {
        258: [8 * samples.itemsize] * channels,
        259: [8 if compress else 1],
        262: [2 if picture.pixels.ndim == 3 else grey],
        277: [channels],
        284: [2 if is_planar else 1],
        tiff_tags.COLOUR_MAP: [] if page.lookup is None else page.lookup.T.ravel().tolist(),
        338: extras,
        339: [_SAMPLE_FORMATS[samples.dtype.kind]] * channels,
    }
    tags = [dialect.tag(code, LONG, n) for code, n in ((256, width), (257, height), (278, rows))]
    tags += [dialect.tag(code, SHORT, *numbers) for code, numbers in shorts.items() if numbers]
    return tags + _metadata_tags(dialect, picture, channels, is_planar), strips


def _bytes_of(values: Image, dialect: Dialect) -> bytes:
    return values.astype(dialect.order + values.dtype.char, copy=False).tobytes()


def _metadata_tags(dialect: Dialect, picture: Picture, channels: int, is_planar: bool) -> list[Tag]:
    metadata = picture.metadata
    tags: list[Tag] = [block.content for block in metadata.blocks]
    is_described = any(tag.code == tiff_tags.DESCRIPTION for tag in tags)
    if not is_described and (description := _bare_description(picture, channels, is_planar)):
        tags.append(text_tag(tiff_tags.DESCRIPTION, description))
    ours = {*tiff_tags.OF_THE_ENCODING, *exif.RESOLUTION_TAGS, tiff_tags.XMP, tiff_tags.PROFILE}
    of_exif = [tag for tag in exif.parse(metadata.exif)[1] if tag.code not in ours]
    # Of two descriptions, OME's and ImageJ's must be the first; tifffile's JSON may be the second.
    is_json = any(tag.code == tiff_tags.DESCRIPTION and tag.data[:1] == b"{" for tag in tags)
    tags = of_exif + tags if is_json else tags + of_exif
    if given := metadata.resolution or (not is_described and metadata.pixel_size):
        tags += exif.resolution_tags(dialect, given)
    else:  # Baseline TIFF requires these tags.
        x, y, unit = exif.RESOLUTION_TAGS
        tags += [
            *(dialect.tag(code, RATIONAL, 1, 1) for code in (x, y)),
            dialect.tag(unit, SHORT, 1),
        ]
    tags += [Tag(tiff_tags.XMP, BYTE, metadata.xmp)] if metadata.xmp else []
    return tags + ([Tag(tiff_tags.PROFILE, UNDEFINED, picture.profile)] if picture.profile else [])


def _bare_description(picture: Picture, channels: int, is_planar: bool) -> bytes | None:
    """Return the axes alone, for a stack whose own description is gone."""
    if picture.page.imagej or not (axes := picture.page.axes):
        return picture.page.imagej
    sides = dict(zip("YX", picture.pixels.shape, strict=False))
    if channels > 1:
        sides = {"S": channels} | sides if is_planar else sides | {"S": channels}
    names = {} if axes.names is None else {"axes": axes.names + "".join(sides)}
    return json.dumps({"shape": [*axes.shape, *sides.values()]} | names).encode()
