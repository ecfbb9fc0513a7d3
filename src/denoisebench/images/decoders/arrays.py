"""NumPy's and MATLAB's files. An array does not name its axes, so they are told by their sizes."""

import math
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from typing import IO, Any, BinaryIO, NamedTuple
from zipfile import ZipFile

import numpy as np
from numpy.lib import format as npy

from denoisebench.core.arrays import Image
from denoisebench.core.limits import MAX_PIXELS
from denoisebench.images.decoders import Header, UnsupportedError
from denoisebench.images.decoders.colour import from_samples
from denoisebench.images.picture import Picture

_INTEGERS = {f"{sign}int{bits}" for sign in ("", "u") for bits in (8, 16, 32, 64)}
_NUMBERS = {"bool", "logical", "float16", "float32", "float64", "single", "double", *_INTEGERS}
_MOST_VALUES = 4 * MAX_PIXELS  # An array is read whole, unlike a TIFF stack.
_MOST_LISTED = 12
# By the number of axes longer than 1, the likeliest first. N counts frames, C channels, and
# S scenes of N frames each, as in SIDD's blocks.
_AXES = {
    2: ["HW"],
    3: ["HWC", "CHW", "NHW", "HWN"],
    4: ["NHWC", "NCHW", "HWCN"],
    5: ["SNHWC", "SNCHW"],
}


class _Variable(NamedTuple):
    name: str
    shape: tuple[int, ...]
    kind: str
    load: Callable[[], Any]


def inspect(file: BinaryIO) -> Header:
    start = file.read(128)
    file.seek(0)
    is_matlab = start.startswith(b"MATLAB")
    if is_matlab:
        is_hdf5 = start.endswith((b"\0\2IM", b"\2\0MI"))  # The text before may say 7.0.
        variables = list(_of_hdf5(file) if is_hdf5 else _of_matlab_5(file))
    elif start.startswith(b"PK"):
        archive = ZipFile(file)
        names = (name for name in archive.namelist() if name.endswith(".npy"))
        variables = [_of_npy(name[:-4], archive.open(name)) for name in names]
    else:
        variables = [_of_npy("an array", file)]
    images = [each for each in variables if each.kind in _NUMBERS and _layouts(each.shape)]
    if len(images) != 1:
        listed = [f"{v.name} ({'x'.join(map(str, v.shape)) or 1} {v.kind})" for v in variables]
        listed[_MOST_LISTED:] = ["more"] * (len(listed) > _MOST_LISTED)
        pickles = "; pickles are never loaded" * any(v.kind == "object" for v in variables)
        raise UnsupportedError(
            f"holds {len(images) or 'no'} images; it has {', '.join(listed) or 'nothing'}"
            f"{pickles}; save one array of numbers in it, such as (H, W) or (H, W, 3)"
        )
    [image] = images
    if math.prod(image.shape) > _MOST_VALUES:
        raise UnsupportedError(f"is above the limit of {_MOST_VALUES:,} values; split it")
    first, *others = (_header(image, axes) for axes in _layouts(image.shape, is_matlab))
    return replace(first, others=tuple(others))


def picture_of(array: Image) -> Picture:
    """Return the one image that an array in memory holds."""
    is_plain = array.ndim >= 2 and array.shape[2:] in ((), (3,))  # even a single row
    if is_plain and array.size and array.dtype.name in _NUMBERS:
        return Picture(_as_pixels(array))
    orders = [axes for axes in _layouts(array.shape) if "N" not in axes]
    if not orders or array.dtype.name not in _NUMBERS:
        raise UnsupportedError(
            f"has shape {array.shape} and dtype {array.dtype}; give numbers, as (H, W) for grey "
            "or (H, W, 3) for colour"
        )
    return next(_header(_Variable("", array.shape, "", lambda: array), orders[0]).decode())


def _layouts(shape: tuple[int, ...], frames_last: bool = False) -> list[str]:
    """Return the orders of axes that an image or a stack of this shape may have."""
    sizes = [size for size in shape if size != 1]
    orders = _AXES.get(len(sizes), []) if all(sizes) else []
    fitting = [axes for axes in orders if "C" not in axes or sizes[axes.index("C")] in (3, 4)]
    if orders and sizes[2:] == [2] and "CHW" not in fitting:  # grey with alpha
        fitting.insert(0, "HWC")
    if len(sizes) == 3 and sizes[0] == 4:  # Four frames are more usual than alpha first.
        fitting.sort(key=lambda axes: axes == "CHW")
    return sorted(fitting, key=lambda axes: frames_last and axes[0] == "N")


def _header(variable: _Variable, axes: str) -> Header:
    sizes = dict(zip(axes, (size for size in variable.shape if size != 1), strict=True))
    counts = [sizes[axis] for axis in "SN" if axis in axes]

    def decode() -> Iterator[Picture]:
        values = _as_pixels(np.squeeze(variable.load()))
        values = values.transpose([axes.index(axis) for axis in "SNHWC" if axis in axes])
        return (from_samples(values[index]) for index in np.ndindex(*counts))

    is_deep = variable.kind not in ("uint8", "bool", "logical")
    return Header(sizes["H"], sizes["W"], decode, math.prod(counts), is_deep=is_deep)


def _as_pixels(values: Image) -> Image:
    """Return the values in a dtype that a TIFF might have."""
    if values.dtype.kind == "c":
        raise UnsupportedError("holds complex numbers; save their real part or their magnitude")
    if values.dtype == bool:
        return values * np.uint8(255)
    wider = {"float16": "float32", "int64": "float64", "uint64": "float64"}
    return values.astype(wider.get(values.dtype.name, values.dtype.name), copy=False)


def _of_npy(name: str, stream: IO[bytes]) -> _Variable:
    is_first_version = npy.read_magic(stream) == (1, 0)
    read_header = npy.read_array_header_1_0 if is_first_version else npy.read_array_header_2_0
    shape, _, dtype = read_header(stream)

    def load() -> Image:
        stream.seek(0)
        return npy.read_array(stream, allow_pickle=False)

    return _Variable(name, shape, dtype.name, load)


def _of_matlab_5(file: BinaryIO) -> Iterator[_Variable]:
    from scipy.io import loadmat, whosmat

    def load(name: str, kind: str) -> Image:
        values = loadmat(file, variable_names=[name])[name]
        # MATLAB stores whole doubles as small integers, which would have a white of their own.
        dtype = bool if kind == "logical" else kind
        return values if values.dtype.kind == "c" else values.astype(dtype, copy=False)

    for name, shape, kind in whosmat(file):
        yield _Variable(name, shape, kind, partial(load, name, kind))


def _of_hdf5(file: BinaryIO) -> Iterator[_Variable]:
    """MATLAB 7.3, which stores the axes in reverse. Links to other files are not followed."""
    import h5py

    def load(item: Any, kind: str) -> Image:
        return item[()].T.astype(bool if kind == "logical" else item.dtype, copy=False)

    root = h5py.File(file, "r")
    for name in root:
        if name.startswith("#") or not isinstance(root.get(name, getlink=True), h5py.HardLink):
            continue
        item = root[name]
        kind = item.attrs.get("MATLAB_class", b"")
        kind = kind.decode() if isinstance(kind, bytes) else str(kind)
        if not isinstance(item, h5py.Dataset) or item.external or item.is_virtual:
            yield _Variable(name, (), "struct or link", list)
        else:
            kind = "complex" if item.dtype.names else kind or item.dtype.name
            yield _Variable(name, item.shape[::-1], kind, partial(load, item, kind))
