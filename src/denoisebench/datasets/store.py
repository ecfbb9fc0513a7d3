"""Where downloaded and bundled images are kept."""

import os
from collections.abc import Container
from pathlib import Path

from denoisebench.core.atomic import replacing
from denoisebench.core.errors import InputError
from denoisebench.core.fingerprint import file_digest
from denoisebench.core.locations import cache_folder


def folders() -> tuple[Path, Path]:
    """The cache; and for when it is full or read-only, a place that the run writes anyway."""
    return cache_folder() / "images", Path(".snakemake", "denoisebench", "images").absolute()


def holds(path: Path, hashes: Container[str]) -> bool:
    try:
        return path.is_file() and file_digest(path) in hashes
    except OSError:
        return False


def find(name: str, hashes: Container[str]) -> Path | None:
    """Return the kept file of this relative path, if it has one of these SHA-256 hashes."""
    return next((folder / name for folder in folders() if holds(folder / name, hashes)), None)


def keep(name: str, content: bytes) -> Path:
    for folder in folders():
        try:
            with replacing(folder / name) as scratch:
                scratch.write_bytes(content)
        except OSError as error:
            cause = error.strerror
        else:
            return folder / name
    raise InputError(
        f"cannot keep {name} in {' or '.join(map(os.fspath, folders()))} ({cause}); "
        "name a writable folder in DENOISEBENCH_CACHE"
    )
