"""Makes the plan of a run from its config, refusing what would fail later."""

import os
import re
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from itertools import takewhile
from pathlib import Path
from typing import Any

from pydantic import create_model

from denoisebench.core.errors import InputError, suggest
from denoisebench.datasets.public import Photograph, noisy_photograph
from denoisebench.datasets.sets import ImageSet, image_set
from denoisebench.images.folders import expand_home
from denoisebench.plans.config import COLUMNS, Config, Section
from denoisebench.plans.config_files import default_config, read_config
from denoisebench.plans.layout import Layout, slug
from denoisebench.plans.plan import Plan
from denoisebench.plans.readings import readings_of, under_reading, with_conditions
from denoisebench.plans.settings import resolve_settings
from denoisebench.plans.training import EACH_IMAGE, training_for
from denoisebench.plugins.contract import PluginError
from denoisebench.plugins.loading import overlooked_in
from denoisebench.studies.catalogue import STUDIES, list_outputs

_RESERVED = ("paper", "bundled", "reference")
_SECTIONS: dict[str, Any] = {each.name: (each.options, ...) for each in STUDIES if each.options}
_SCHEMA = create_model(
    "Config", __base__=Config, studies=(create_model("Studies", __base__=Section, **_SECTIONS), ...)
)


def load_config(overrides: Mapping[str, Any] | None = None, folder: Path = Path()) -> Config:
    return read_config(_SCHEMA, overrides or {}, folder)


def make_plan(
    config: Config, may_download: bool = True, images: ImageSet | None = None, root: str = ""
) -> Plan:
    """Return the plan of a run. `images` replaces the config's, and `root` the working folder."""
    _check_columns("studies", config.studies, list(resolve_settings(config)))
    _check_levels(config)
    images = images or image_set(config.images, config.noisy, config.paper_folder, may_download)
    if images.noisy and config.model_dump(exclude_unset=True)["noise"] != default_config()["noise"]:
        notice = "Real pairs bring their own noise, so the config's noise and protocol are unused."
        images = replace(images, notices=(*images.notices, notice))
    if may_download and (images.kind == "own" or config.peak):  # Not again in cluster jobs.
        from denoisebench.datasets.peaks import depth_notices

        notices = depth_notices(images, config.peak)
        images = replace(images, notices=(*images.notices, *notices))
    benchmark = is_benchmark(config, images)
    if not benchmark and any(level.model for level in config.noise):
        notice = "Noise with a `model` is in the rankings, but not in the papers' tables."
        images = replace(images, notices=(*images.notices, notice))
    for entry in config.plugins:
        if str(entry).endswith(".py"):
            with suppress(PluginError):  # Its own job reports a broken file.
                images = replace(
                    images, notices=(*images.notices, *overlooked_in(expand_home(str(entry))))
                )
    shared = Plan(
        layout=Layout(_folder_name(config, images), root=root),
        images=images,
        comparable=images.kind == "paper" and not config.crop,
        batches=config.jobs_per_filter,
        config=config.model_dump(exclude_unset=True),
        peak=config.peak,
        benchmark=benchmark,
        training=training_for(config, images, may_download) if benchmark else None,
        photograph=_photograph(config, images, may_download),
    )
    readings = readings_of(config, images)[: 1 if benchmark else None]
    configs = {reading: under_reading(config, reading) for reading in readings}
    for number, reading in enumerate(configs):
        layout = replace(shared.layout, part=f"/{reading}" if number else "")
        plan = replace(shared, reading=reading, layout=layout)
        shared.readings[reading] = with_conditions(plan, configs[reading])
    outputs = list_outputs([(shared.readings[name], configs[name]) for name in configs])
    shared.outputs.update((output.name, output) for output in outputs)
    return next(iter(shared.readings.values()))


def is_benchmark(config: Config, images: ImageSet) -> bool:
    needed = bool(images.noisy) or config.tune_on not in (None, EACH_IMAGE)
    if needed and config.benchmark is False:
        raise InputError(
            "config key benchmark is false, but the papers' studies add noise themselves and tune "
            "on each image; leave it out, or do without real pairs and tune_on"
        )
    return needed or images.kind == "public" if config.benchmark is None else config.benchmark


def _photograph(config: Config, images: ImageSet, may_download: bool) -> Photograph | None:
    if config.photograph:
        from denoisebench.images.reading import probe_image

        try:
            probe_image(file := expand_home(config.photograph))
        except InputError as error:
            raise InputError(f"config key photograph: {error}") from None
        return Photograph(file.resolve(), file.name)
    # Whoever brings the images expects no download.
    brought = config.paper_folder or os.environ.get("DENOISEBENCH_IMAGES")
    return noisy_photograph(may_download and not brought) if images.kind == "paper" else None


def _folder_name(config: Config, images: ImageSet) -> str:
    name = images.name or images.kind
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
        name += "-real" if images.noisy and not config.set_name else ""
    elif config.set_name:
        raise InputError(
            "config key set_name names a set of your own images; for another run of "
            f"the {config.images} set, use `variant`"
        )
    return f"{name}-{slug(config.variant.lower())}" if config.variant else name


def _check_levels(config: Config) -> None:
    models: dict[str, object] = {}
    for level in config.noise:
        if models.setdefault(name := level.noise().name, level.model) != level.model:
            raise InputError(f"config key noise: two models give the level {name}; rename one")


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
