"""Clean and noisy images, which the jobs of one run share through scratch files.

Drawing noise or decoding a PNG takes longer than most filters do, and all need the same pixels.
"""

from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

import numpy as np
from imagecodecs import deflate_crc32

from denoisebench.core.arrays import Image
from denoisebench.core.atomic import replacing
from denoisebench.core.fingerprint import digest, file_digest
from denoisebench.experiment.conditions import Noise, Protocol
from denoisebench.experiment.corruption import corrupt
from denoisebench.images.reading import read_image

# These bound the scratch folder to about a gigabyte.
_MOST_FILES, _LARGEST_IMAGE = 700, 2**21


def draw(
    clean: Image, name: str, noise: Noise, protocol: Protocol, repeat: int, scratch: str | None
) -> Image:
    """Return the noisy image that `corrupt` makes."""
    pixels = deflate_crc32(clean.tobytes())  # zlib's takes longer than loading the file
    key = digest(pixels, clean.shape, name, noise, protocol, repeat)
    return _shared(key, lambda: corrupt(clean, name, noise, protocol, repeat).image, scratch)


def decoded(file: str, scratch: str | None) -> Image:
    """Return the pixels that `read_image` reads."""
    return _shared(file_digest(Path(file)), lambda: read_image(file), scratch)


def _shared(key: str, make: Callable[[], Image], scratch: str | None) -> Image:
    """Load the array kept under `key`, or else make it and try to keep it."""
    if scratch is None:
        return make()
    file = Path(scratch, f"{key}.npy")
    with suppress(OSError, ValueError, EOFError):
        return np.load(file)
    image = make()
    with suppress(OSError):
        if image.nbytes <= _LARGEST_IMAGE and sum(1 for _ in file.parent.iterdir()) < _MOST_FILES:
            with replacing(file) as partial, partial.open("wb") as stream:
                np.save(stream, image)
    return image
