"""Finding the images in a folder or glob. The Snakefile imports this: no NumPy, no Pillow."""

import glob
import os
import unicodedata
from dataclasses import dataclass
from pathlib import Path

from denoisebench.core.errors import InputError
from denoisebench.images.formats import BY_SUFFIX, FORMAT_NAMES


@dataclass(frozen=True)
class Listing:
    images: dict[str, Path]
    """Files by image name, in order of name."""
    skipped: list[str]
    """A note on each stray file."""


def find_images(source: str | Path) -> Listing:
    """Name the images of a folder, a glob or one file."""
    files, skipped = find_image_files(source)
    images: dict[str, Path] = {}
    for file in files:
        name = image_name(file)
        # Renaming one of the two would change its seed, and so its results.
        if name in images:
            raise InputError(
                f"{images[name]} and {file} would both be the image {name!r}; "
                "rename one, or choose with a pattern such as '*.png'"
            )
        images[name] = file
    return Listing(dict(sorted(images.items())), skipped)


def image_name(path: Path) -> str:
    """Return a file's stem in lower case, composed, since macOS stores accents apart."""
    return unicodedata.normalize("NFC", path.stem.lower())


def find_image_files(source: str | Path) -> tuple[list[Path], list[str]]:
    """Return the image files, which may share a stem, and a note on each stray file."""
    path = expand_home(source)
    if path.is_file():
        return [path], []
    files, skipped = [], []
    for entry in sorted(path.iterdir() if path.is_dir() else _matches(path)):
        if reason := _reason_to_skip(entry):
            skipped.append(f"skipped {entry}: {reason}")
        else:
            files.append(entry)
    if not files:
        strays = f" ({len(skipped)} other entries, such as: {skipped[0]})" if skipped else ""
        raise InputError(f"{source}: no images there{strays}; give {FORMAT_NAMES} files")
    return files, skipped


def expand_home(path: str | Path) -> Path:
    """Expand a leading `~`, which a config file or a quoted argument still has."""
    # Path.expanduser would raise for a name such as "~draft.png".
    return Path(path if Path(path).exists() else os.path.expanduser(path))  # noqa: PTH111


def _matches(pattern: Path) -> list[Path]:
    # Folders that exist are taken literally, so brackets in their names are harmless.
    root = next((parent for parent in pattern.parents if parent.is_dir()), Path())
    rest = str(pattern.relative_to(root))
    if glob.escape(rest) == rest:
        raise InputError(f"{pattern}: no such file or folder; check the path")
    return [root / match for match in glob.glob(rest, root_dir=root, recursive=True)]  # noqa: PTH207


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
