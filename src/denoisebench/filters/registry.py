"""Finds filters by name: built-in ones, those of installed packages, and users' files."""

import sys
from functools import cache
from pathlib import Path

from denoisebench import filters
from denoisebench.core.errors import InputError, suggest
from denoisebench.plugins.contract import PluginError
from denoisebench.plugins.declaration import Filter, declaration_of
from denoisebench.plugins.loading import (
    declared_in,
    installed_filters,
    load_entry_point,
    load_file,
    split_name,
)

# Users' filters had these names before ours did. Theirs keep them, and are found first.
_FREE_NAMES = frozenset({"adaptive_median", "bm3d", "dncnn", "ffdnet", "ffdnet_impulse_repair"})


@cache
def built_in_filters() -> dict[str, Filter]:
    declared = (declaration_of(getattr(filters, name)) for name in filters.__all__)
    return {each.name: each for each in declared if each}


def reserved_names() -> set[str]:
    """Return the names of the built-in filters that no user's filter may have."""
    return built_in_filters().keys() - _FREE_NAMES


def all_filters() -> dict[str, Filter]:
    """Built-in and installed filters. One that fails to load is reported and left out."""
    found, taken = dict(built_in_filters()), reserved_names()
    for name, entry in installed_filters().items():
        try:
            refuse_taken(name, entry.value, taken)
            found[name] = load_entry_point(entry)
            taken.add(name)
        except PluginError as error:
            print(f"Skipped: {error}", file=sys.stderr)
    return found


def find_filter(name: str) -> Filter:
    """Return the filter of this name, or the one in `FILE.py` or `FILE.py:FUNCTION`."""
    built_in = built_in_filters()
    if name in reserved_names() or (name in built_in and name not in installed_filters()):
        return built_in[name]
    installed = installed_filters()
    file, function = split_name(name)
    if file.endswith(".py"):
        for each in declared_in(Path(file)):
            refuse_taken(each, file, {*reserved_names(), *installed})
        return load_file(Path(file), function)
    if name not in installed:
        raise InputError(f"there is no filter {name!r}; {suggest(name, {*built_in, *installed})}")
    return load_entry_point(installed[name])


def refuse_taken(name: str, origin: str, taken: set[str]) -> None:
    if name.lower() in {each.lower() for each in taken}:
        raise PluginError(f"{origin}: the name {name!r} is already taken; rename the function")
