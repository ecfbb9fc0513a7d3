"""Where `denoisebench denoise` writes each file, and what it must not overwrite."""

import os
from pathlib import Path

from denoisebench.core.errors import InputError
from denoisebench.images.formats import BY_SUFFIX, format_for_writing


def plan_destinations(
    sources: list[Path], output: Path, *, into_folder: bool, overwrite: bool
) -> dict[Path, Path]:
    """Map each source to its destination, or refuse the whole plan if one is unsafe."""
    _check_writable(output if into_folder else output.parent)
    plan = {source: output / _name_for(source) if into_folder else output for source in sources}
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


def _name_for(source: Path) -> str:
    """Return the result's name. A format that is only read becomes PNG, which holds it all."""
    known = BY_SUFFIX.get(source.suffix.lower())
    return f"{source.stem}.png" if known and not known.is_written else source.name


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
