"""Finding the images in a folder or glob. The Snakefile imports this: no NumPy, no Pillow."""

import glob
import os
import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

from denoisebench.core.errors import InputError
from denoisebench.images.formats import ARRAYS, BY_SUFFIX, FORMAT_NAMES


@dataclass(frozen=True)
class Listing:
    images: dict[str, Path]
    """Files by image name, in order of name."""
    skipped: list[str]
    """A note on each stray file."""


def find_images(source: str | Path) -> Listing:
    """Name the images of a folder, a glob or one file.

    If two folders hold files of one name, the folder is part of every name.
    """
    files, skipped = find_image_files(source)
    root = root_of(source) if names_repeat(files) else None
    images: dict[str, Path] = {}
    for file in files:
        name = image_name(file, root)
        # Renaming one of the two would change its seed, and so its results.
        if name in images:
            raise InputError(
                f"{images[name]} and {file} would both be the image {name!r}; "
                "rename one, or choose with a pattern such as '*.png'"
            )
        images[name] = file
    return Listing(dict(sorted(images.items())), skipped)


def image_name(path: Path, root: Path | None = None) -> str:
    """Return a file's stem, after its folders below `root` if that is given.

    It is in lower case, and composed, since macOS stores accents apart.
    """
    folders = path.parent.relative_to(root).parts if root else ()
    return unicodedata.normalize("NFC", "/".join([*folders, path.stem]).lower())


def is_array(file: Path) -> bool:
    return file.suffix.lower() in ARRAYS.suffixes


def names_repeat(files: list[Path]) -> bool:
    """Whether files in different folders have the same stem."""
    return len({(file.parent, image_name(file)) for file in files}) > len({*map(image_name, files)})


def root_of(source: str | Path) -> Path:
    """Return the folder itself, or the one in which a glob starts."""
    path = expand_home(source)
    # Folders that exist are taken literally, so brackets in their names are harmless.
    return next((folder for folder in (path, *path.parents) if folder.is_dir()), Path())


def find_image_files(source: str | Path) -> tuple[list[Path], list[str]]:
    """Return the image files, which may share a stem, and a note on each stray file.

    A folder without images of its own stands for those of all its subfolders.
    """
    path = expand_home(source)
    if path.is_file():
        return [path], []
    reasons = _reasons_to_skip(path.iterdir() if path.is_dir() else _matches(path))
    if path.is_dir() and all(reasons.values()):
        reasons = _reasons_to_skip(_matches(path / "**" / "*")) or reasons
    files = [entry for entry, reason in reasons.items() if not reason]
    searched = {folder for file in files for folder in file.parents}
    skipped = [f"skipped {e}: {why}" for e, why in reasons.items() if why and e not in searched]
    if not files:
        strays = f" ({len(skipped)} other entries, such as: {skipped[0]})" if skipped else ""
        raise InputError(f"{source}: no images there{strays}; give {FORMAT_NAMES} files")
    return files, skipped


def expand_home(path: str | Path) -> Path:
    """Expand a leading `~`, which a config file or a quoted argument still has."""
    # Path.expanduser would raise for a name such as "~draft.png".
    return Path(path if Path(path).exists() else os.path.expanduser(path))  # noqa: PTH111


def _matches(pattern: Path) -> list[Path]:
    root = root_of(pattern)
    rest = str(pattern.relative_to(root))
    if glob.escape(rest) == rest:
        raise InputError(f"{pattern}: no such file or folder; check the path")
    return [root / match for match in glob.glob(rest, root_dir=root, recursive=True)]  # noqa: PTH207


def _reasons_to_skip(entries: Iterable[Path]) -> dict[Path, str | None]:
    """Return a reason for each stray entry. Beside pictures, an array may well be other data."""
    reasons = {entry: _reason_to_skip(entry) for entry in sorted(entries)}
    files = [entry for entry, reason in reasons.items() if not reason]
    arrays = {file for file in files if is_array(file)}
    if pictures := {(file.parent, image_name(file)) for file in files if file not in arrays}:
        for file in arrays:
            is_twin = (file.parent, image_name(file)) in pictures
            reasons[file] = "a picture has the same name" if is_twin else _fault_of(file)
    return reasons


def _fault_of(file: Path) -> str | None:
    from denoisebench.images.reading import open_image

    try:
        with open_image(file):
            return None
    except InputError as error:
        return str(error).removeprefix(f"{file}: ")


def _reason_to_skip(entry: Path) -> str | None:
    if entry.name.startswith("."):
        return "hidden"
    if entry.is_dir():
        return "a subfolder"
    if entry.suffix.lower() not in BY_SUFFIX:
        return f"not named as a {FORMAT_NAMES} file"
    if not entry.is_file():
        return "a broken link or special file"
    return None
