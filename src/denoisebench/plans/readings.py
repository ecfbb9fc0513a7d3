"""Turns a reading of the papers into the conditions that it stands for.

The literal reading is the config as it is. The closest one lays the config's `choices` over it.
"""

from collections.abc import Mapping
from dataclasses import replace
from functools import reduce
from typing import Any, get_args

from denoisebench.datasets.sets import ImageSet
from denoisebench.experiment.conditions import Protocol, Reading
from denoisebench.experiment.crops import Crop
from denoisebench.plans.config import Config
from denoisebench.plans.config_files import default_config, merge, validated
from denoisebench.plans.plan import Plan
from denoisebench.plans.settings import resolve_settings

# The usual one is where the common grey 512x512 Goldhill lies in the 720x576 picture.
_GOLDHILL = {"square": Crop(512, 512), "usual": Crop(512, 512, top=20, left=80)}
_FURTHER_SEEDS = 5


def readings_of(config: Config, images: ImageSet) -> tuple[Reading, ...]:
    """Return the config's readings; by default both for a literal run on the papers' images."""
    if config.readings:
        return tuple(reading for reading in get_args(Reading) if reading in config.readings)
    literal = config.protocol.model_dump() == default_config()["protocol"]
    return ("literal", "closest") if images.kind == "paper" and literal else ("literal",)


def under_reading(config: Config, reading: Reading, undone: str = "") -> Config:
    """Return the config of a reading, less one choice if that is named.

    What the choices touch starts from the defaults, since a user's grid may not suit the filter
    that a choice puts in. A user's changes to it count only if the closest reading runs alone.
    """
    if reading == "literal":
        return config
    choices = {name: choice for name, choice in config.choices.items() if choice}
    touched = {name for choice in choices.values() for name in choice.filters}
    given, defaults = (
        each.model_dump(exclude_unset=True)
        for each in (config, validated(Config, default_config()))
    )
    start = _open_to_choice(defaults, touched)
    layers = [
        choice.model_dump(include={"protocol", "filters"})
        for name, choice in choices.items()
        if name != undone
    ]
    if config.readings and "literal" not in config.readings:
        layers.append(_changes(_open_to_choice(given, touched), start))
    chosen = reduce(merge, layers, start)
    controls = {
        control_of(name): {"filter": name} | entry for name, entry in start["filters"].items()
    }
    chosen["filters"] = given["filters"] | chosen["filters"] | controls
    return validated(type(config), given | chosen)


def control_of(setting: str) -> str:
    """Under the closest reading, the name of an entry as it was before the choices."""
    return f"{setting}_literal"


def with_conditions(plan: Plan, config: Config) -> Plan:
    """Return the plan with this config's protocol, filter settings and crops."""
    images, keys = plan.images, config.protocol
    crops = dict.fromkeys(images.files, Crop(config.crop, config.crop)) if config.crop else {}
    if images.kind == "paper" and keys.goldhill in _GOLDHILL:
        # In another version of the picture, nobody knows where the usual crop lies.
        crop = "square" if "goldhill" in images.other_versions else keys.goldhill
        crops.setdefault("goldhill", _GOLDHILL[crop])
    shared = keys.model_dump(exclude={"goldhill", "random_walk_image"})
    # A benchmark's intervals are over its many images instead.
    usual_seeds = 0 if plan.benchmark else _FURTHER_SEEDS
    seeds = usual_seeds if config.further_seeds is None else config.further_seeds
    return replace(
        plan,
        protocol=Protocol(config.seed) if images.noisy else Protocol(config.seed, seeds, **shared),
        settings=resolve_settings(config),
        crops=crops,
    )


def _open_to_choice(config: Mapping[str, Any], entries: set[str]) -> dict[str, Any]:
    filters = {name: entry for name, entry in config["filters"].items() if name in entries}
    return {"protocol": config["protocol"], "filters": filters}


def _changes(given: Mapping[str, Any], defaults: Mapping[str, Any]) -> dict[str, Any]:
    return {
        key: _changes(value, old) if isinstance(value, dict) and isinstance(old, dict) else value
        for key, value in given.items()
        if value != (old := defaults.get(key))
    }
