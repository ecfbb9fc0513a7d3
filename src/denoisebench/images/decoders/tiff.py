"""TIFF: one picture, several pages, or a stack. Frames come in the order of the file."""

import math
import re
import struct
from collections.abc import Iterator
from dataclasses import replace
from typing import Any, BinaryIO, NamedTuple

import tifffile

from denoisebench.images.containers import exif, tiff_tags
from denoisebench.images.containers.directories import Dialect, Tag, text_tag
from denoisebench.images.decoders import EXPORT, Header, UnsupportedError, check_size, quiet
from denoisebench.images.decoders.tiff_layouts import (
    StackLayout,
    layout_of,
    planes_of,
    vendor_layout,
)
from denoisebench.images.decoders.tiff_metadata import read_metadata
from denoisebench.images.decoders.tiff_pixels import check_complete, check_page, interpret, planes
from denoisebench.images.formats import TIFF
from denoisebench.images.metadata import NO_UNIT, Block, resolution_per_metre
from denoisebench.images.picture import Picture

_PADDING = 16


class _Part(NamedTuple):
    """A page of the file, and how many frames it holds."""

    page: int
    frames: int


@quiet("tifffile")
def inspect(file: BinaryIO) -> Header:
    dialect = Dialect.of(file.read(4))
    count, is_whole = _count_pages(file, dialect)
    if not count:
        raise ValueError("no image directory")
    tiff = _open(file, is_scanimage=False)  # Its pages would be guessed from the file's size.
    parts, notes = [], []
    # OME's description numbers the pages, so thumbnails that it lists must stay.
    keeps_all = len(re.findall(r"<(?:\w+:)?Pixels\s", tiff.pages[0].description)) > 1
    if tiff.pages[0].is_micromanager:
        notes.append("dropped: Micro-Manager's summary and index, which lie outside the tags")
    frames = pixels = stored_bytes = 0
    for index in range(count):
        page = tiff.pages[index]
        key = page.keyframe
        if key.subifds:
            notes.append("dropped: the pyramid or further pictures below its pages")
        if (key.is_reduced or key.is_mask) and not keeps_all:
            notes.append(f"dropped: its {'mask' if key.is_mask else 'thumbnail or pyramid'}")
            continue
        check_size(key.imagelength, key.imagewidth)
        check_page(key)
        held = _frames_in(page, tiff, count - index)
        parts.append(_Part(index, held))
        frames += held
        pixels += held * key.imagelength * key.imagewidth
        grows = 3 * 2 if key.photometric == tifffile.PHOTOMETRIC.PALETTE else 1
        stored_bytes += held * key.nbytes // key.imagedepth * grows
        check_size(1, 1, frames, pixels)
        check_complete(page)
        if key.is_imagej and held > 1:  # Any further pages only repeat these frames.
            break
    else:
        if not is_whole:
            raise ValueError(f"it ends after page {count}")
    if not parts:
        raise UnsupportedError(f"shows only a preview, as camera raw files do; {EXPORT}")
    first = tiff.pages[parts[0].page].keyframe
    reader = _Reader(file, dialect, tiff, frames, tuple(dict.fromkeys(notes)))
    return Header(
        first.imagelength,
        first.imagewidth,
        decode=lambda: reader.decode(parts),
        frames=frames,
        orientation=_orientation(first),
        is_deep=first.bitspersample > 8,
        stored_bytes=stored_bytes,
    )


def _open(file: BinaryIO, **options: Any) -> Any:
    file.seek(0)
    return tifffile.TiffFile(file, **options)


def _count_pages(file: BinaryIO, dialect: Dialect) -> tuple[int, bool]:
    """Count the pages, and say whether their chain ends well. tifffile stops at a break."""
    seen: set[int] = set()
    try:
        offset = dialect.first(file)
        while offset and offset not in seen:
            following = dialect.link(file, dialect.entries(file, offset).stop)
            seen.add(offset)
            check_size(1, 1, len(seen))
            offset = following
    except (struct.error, OSError, OverflowError, ValueError):
        return len(seen), False
    return len(seen), True


def _frames_in(page: Any, tiff: Any, pages_left: int) -> int:
    """Large stacks have one page, and the other frames straight after its pixels."""
    key = page.keyframe
    layouts = (layout_of(text.encode(), key.size) for text in (key.description, key.description1))
    layout = next((each for each in layouts if each and each.packed), None)
    held, is_certain = planes_of(key), True
    lacks_pages = layout is not None and page.index == 0 and layout.frames > pages_left
    if layout and key.imagedepth == 1 and (layout.kind != "ImageJ" or lacks_pages):
        # Editors keep ImageJ's description when they save a part of its stack.
        held, is_certain = layout.frames, layout.kind != "ImageJ"
    if held == key.imagedepth:
        return held
    check_size(key.imagelength, key.imagewidth, held)
    if not key.is_contiguous or key.predictor != 1 or key.fillorder != 1:
        if is_certain:
            raise UnsupportedError(f"is a compressed stack in one page, unsupported; {EXPORT}")
        return 1
    start = page.dataoffsets[0]
    room = (tiff.filehandle.size - start) // key.nbytes
    if not is_certain and pages_left > 1:
        second = tiff.pages[page.index + 1]
        return held if room >= held and second.dataoffsets[0] == start + key.nbytes else 1
    is_followed = tiff.filehandle.size > start + key.nbytes + _PADDING
    if not is_certain and not (is_followed and all(tag.valueoffset < start for tag in key.tags)):
        return 1
    if room < held:
        raise ValueError(f"{room} of {held} frames")
    return held


