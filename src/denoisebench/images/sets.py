"""The named image sets: `paper`, `bundled`, and a user's own."""

import os
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass
from importlib.util import find_spec
from pathlib import Path

from denoisebench.core.caches import cache_folder
from denoisebench.core.errors import InputError
from denoisebench.images import originals
from denoisebench.images.folders import expand_home, find_image_files, find_images, image_name
from denoisebench.images.originals import ORIGINALS

MAIN_ROLES = ("lena", "goldhill", "peppers")
_STAND_INS = {
    "lena": "astronaut.png",
    "goldhill": "chelsea.png",
    "peppers": "coffee.png",
    "barbara": "camera.png",
}
_HOW_TO_SUPPLY = (
    "To use the originals, put lena, peppers, goldhill and barbara (any common format) in a "
    "folder and name it in DENOISEBENCH_IMAGES or in the config's paper_folder."
)


@dataclass(frozen=True)
class ImageSet:
    kind: str
    """`paper`, `bundled` or `own`."""
    files: dict[str, Path]
    main: tuple[str, ...]
    """The images of the main tables."""
    roles: dict[str, str]
    """Which image takes the place of each of the papers' images."""
    other_versions: tuple[str, ...] = ()
    notices: tuple[str, ...] = ()


def bundled_file(name: str) -> Path:
    """A photograph inside scikit-image, found without importing it."""
    spec = find_spec("skimage")
    assert spec is not None and spec.origin is not None
    return Path(spec.origin).parent / "data" / name


def bundled_set(notices: Iterable[str] = ()) -> ImageSet:
    roles = {role: Path(file).stem for role, file in _STAND_INS.items()}
    files = {roles[role]: bundled_file(file) for role, file in _STAND_INS.items()}
    main = tuple(roles[role] for role in MAIN_ROLES)
    return ImageSet("bundled", files, main, roles, notices=tuple(notices))


def own_set(source: str) -> ImageSet:
    from denoisebench.images.reading import probe_image

    listing = find_images(source)
    for path in listing.images.values():
        probe_image(path)
    names = tuple(listing.images)
    roles = {role: names[index % len(names)] for index, role in enumerate(_STAND_INS)}
    return ImageSet("own", listing.images, names, roles, notices=tuple(listing.skipped))


def paper_set(folder: str | None, may_download: bool = True) -> ImageSet:
    """From the user's folder, else the cache, else a download; failing that, the bundled set."""
    folder = folder or os.environ.get("DENOISEBENCH_IMAGES")
    found, notices = _search(folder) if folder else ({}, [])
    others = tuple(name for name, path in found.items() if not originals.is_original(name, path))
    cache = cache_folder() / "images"
    missing = [
        name for name in ORIGINALS if name not in found and not originals.cached(name, cache)
    ]
    if missing:
        if not may_download or os.environ.get("DENOISEBENCH_OFFLINE", "") not in ("", "0", "false"):
            why = f"{', '.join(missing)}: not at hand, and downloading is switched off"
        else:
            failures = originals.download(missing, cache)
            why = "; ".join(
                f"{name}: download failed ({cause})" for name, cause in failures.items()
            )
        if why:
            fallback = (
                f"The papers' images are not available ({why}). Using the bundled stand-in "
                "photographs instead; their results are not compared with published values."
            )
            return bundled_set([*notices, fallback, _HOW_TO_SUPPLY])
    files = {name: found.get(name, cache / each.file_name) for name, each in ORIGINALS.items()}
    notices += [f"{files[name]} is not the usual {name}; the outputs flag it." for name in others]
    roles = {name: name for name in ORIGINALS}
    return ImageSet("paper", files, MAIN_ROLES, roles, others, tuple(notices))


def _search(folder: str) -> tuple[dict[str, Path], list[str]]:
    """Look by name, preferring the usual version; then by content, for those still missing."""
    try:
        files, _ = find_image_files(expand_home(folder))
    except InputError as error:
        return {}, [str(error)]
    found, notices = {}, []
    for name, original in ORIGINALS.items():
        named = [file for file in files if image_name(file) in (name, *original.other_names)]
        if file := _usual_among(name, named or files) or next(iter(named), None):
            found[name] = file
        else:
            notices.append(f"{folder} holds no {name}.")
    return found, notices


def _usual_among(name: str, files: list[Path]) -> Path | None:
    for file in files:
        with suppress(InputError):
            # Uncompressed, the largest original is 1.2 MB; this spares decoding photographs.
            if file.stat().st_size < 2_000_000 and originals.is_original(name, file):
                return file
    return None
