"""How microscopes and their programs arrange many frames in a TIFF, and say so."""

import json
import math
import os
import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from html import escape, unescape
from itertools import accumulate
from operator import mul
from typing import Any

from denoisebench.images.metadata import Metadata, Resolution, resolution_per_metre
from denoisebench.images.picture import Axes

_IMAGEJ_AXES = {"frames": "T", "slices": "Z", "channels": "C"}
_IMAGEJ_STRUCTURE = ("ImageJ", "images", "hyperstack", "mode", *_IMAGEJ_AXES)
_METRES = {"nm": 1e-9, "um": 1e-6, "mm": 1e-3, "cm": 1e-2, "m": 1.0, "inch": 0.0254}
_MICRONS = ("micron", "microns", "\\u00B5m", "\N{MICRO SIGN}m", "\N{GREEK SMALL LETTER MU}m")
_METRES |= dict.fromkeys(_MICRONS, 1e-6)
_METAMORPH_PLANES = 33629
_OME = "OME description"


@dataclass(frozen=True)
class StackLayout:
    """What a page's description says of the frames that start at it."""

    kind: str
    description: bytes
    name: str
    """For the warning when the description is lost."""
    axes: Axes | None = None
    frames: int = 1
    packed: bool = False
    """All these frames may follow this page's pixels, without pages of their own."""
    imagej: bytes | None = None
    metres: float | None = None
    """The unit of the resolution tags."""
    pixel_size: Resolution | None = None


def layout_of(description: bytes, page_values: int) -> StackLayout | None:
    """Return the stack that a page's description lays out; None if that is plain text."""
    description = description.rstrip(b"\0")
    with suppress(ValueError, KeyError, TypeError, OverflowError, ZeroDivisionError):
        if description.startswith((b"ImageJ=", b"SCIFIO=")):
            return _imagej(description)
        if description.startswith(b"{") and b'"shape"' in description:
            return _shaped(description, page_values)
    if re.search(rb"OME>\s*$", description[-20:]):
        return _ome(description)
    return None


def planes_of(page: Any) -> int:
    """Return the frames that a page holds by its own tags: a volume's, or MetaMorph's."""
    tag = page.tags.get(_METAMORPH_PLANES)
    return int(max(1, tag.count) if tag else page.imagedepth)


def vendor_layout(tiff: Any, frames: int) -> tuple[Axes | None, Resolution | None]:
    """The axes and pixel size from tags that cannot be copied, as far as tifffile knows them."""
    axes = size = None
    with suppress(Exception):  # Makers' tags vary without end, and the pixels do not need them.
        series = tiff.series[0]
        axes = leading_axes(series.shape, series.axes, frames)
        if tiff.is_lsm:
            size = _of_size(*(tiff.lsm_metadata[f"VoxelSize{axis}"] for axis in "XY"))
        elif tiff.is_stk:
            unit = _METRES[tiff.stk_metadata["CalibrationUnits"]]
            size = _of_size(*(tiff.stk_metadata[f"{axis}Calibration"] * unit for axis in "XY"))
    return axes, size


def leading_axes(shape: tuple[int, ...], names: str | None, frames: int) -> Axes | None:
    """Return the axes that run over the frames, without those of a frame itself."""
    sizes = list(accumulate(shape, mul, initial=1))
    if frames not in sizes:
        return None
    count = sizes.index(frames)
    return Axes(tuple(shape[:count]), names[:count] if isinstance(names, str) else None)


def renamed(metadata: Metadata, old: str, new: str) -> Metadata:
    """OME's description names the file that holds each frame."""
    before, after = (f'FileName="{escape(name)}"'.replace("&#x27;", "'") for name in (old, new))
    blocks = []
    for block in metadata.blocks:
        if block.name == _OME:
            text = block.content.data.replace(os.fsencode(before), os.fsencode(after))
            block = block._replace(content=block.content._replace(data=text))
        blocks.append(block)
    return replace(metadata, blocks=tuple(blocks))


def _imagej(description: bytes) -> StackLayout:
    try:
        text = description.decode()
    except UnicodeDecodeError:
        text = description.decode("latin-1")
    values = dict(line.partition("=")[::2] for line in text.splitlines())
    frames = int(values.get("images", 0)) or math.prod(int(values.get(k, 1)) for k in _IMAGEJ_AXES)
    bare = {"ImageJ": "1.11a"} | {key: values[key] for key in _IMAGEJ_STRUCTURE if key in values}
    return StackLayout(
        "ImageJ",
        description,
        "ImageJ description",
        frames=frames,
        packed=True,
        imagej="".join(f"{key}={value}\n" for key, value in bare.items()).encode(),
        metres=_METRES.get(values.get("unit", "")),
    )


def _shaped(description: bytes, page_values: int) -> StackLayout:
    """tifffile's own JSON."""
    values = json.loads(description)
    shape = tuple(map(int, values["shape"]))
    frames = max(1, math.prod(shape) // page_values)
    if packed := bool(values.pop("truncated", False)):
        description = json.dumps(values).encode()
    name = "description" if values.keys() - {"shape", "axes"} else ""
    axes = leading_axes(shape, values.get("axes"), frames)
    return StackLayout("shaped", description, name, axes, frames, packed)


def _ome(description: bytes) -> StackLayout:
    images = list(_ome_images(description.decode(errors="replace")))
    axes = size = None
    with suppress(ValueError, KeyError, IndexError, OverflowError, ZeroDivisionError):
        pixels = images[0]
        if len(images) == 1:
            sizes = {axis: int(pixels[f"Size{axis}"]) for axis in pixels["DimensionOrder"][:1:-1]}
            samples = re.search(rb'SamplesPerPixel="(\d+)"', description)
            sizes["C"] //= int(samples[1]) if samples else 1
            sizes = {axis: size for axis, size in sizes.items() if size > 1}
            axes = Axes(tuple(sizes.values()), "".join(sizes))
        size = _of_size(
            *(
                float(pixels[key]) * _METRES[pixels.get(f"{key}Unit", "um")]
                for key in ("PhysicalSizeX", "PhysicalSizeY")
            )
        )
    return StackLayout("OME", description, _OME, axes, pixel_size=size)


def _ome_images(text: str) -> Iterator[dict[str, str]]:
    for attributes in re.findall(r"<(?:\w+:)?Pixels\s([^<>]*)>", text):
        yield {key: unescape(value) for key, value in re.findall(r'(\w+)="([^"]*)"', attributes)}


def _of_size(width: float, height: float) -> Resolution | None:
    """Return the resolution for a pixel's sides in metres."""
    return resolution_per_metre(*(float(f"{1 / side:.12g}") for side in (width, height)))
