"""Noisy images on the further seeds, which the jobs of one run share through scratch files.

Drawing the noise takes longer than most filters do, and every filter needs the same draws.
"""

from contextlib import suppress
from dataclasses import asdict
from pathlib import Path
from zlib import crc32

import numpy as np

from denoisebench.core.arrays import Image
from denoisebench.core.atomic import replacing
from denoisebench.core.fingerprint import digest
from denoisebench.experiment.conditions import Noise, Protocol
from denoisebench.experiment.corruption import corrupt

# These bound the scratch folder to about a gigabyte.
_MOST_FILES, _LARGEST_IMAGE = 600, 2**21


def draw(
    clean: Image, name: str, noise: Noise, protocol: Protocol, repeat: int, scratch: str | None
) -> Image:
    """What `corrupt` gives, whether or not the folder can be used."""
    if scratch is None or not protocol.clip or clean.nbytes > _LARGEST_IMAGE:
        return corrupt(clean, name, noise, protocol, repeat).image
    key = digest(crc32(clean.tobytes()), clean.shape, name, asdict(noise), asdict(protocol), repeat)
    file = Path(scratch, f"{key}.npy")
    with suppress(OSError, ValueError, EOFError):
        return np.load(file)
    noisy = corrupt(clean, name, noise, protocol, repeat).image
    with suppress(OSError):
        if sum(1 for _ in file.parent.iterdir()) < _MOST_FILES:
            with replacing(file) as partial, partial.open("wb") as stream:
                np.save(stream, noisy)
    return noisy
