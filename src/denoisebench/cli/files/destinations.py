"""Where `denoisebench denoise` writes each file, and what it must not overwrite."""

import os
from pathlib import Path

from denoisebench.core.errors import InputError
from denoisebench.images.folders import names_repeat, root_of
from denoisebench.images.formats import ARRAYS, BY_SUFFIX, format_for_writing


def plan_destinations(
    sources: list[Path], origin: Path, output: Path, *, into_folder: bool, overwrite: bool
) -> dict[Path, Path]:
    """Map each source to its destination, or refuse the whole plan if one is unsafe.

    The subfolders of a folder are made again in the output; those of a glob, if names repeat.
    """
    _check_writable(output if into_folder else output.parent)
    root = root_of(origin) if origin.is_dir() or names_repeat(sources) else None
    plan = {each: output / _name_for(each, root) if into_folder else output for each in sources}
    # By inode, to see through links and file systems that ignore case.
    inputs = {_identity(source): source for source in sources}
    claimed: dict[Path, Path] = {}
    for source, destination in plan.items():
        format_for_writing(destination)
        if (first := claimed.setdefault(destination, source)) != source:
            raise InputError(
                f"{first} and {source} would both be written to {destination}; "
                "denoise them in separate runs"
            )
        real = _real(destination)
        if real.exists() and (original := inputs.get(_identity(real))):
            raise InputError(
                f"{destination}: would overwrite the input {original}; choose another output"
            )
    if not overwrite:
        check_unused(*plan.values())
    return plan


def check_unused(*destinations: Path) -> None:
    if taken := [path for path in destinations if path.is_symlink() or _real(path).exists()]:
        others = f", as do {len(taken) - 1} more outputs" if len(taken) > 1 else ""
        raise InputError(
            f"{taken[0]}: already exists{others}; pass --overwrite or choose another output"
        )


def _name_for(source: Path, root: Path | None) -> Path:
    """Return the result's name. A format that is only read becomes one that holds it all."""
    name = source.relative_to(root) if root else Path(source.name)
    if ".." in name.parts:
        raise InputError(f"{source}: would be written outside the output; use a pattern without ..")
    known = BY_SUFFIX.get(source.suffix.lower())
    if not known or known.is_written:
        return name
    return name.with_suffix(".tif" if known is ARRAYS else ".png")


def _check_writable(folder: Path) -> None:
    folder = _real(folder)
    nearest = next(path for path in (folder, *folder.parents) if path.exists())
    if not nearest.is_dir():
        raise InputError(f"{nearest}: is a file where a folder is needed; choose another output")
    if not os.access(nearest, os.W_OK | os.X_OK):
        raise InputError(f"{nearest}: cannot be written to; choose another output")


def _real(path: Path) -> Path:
    """Resolve a path such as `new/../a.png`, whose folders may not exist yet."""
    return Path(os.path.realpath(path))


def _identity(path: Path) -> tuple[int, int]:
    status = path.stat()
    return status.st_dev, status.st_ino
