"""Matching the files of two folders by name."""

import re
from collections.abc import Mapping
from pathlib import Path

from denoisebench.core.errors import InputError

Files = dict[str, Path]
_MOST_NAMED = 5


def match_by_name(clean: Mapping[str, Path], noisy: Mapping[str, Path]) -> tuple[Files, Files]:
    """Return both sides under the same names, in order. A file without a partner is refused.

    If no name is on both sides, a last word that all names of a side share, such as `_mean` or
    `_real`, does not count.
    """
    sides = [dict(clean), dict(noisy)]
    if not clean.keys() & noisy.keys():
        bare = [_without_ending(side) for side in sides]
        choices = [bare[0], sides[1]], [sides[0], bare[1]], bare
        sides = next((pair for pair in choices if pair[0].keys() & pair[1].keys()), sides)
    first, second = (dict(sorted(side.items())) for side in sides)
    problems = [
        f"no {partner} image for {_some([side[name] for name in side if name not in other])}"
        for side, other, partner in ((first, second, "noisy"), (second, first, "clean"))
        if side.keys() - other.keys()
    ]
    if problems:
        raise InputError(
            f"{'; '.join(problems)}; give the two files of a pair the same name, "
            "or leave a file out with a pattern"
        )
    return first, second


def check_pairs(clean: Files, noisy: Files) -> None:
    """Refuse a pair of two sizes, or of one file twice. Only headers are read."""
    from denoisebench.images.reading import probe_image

    problems = []
    for name, file in clean.items():
        sizes = ["{1}x{0}".format(*probe_image(each)) for each in (file, noisy[name])]
        if sizes[0] != sizes[1]:
            problems.append(f"{noisy[name]} is {sizes[1]} but {file} is {sizes[0]}")
        elif file.samefile(noisy[name]):
            problems.append(f"{file} is its own partner")
    if problems:
        raise InputError(
            f"{_some(problems)}; a pair is two files of one scene, aligned and of one size"
        )


def _without_ending(files: Files) -> Files:
    split = [re.fullmatch(r"(.+)[_.-]([a-z]+)", name) for name in files]
    parts = [match.groups() for match in split if match]
    stems = [stem for stem, _ in parts]
    if len(set(stems)) < len(files) or len({ending for _, ending in parts}) > 1:
        return files
    return dict(zip(stems, files.values(), strict=True))


def _some(items: list[Path] | list[str]) -> str:
    more = f" and {len(items) - _MOST_NAMED} more" if len(items) > _MOST_NAMED else ""
    return ", ".join(map(str, items[:_MOST_NAMED])) + more
