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


@cache
def built_in_filters() -> dict[str, Filter]:
    declared = (declaration_of(getattr(filters, name)) for name in filters.__all__)
    return {each.name: each for each in declared if each}


def all_filters() -> dict[str, Filter]:
    """Built-in and installed filters. One that fails to load is reported and left out."""
    found = dict(built_in_filters())
    for name, entry in installed_filters().items():
        try:
            refuse_taken(name, entry.value, set(found))
            found[name] = load_entry_point(entry)
        except PluginError as error:
            print(f"Skipped: {error}", file=sys.stderr)
    return found


def find_filter(name: str) -> Filter:
    """Return the filter of this name, or the one in `FILE.py` or `FILE.py:FUNCTION`."""
    if name in built_in_filters():
        return built_in_filters()[name]
    installed = installed_filters()
    taken = {*built_in_filters(), *installed}
    file, function = split_name(name)
    if file.endswith(".py"):
        for each in declared_in(Path(file)):
            refuse_taken(each, file, taken)
        return load_file(Path(file), function)
    if name not in installed:
        raise InputError(f"there is no filter {name!r}; {suggest(name, taken)}")
    return load_entry_point(installed[name])


def refuse_taken(name: str, origin: str, taken: set[str]) -> None:
    if name.lower() in {each.lower() for each in taken}:
        raise PluginError(f"{origin}: the name {name!r} is already taken; rename the function")
