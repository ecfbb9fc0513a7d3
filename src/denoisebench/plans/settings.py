"""Turns the config's `filters` and `plugins` into checked settings. No user code is run."""

import math
from dataclasses import replace
from functools import partial
from importlib.metadata import EntryPoint
from pathlib import Path
from typing import Any, get_args

from denoisebench.core.errors import InputError, suggest
from denoisebench.core.fingerprint import digest, portable
from denoisebench.core.limits import MAX_GRID_POINTS
from denoisebench.core.ranges import POSITIVE, Real, Value, Whole
from denoisebench.core.sources import code_digest
from denoisebench.experiment.conditions import Impulses, Procedure, Setting
from denoisebench.filters.registry import built_in_filters, refuse_taken
from denoisebench.images.folders import expand_home, find_images
from denoisebench.plans.config import Config, FilterOptions, ProcedureOptions
from denoisebench.plugins.declaration import Filter
from denoisebench.plugins.loading import (
    BrokenSyntaxError,
    declared_name,
    installed_filters,
    load_file,
)
from denoisebench.plugins.outside import folder_filter

# The code that tunes and scores counts for every setting.
_code = partial(code_digest, "denoisebench.experiment.cells")


def resolve_settings(config: Config) -> dict[str, Setting]:
    """Return a setting for each entry of the config's `filters` and `plugins`."""
    built_in = built_in_filters()
    taken = {*built_in, *(name for name, options in config.filters.items() if options.filter)}
    plugins = _plugins(config.plugins, taken)
    settings = {}
    for name, options in (dict.fromkeys(plugins, FilterOptions()) | config.filters).items():
        wanted, key = options.filter or name, f"filters.{name}"
        if declared := built_in.get(wanted):
            settings[name] = Setting(
                name,
                wanted,
                options.label or declared.label,
                declared.basis,
                _procedures(key, options, declared),
                code=_code(declared.function.__module__),
                function=declared.function,
            )
        elif wanted in plugins:
            source = plugins[wanted]
            file = None if isinstance(source, EntryPoint) else str(source)
            outside = bool(file and Path(file).is_dir())
            if outside and options.model_fields_set - {"label", "filter"}:
                raise InputError(f"config key {key}: a folder of results takes only a label")
            loader = folder_filter if outside else load_file
            settings[name] = Setting(
                name,
                wanted,
                options.label or name,
                "user",
                _procedures(key, options, None),
                code=digest(_origin(source), _code(loader.__module__)),
                file=file,
                outside=outside,
            )
        else:
            raise InputError(
                f"config key {key} names the unknown filter {wanted!r}; "
                f"{suggest(wanted, [*built_in, *plugins])} (list your own under `plugins`)"
            )
    return settings


def _plugins(entries: list[str], taken: set[str]) -> dict[str, Path | EntryPoint]:
    """Return the file, folder or entry point of each user's filter, by its name."""
    found: dict[str, Path | EntryPoint] = {}
    installed = installed_filters() if entries else {}
    for entry in entries:
        if entry in installed:
            refuse_taken(entry, installed[entry].value, taken)
            found[entry] = installed[entry]
        elif str(path := expand_home(entry).resolve()) in map(str, found.values()):
            continue
        elif entry.endswith(".py"):
            try:
                name = declared_name(path)
            except BrokenSyntaxError:  # reported by its own job, so that the others still run
                name = path.stem
            refuse_taken(name, entry, {*taken, *installed, *found})
            found[name] = path
        elif path.is_dir():
            if path.name.lower() in {each.lower() for each in (*taken, *installed, *found)}:
                raise InputError(f"{entry}: the name {path.name!r} is taken; rename the folder")
            find_images(path)  # refuses a folder without any
            found[path.name] = path
        else:
            hint = suggest(entry, installed) if installed else "check the path"
            raise InputError(
                f"config key plugins names {entry!r}, which is no .py file, folder of results "
                f"or installed filter; {hint}"
            )
    return found


def _origin(source: Path | EntryPoint) -> object:
    """Return where a filter comes from. The stamps of its jobs cover what is in those files."""
    if isinstance(source, EntryPoint):
        return source.value, source.dist and source.dist.version
    return portable(source)


def _procedures(
    key: str, options: FilterOptions, declared: Filter | None
) -> dict[Impulses, Procedure]:
    common = options.model_dump(include=set(ProcedureOptions.model_fields))
    procedures = {}
    for impulses in get_args(Impulses):
        special = options.under.get(impulses, ProcedureOptions()).model_dump(exclude_unset=True)
        axes = {name: (f"{key}.grid.{name}", spec) for name, spec in (options.grid or {}).items()}
        for name, spec in (special.get("grid") or {}).items():
            axes[name] = (f"{key}.under.{impulses}.grid.{name}", spec)
        grid = {name: _axis(*axes[name], name, declared) for name in axes}
        size = math.prod(map(len, ((declared.grid if declared else {}) | grid).values()))
        if size > MAX_GRID_POINTS:
            raise InputError(
                f"config key {key}.grid has {size:,} points, above the limit of "
                f"{MAX_GRID_POINTS:,}; use fewer values"
            )
        procedures[impulses] = procedure = replace(Procedure(**common | special), grid=grid)
        for name, values in procedure.by_sigma.items():
            _axis(f"{key}.by_sigma.{name}", list(values.values()), name, declared)
    return procedures


def _axis(key: str, spec: Any, name: str, declared: Filter | None) -> list[Value]:
    try:
        values = _series(spec) if isinstance(spec, dict) else spec
        values = values if isinstance(values, list) else [values]
        return declared.check_grid({name: values})[name] if declared else sorted(values, key=str)
    except InputError as error:
        raise InputError(f"config key {key}: {error}") from None


def _series(spec: dict[str, Any]) -> list[Value]:
    """Expand `{from, to, count}` to a geometric series; without a count, to whole numbers."""
    if not {"from", "to"} <= set(spec) <= {"from", "to", "count"}:
        raise InputError("write a value, a list, or {from: 1, to: 100, count: 9}")
    if "count" not in spec:
        low = Whole(0, MAX_GRID_POINTS).check("from", spec["from"])
        return list(range(low, Whole(low, MAX_GRID_POINTS).check("to", spec["to"]) + 1))
    low = POSITIVE.check("from", spec["from"])
    high = Real(low, low_allowed=False).check("to", spec["to"])
    count = Whole(2, MAX_GRID_POINTS).check("count", spec["count"])
    return [float(f"{low * (high / low) ** (i / (count - 1)):.3g}") for i in range(count)]
