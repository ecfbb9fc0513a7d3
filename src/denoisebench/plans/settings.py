"""Turns the config's `filters` and `plugins` into checked settings."""

import math
from contextlib import suppress
from dataclasses import replace
from functools import partial
from importlib.metadata import EntryPoint
from pathlib import Path
from typing import Any, get_args

from denoisebench.core.errors import InputError, suggest
from denoisebench.core.fingerprint import digest, portable
from denoisebench.core.limits import MAX_GRID_POINTS
from denoisebench.core.ranges import POSITIVE, Params, Real, Value, Whole
from denoisebench.core.sources import code_digest
from denoisebench.experiment.conditions import Impulses, Procedure, Setting
from denoisebench.filters.registry import built_in_filters, refuse_taken, reserved_names
from denoisebench.images.folders import expand_home, find_images
from denoisebench.plans.config import Config, FilterOptions, ProcedureOptions
from denoisebench.plugins.contract import PluginError
from denoisebench.plugins.declaration import Filter, declaration_of
from denoisebench.plugins.loading import (
    BrokenSyntaxError,
    declared_in,
    installed_filters,
    load_entry_point,
    load_file,
    split_name,
    variants_in,
)
from denoisebench.plugins.outside import folder_filter

Source = Path | EntryPoint | Filter
# The code that tunes and scores counts for every setting.
_code = partial(code_digest, "denoisebench.experiment.cells")


def resolve_settings(config: Config) -> dict[str, Setting]:
    """Return a setting for each of the config's `filters`, `baselines`, plug-ins and variants."""
    taken = reserved_names() | {name for name, options in config.filters.items() if options.filter}
    plugins = _plugins(config.plugins, taken)
    built_in = {name: each for name, each in built_in_filters().items() if name not in plugins}
    bare = [*plugins, *(name for name in config.baselines or () if name in built_in)]
    settings = {}
    for name, options in (dict.fromkeys(bare, FilterOptions()) | config.filters).items():
        wanted, key = options.filter or name, f"filters.{name}"
        if declared := built_in.get(wanted):
            settings[name] = Setting(
                name,
                wanted,
                options.label or declared.label,
                declared.basis,
                _procedures(key, options, declared),
                code=_prepared_code(declared),
                function=declared.function,
            )
        elif wanted in plugins:
            setting = _users_setting(name, options, plugins[wanted])
            variants = _variants(wanted, plugins[wanted]) if name == wanted else {}
            settings[name] = setting
            for variant, fixed in variants.items():
                refuse_taken(f"{name}_{variant}", name, {*taken, *plugins, *config.filters})
                settings[f"{name}_{variant}"] = _as_variant(setting, variant, fixed)
        else:
            raise InputError(
                f"config key {key} names the unknown filter {wanted!r}; "
                f"{suggest(wanted, [*built_in, *plugins])} (list your own under `plugins`)"
            )
    ours = [name for name in settings if settings[name].basis != "user"]
    if unknown := [name for name in config.baselines or () if name not in ours]:
        if unknown[0] in plugins and unknown[0] in built_in_filters():
            raise InputError(
                f"baselines names {unknown[0]!r}, which is also the name of a filter of yours; "
                "rename yours to rank both"
            )
        hint = suggest(unknown[0], {*ours, *built_in})
        raise InputError(f"baselines names {unknown[0]!r}, which is no built-in filter; {hint}")
    return settings


def _prepared_code(declared: Filter) -> str:
    """Fetch what a built-in filter needs, and return a hash of its code and its package."""
    code = _code(declared.function.__module__)
    version = declared.prepare and declared.prepare()
    return digest(code, version) if isinstance(version, str) else code


def _users_setting(name: str, options: FilterOptions, source: Source) -> Setting:
    """Return a user's setting. The stamps of its jobs cover what is in its files."""
    key, outside = f"filters.{name}", isinstance(source, Path) and source.is_dir()
    if outside and options.model_fields_set - {"label", "filter"}:
        raise InputError(f"config key {key}: a folder of results takes only a label")
    origin: object = portable(source) if isinstance(source, Path) else None
    if isinstance(source, EntryPoint):
        origin = source.value, source.dist and source.dist.version
    return Setting(
        name,
        options.filter or name,
        options.label or name,
        "user",
        _procedures(key, options, None),
        code=digest(origin, _code((folder_filter if outside else load_file).__module__)),
        function=source.function if isinstance(source, Filter) else None,
        file=str(source) if isinstance(source, Path) else None,
        outside=outside,
    )


def _variants(name: str, source: Source) -> dict[str, Params]:
    """Return a filter's variants. One that fails to load has none, and its own job says why."""
    with suppress(PluginError):
        if isinstance(source, Path):
            return {} if source.is_dir() else variants_in(source, name)
        return (source if isinstance(source, Filter) else load_entry_point(source)).variants
    return {}


def _as_variant(setting: Setting, variant: str, fixed: Params) -> Setting:
    grid = {name: [value] for name, value in fixed.items()}
    procedures = {kind: replace(p, grid=p.grid | grid) for kind, p in setting.procedures.items()}
    name = f"{setting.name}_{variant}"
    label = name if setting.label == setting.name else f"{setting.label} ({variant})"
    return replace(setting, name=name, label=label, procedures=procedures, variant=variant)


def _plugins(entries: list[Any], taken: set[str]) -> dict[str, Source]:
    """Return where each user's filter comes from, by its name."""
    found: dict[str, Source] = {}
    installed = installed_filters() if entries else {}
    for entry in entries:
        if declared := declaration_of(entry):
            refuse_taken(declared.name, "methods", {*taken, *found})
            found[declared.name] = declared
            continue
        file, chosen = split_name(entry := str(entry))
        path = expand_home(file).resolve()
        if entry in installed:
            refuse_taken(entry, installed[entry].value, taken)
            found[entry] = installed[entry]
        elif file.endswith(".py"):
            try:
                names = list(declared_in(path))
            except BrokenSyntaxError:  # reported by its own job, so that the others still run
                names = [chosen or path.stem]
            if chosen and chosen not in names:
                raise InputError(f"{file}: declares no {chosen!r}; {suggest(chosen, names)}")
            for name in [chosen] if chosen else names:
                if str(found.get(name)) != str(path):
                    refuse_taken(name, entry, {*taken, *installed, *found})
                found[name] = path
        elif path.is_dir():
            names = [each.lower() for each in (*taken, *installed, *found)]
            if path.name.lower() in names and str(found.get(path.name)) != str(path):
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