def _orientation(page: Any) -> int:
    code = page.tags.valueof("Orientation", 1)
    return int(code) if code in range(1, 9) else 1


class _Reader(NamedTuple):
    file: BinaryIO
    dialect: Dialect
    tiff: Any
    frames: int
    notes: tuple[str, ...]

    def decode(self, parts: list[_Part]) -> Iterator[Picture]:
        measured, axes, size = False, None, None
        for part in parts:
            with quiet("tifffile"):
                page = self.tiff.pages[part.page]
            key = page.keyframe
            skip = tiff_tags.OF_THE_ENCODING
            if key.photometric == tifffile.PHOTOMETRIC.MINISBLACK:  # ImageJ's, for deep grey.
                skip -= {tiff_tags.COLOUR_MAP}
            layouts, tags = _part_layouts(self.dialect.read(self.file, page.offset, skip), key)
            measured = measured or key.is_lsm or any(each.kind != "shaped" for each in layouts)
            is_first = part == parts[0]
            is_vendors = key.imagedepth > 1 or any(code in key.tags for code in tiff_tags.UNCOPIED)
            if is_first and is_vendors and not layouts:
                with quiet("tifffile"):
                    axes, size = vendor_layout(_open(self.file), self.frames)
            metadata = read_metadata(self.dialect, tags)
            metadata = replace(metadata, resolution=size or metadata.resolution)
            for number, samples in enumerate(planes(page, part.frames)):
                picture = interpret(key, samples, measured, self.frames > 1).noting(*self.notes)
                picture = replace(picture, metadata=metadata, orientation=_orientation(key))
                if number == 0:
                    page_axes = axes if is_first and self.frames > 1 else None
                    picture = replace(picture, page=replace(picture.page, axes=page_axes))
                    picture = self._laid_out(picture, layouts, key, is_first)
                    metadata = replace(picture.metadata, exif=None, xmp=None, blocks=())
                yield picture

    def _laid_out(
        self, picture: Picture, layouts: list[StackLayout], key: Any, first: bool
    ) -> Picture:
        """Return the picture with the descriptions that still hold, and with its stack's axes."""
        metadata, page = picture.metadata, picture.page
        is_reshaped = picture.orientation in exif.TRANSPOSED or (
            math.prod(picture.pixels.shape[2:]) + len(picture.extra) + (picture.alpha is not None)
            != key.samplesperpixel
        )
        for layout in layouts:
            if layout.kind == "ImageJ" and not first:
                continue
            if layout.kind == "ImageJ" and layout.frames != self.frames and len(layouts) == 1:
                picture = picture.noting(
                    f"its ImageJ description counts {layout.frames} frames but it holds "
                    f"{self.frames}; the description is dropped"
                )
            elif layout.kind == "ImageJ" or not (is_reshaped or key.bitspersample < 8):
                tag = text_tag(tiff_tags.DESCRIPTION, layout.description)
                metadata = replace(
                    metadata, blocks=(*metadata.blocks, Block(layout.name, TIFF, tag))
                )
                page = replace(page, imagej=layout.imagej if len(layouts) == 1 else None)
            elif layout.name:
                picture = picture.noting(f"its {layout.name} no longer fits, and is dropped")
            axes = layout.axes
            if axes and (layout.kind == "shaped" or math.prod(axes.shape) == self.frames):
                page = replace(page, axes=axes)
            size, given = layout.pixel_size, metadata.resolution
            if layout.metres and given and given.unit == NO_UNIT:
                size = resolution_per_metre(given.x / layout.metres, given.y / layout.metres)
            metadata = replace(metadata, pixel_size=metadata.pixel_size or size)
        return replace(picture, metadata=metadata, page=page)


def _part_layouts(tags: list[Tag], key: Any) -> tuple[list[StackLayout], list[Tag]]:
    layouts, others = [], []
    for tag in tags:
        is_description = tag.code == tiff_tags.DESCRIPTION
        if layout := is_description and layout_of(tag.data, key.size // key.imagedepth):
            layouts.append(layout)
        else:
            others.append(tag)
    return layouts, others
