"""A folder of results that were made elsewhere, as a filter.

Each file's name ends in a hash of the noisy pixels that it was made from. So the folder is a
function of the noisy image like any filter, and a result of other noise is never taken for it.
"""

import hashlib
from pathlib import Path

import numpy as np

from denoisebench.core.arrays import Image, check_image
from denoisebench.images.folders import find_images
from denoisebench.plugins.contract import PluginError
from denoisebench.plugins.declaration import Filter
from denoisebench.plugins.watching import depend_on


def short_hash(noisy: Image) -> str:
    return hashlib.sha256(np.ascontiguousarray(noisy).data).hexdigest()[:10]


def read_result(file: Path, noisy: Image) -> Image:
    from denoisebench.images.reading import read_image

    result = check_image(read_image(file), str(file))
    if result.shape != noisy.shape:
        raise PluginError(f"{file} is {_size(result)}, but must be {_size(noisy)} like its input")
    return result


def folder_filter(folder: Path) -> Filter:
    depend_on(folder)
    files = {name.rpartition("_")[2]: file for name, file in find_images(folder).images.items()}

    def look_up(noisy: Image) -> Image:
        if (ending := short_hash(noisy)) not in files:
            raise PluginError(f"{folder}: no file's name ends in {ending}; export the images again")
        return read_result(files[ending], noisy)

    name = folder.name
    return Filter(name, look_up, look_up, {}, {}, {}, name, str(folder), "user", None)


def _size(image: Image) -> str:
    return f"{image.shape[1]}x{image.shape[0]} {'colour' if image.ndim == 3 else 'grey'}"
