"""The image sets of a run: the papers', the bundled, a public one, or a user's own."""

import os
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass, field, replace
from pathlib import Path

from denoisebench.core.errors import InputError
from denoisebench.datasets import originals
from denoisebench.datasets.bundled import bundled_file
from denoisebench.datasets.downloads import UnavailableError, obtain
from denoisebench.datasets.originals import ORIGINALS
from denoisebench.datasets.pairs import check_sizes, pair_files
from denoisebench.datasets.public import PUBLIC_SETS, public_files, public_hashes
from denoisebench.images.folders import expand_home, find_image_files, find_images, image_name

MAIN_ROLES = ("lena", "goldhill", "peppers")
_STAND_INS = {"lena": "astronaut", "goldhill": "chelsea", "peppers": "coffee", "barbara": "camera"}
_HOW_TO_SUPPLY = (
    "To use the originals, put lena, peppers, goldhill and barbara (any common format) in a "
    "folder and name it in DENOISEBENCH_IMAGES or in the config's paper_folder."
)


@dataclass(frozen=True)
class ImageSet:
    kind: str
    """`paper`, `bundled`, `public` or `own`."""
    files: dict[str, Path]
    """The clean images."""
    main: tuple[str, ...]
    """The images of the main tables."""
    roles: dict[str, str]
    """Which image takes the place of each of the papers' images."""
    other_versions: tuple[str, ...] = ()
    notices: tuple[str, ...] = ()
    noisy: dict[str, Path] = field(default_factory=dict)
    """For a set of real pairs, the noisy twin of each of `files`."""
    name: str = ""
    """For a public set, its key in `PUBLIC_SETS`."""
    deep: tuple[str, ...] = ()
    """The images that have more than 8 bits, or whose noisy twins have."""

    def is_deep_pair(self, name: str) -> bool:
        return bool(self.noisy) and name in self.deep


def image_set(
    images: str,
    noisy: str | None = None,
    paper_folder: str | None = None,
    may_download: bool = True,
    most: int = 0,
) -> ImageSet:
    """Return the set that the config keys of these names ask for. `most` limits a public set."""
    public = images in PUBLIC_SETS and not Path(images).is_dir()
    if noisy and (public or images in ("paper", "bundled")):
        raise InputError(
            f"config key noisy goes with clean images of your own, not with the {images} set; "
            "give their folder as `images`"
        )
    if images == "paper":
        return paper_set(paper_folder, may_download)
    if images == "bundled":
        return bundled_set()
    if public:
        return public_set(images, may_download, most)
    try:
        own = own_set(images)
    except InputError as error:
        names = ", ".join(["paper", "bundled", *PUBLIC_SETS])
        raise InputError(f"config key images ({names}, a folder or a glob): {error}") from None
    if images in PUBLIC_SETS:
        notice = f"The folder {images} is used as your own images, not as the public set."
        own = replace(own, notices=(notice, *own.notices))
    try:
        return _with_noisy(own, noisy) if noisy else own
    except InputError as error:
        raise InputError(f"config key noisy: {error}") from None


def bundled_set(notices: Iterable[str] = ()) -> ImageSet:
    files = {name: bundled_file(name) for name in _STAND_INS.values()}
    main = tuple(_STAND_INS[role] for role in MAIN_ROLES)
    return ImageSet("bundled", files, main, dict(_STAND_INS), notices=tuple(notices))


def own_set(source: str) -> ImageSet:
    from denoisebench.images.reading import is_deep, probe_image

    listing = find_images(source)
    for path in listing.images.values():
        probe_image(path)
    deep = tuple(name for name, path in listing.images.items() if is_deep(path))
    return replace(whole_set("own", listing.images, listing.skipped), deep=deep)


def public_set(name: str, may_download: bool = True, most: int = 0) -> ImageSet:
    """Return one of `PUBLIC_SETS`, or `most` of its scenes. A public set has no stand-ins."""
    source, listed = PUBLIC_SETS[name], sorted(public_hashes(name))
    scene = {file: file.rpartition("_")[0] if source.paired else file for file in listed}
    wanted = spread(dict.fromkeys(scene.values()), most or len(listed))
    only = [file for file in listed if scene[file] in wanted]
    try:
        files = {image_name(file): file for file in public_files(name, may_download, only)}
    except UnavailableError as error:
        raise InputError(
            f"{source.title} is not available ({error}). {source.advice(name, error)}"
        ) from None
    clean, noisy = dict(sorted(files.items())), dict[str, Path]()
    if source.paired:
        means = {name: file for name, file in files.items() if name.endswith("_mean")}
        pairs = pair_files(means, {name: files[name] for name in files if name.endswith("_real")})
        clean, noisy = pairs.clean, pairs.others
    return replace(whole_set("public", clean, [source.notice]), noisy=noisy, name=name)


def paper_set(folder: str | None, may_download: bool = True) -> ImageSet:
    """Take the papers' images from a folder, the cache or a download; else use stand-ins."""
    folder = folder or os.environ.get("DENOISEBENCH_IMAGES")
    found, notices = _search(folder) if folder else ({}, [])
    others = tuple(name for name, path in found.items() if not originals.is_original(name, path))
    wanted = {
        each.file_name: each.downloads for name, each in ORIGINALS.items() if name not in found
    }
    try:
        kept = obtain(wanted, "the papers' images", may_download)
    except UnavailableError as error:
        fallback = (
            f"The papers' images are not available ({error}). Using the bundled stand-in "
            "photographs instead; their results are not compared with published values."
        )
        return bundled_set([*notices, fallback, _HOW_TO_SUPPLY])
    files = {name: found.get(name) or kept[each.file_name] for name, each in ORIGINALS.items()}
    notices += [f"{files[name]} is not the usual {name}; the outputs flag it." for name in others]
    roles = {name: name for name in ORIGINALS}
    return ImageSet("paper", files, MAIN_ROLES, roles, others, tuple(notices))


def spread(names: Iterable[str], most: int) -> list[str]:
    """At most so many, at even steps, since neighbours tend to show the same scene."""
    listed = list(names)
    count = min(most, len(listed))
    return [listed[index * len(listed) // count] for index in range(count)]


def whole_set(kind: str, files: dict[str, Path], notices: Iterable[str]) -> ImageSet:
    """Return a set whose every image is in the main tables."""
    names = tuple(files)
    roles = {role: names[index % len(names)] for index, role in enumerate(_STAND_INS)}
    return ImageSet(kind, files, names, roles, notices=tuple(notices))


def _with_noisy(own: ImageSet, source: str) -> ImageSet:
    from denoisebench.images.reading import is_deep

    listing = find_images(source)
    pairs = pair_files(own.files, listing.images)
    check_sizes(pairs)
    notices = [*own.notices, *listing.skipped, *(f"The files are {note}." for note in pairs.notes)]
    deep = (n for n, file in pairs.clean.items() if is_deep(file) or is_deep(pairs.others[n]))
    return replace(whole_set("own", pairs.clean, notices), noisy=pairs.others, deep=tuple(deep))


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
