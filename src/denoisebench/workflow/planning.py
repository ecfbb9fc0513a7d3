"""Makes the plan of a run from its config, refusing what would fail later."""

import re
from collections.abc import Mapping
from dataclasses import replace
from itertools import takewhile
from pathlib import Path
from typing import Any

from pydantic import create_model

from denoisebench.core.errors import InputError, suggest
from denoisebench.experiment.config import COLUMNS, Config, Section
from denoisebench.experiment.config_files import read_config
from denoisebench.experiment.layout import Layout, slug
from denoisebench.experiment.plan import Plan
from denoisebench.experiment.readings import readings_of, under_reading, with_conditions
from denoisebench.experiment.settings import resolve_settings
from denoisebench.images.folders import expand_home
from denoisebench.images.sets import ImageSet, bundled_set, own_set, paper_set
from denoisebench.studies.catalogue import STUDIES, list_outputs

_RESERVED = ("paper", "bundled", "reference")
_SECTIONS: dict[str, Any] = {each.name: (each.options, ...) for each in STUDIES if each.options}
_SCHEMA = create_model(
    "Config", __base__=Config, studies=(create_model("Studies", __base__=Section, **_SECTIONS), ...)
)


def load_config(overrides: Mapping[str, Any] | None = None, folder: Path = Path()) -> Config:
    return read_config(_SCHEMA, overrides or {}, folder)


def make_plan(config: Config, may_download: bool = True) -> Plan:
    _check_columns("studies", config.studies, list(resolve_settings(config)))
    if config.photograph:
        from denoisebench.images.reading import probe_image

        try:
            probe_image(expand_home(config.photograph))
        except InputError as error:
            raise InputError(f"config key photograph: {error}") from None
    images = _image_set(config, may_download)
    shared = Plan(
        layout=Layout(_folder_name(config, images)),
        images=images,
        comparable=images.kind == "paper" and not config.crop,
        batches=config.jobs_per_filter,
        config=config.model_dump(exclude_unset=True),
    )
    configs = {reading: under_reading(config, reading) for reading in readings_of(config, images)}
    for number, reading in enumerate(configs):
        layout = replace(shared.layout, part=f"/{reading}" if number else "")
        plan = replace(shared, reading=reading, layout=layout)
        shared.readings[reading] = with_conditions(plan, configs[reading])
    outputs = list_outputs([(shared.readings[name], configs[name]) for name in configs])
    shared.outputs.update((output.name, output) for output in outputs)
    return next(iter(shared.readings.values()))


def _image_set(config: Config, may_download: bool) -> ImageSet:
    if config.images == "paper":
        return paper_set(config.paper_folder, may_download)
    if config.images == "bundled":
        return bundled_set()
    try:
        return own_set(config.images)
    except InputError as error:
        raise InputError(
            f"config key images (paper, bundled, a folder or a glob): {error}"
        ) from None


def _folder_name(config: Config, images: ImageSet) -> str:
    name = images.kind
    if images.kind == "own":
        source = expand_home(config.images)
        literal = takewhile(
            lambda part: source.exists() or not re.search(r"[*?[]", part), source.parts
        )
        name = slug((config.set_name or Path(*literal).resolve().name or "own").lower())
        if name in _RESERVED:
            raise InputError(
                f"config key set_name: {name!r} is reserved; give your images another set_name"
            )
    elif config.set_name:
        raise InputError(
            "config key set_name names a set of your own images; for another run of "
            f"the {config.images} set, use `variant`"
        )
    return f"{name}-{slug(config.variant.lower())}" if config.variant else name


def _check_columns(key: str, section: Section, known: list[str]) -> None:
    for name, value in section:
        if isinstance(value, Section):
            _check_columns(f"{key}.{name}", value, known)
        for column in value if COLUMNS in type(section).model_fields[name].metadata else ():
            if column not in known:
                raise InputError(
                    f"config key {key}.{name} names {column!r}, which is no entry of `filters`; "
                    f"{suggest(column, known)}"
                )
