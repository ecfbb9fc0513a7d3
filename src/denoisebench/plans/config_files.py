"""Reads config files, merges them over the defaults, and explains what is wrong with them."""

import codecs
from collections.abc import Mapping
from functools import cache
from pathlib import Path
from typing import Any, get_args

import yaml
from pydantic import BaseModel, ValidationError

from denoisebench.core.errors import InputError, suggest
from denoisebench.core.locations import pipeline_folder
from denoisebench.plans.config import Config


class _Loader(yaml.SafeLoader):
    """Refuses a repeated key, of which YAML would silently keep the last."""

    def construct_mapping(self, node: Any, deep: bool = False) -> Any:
        seen = set()
        for key, _ in node.value:
            if isinstance(key.value, str) and key.value in seen:
                problem = f"the key {key.value!r} is given twice; keep one"
                raise yaml.MarkedYAMLError(problem=problem, problem_mark=key.start_mark)
            seen.add(str(key.value))
        return super().construct_mapping(node, deep)


# YAML 1.1 reads 010 as octal. Left as text, numbers are read by the schema, in decimal.
_Loader.add_constructor(
    "tag:yaml.org,2002:int",
    lambda loader, node: int(node.value) if node.value.lstrip("+-").isdigit() else node.value,
)


def read_config(schema: type[Config], overrides: Mapping[str, Any], folder: Path) -> Config:
    """Return the defaults, then `config.yaml` in `folder` if there is one, then `overrides`."""
    local, merged = folder / "config.yaml", default_config()
    if local.is_file() and not local.samefile(pipeline_folder() / "config.yaml"):
        merged = merge(merged, read_config_file(local))
    return validated(schema, merge(merged, overrides))


@cache
def default_config() -> dict[str, Any]:
    """Return `config.yaml`, with the choices of the closest reading."""
    choices = read_config_file(pipeline_folder() / "configs" / "closest.yaml")["choices"]
    return merge({"choices": choices}, read_config_file(pipeline_folder() / "config.yaml"))


def validated(schema: type[Config], given: Mapping[str, Any]) -> Config:
    try:
        return schema.model_validate(given)
    except ValidationError as error:
        raise InputError("\n".join(_explain(each, schema) for each in error.errors())) from None


def read_named_config(name: str) -> dict[str, Any]:
    """Read a config file, or the shipped config of this name."""
    shipped = pipeline_folder() / "configs" / f"{name}.yaml"
    is_shipped = name.isidentifier() and shipped.is_file() and not Path(name).is_file()
    return read_config_file(shipped if is_shipped else Path(name))


def read_config_file(path: Path) -> dict[str, Any]:
    try:
        content = yaml.load(_decode(path.read_bytes()), _Loader)
    except OSError as error:
        raise InputError(f"{path}: cannot be read ({error.strerror}); check the path") from None
    except (UnicodeDecodeError, yaml.reader.ReaderError):
        raise InputError(f"{path}: is not Unicode text; save it as UTF-8") from None
    except yaml.MarkedYAMLError as error:
        line = error.problem_mark.line + 1 if error.problem_mark else "?"
        raise InputError(f"{path}, line {line}: not valid YAML: {error.problem}") from None
    if not isinstance(content, dict | None):
        raise InputError(f"{path}: must hold lines of the form `key: value`")
    return content or {}


def merge(base: Mapping[str, Any], overrides: Mapping[str, Any]) -> dict[str, Any]:
    """Mappings merge key by key; lists and single values replace."""
    merged = dict(base)
    for key, value in overrides.items():
        both = isinstance(value, Mapping) and isinstance(base.get(key), Mapping)
        merged[key] = merge(base[key], value) if both else value
    return merged


def _decode(data: bytes) -> str:
    if data.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        return data.decode("utf-32")
    if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return data.decode("utf-16")
    if b"\0" in data[:2]:  # UTF-16 without its mark
        return data.decode("utf-16-be" if data[0] == 0 else "utf-16-le")
    return data.decode("utf-8-sig")


def _explain(error: Any, schema: type[Config]) -> str:
    place = [part for part in error["loc"] if part != "[key]"]
    key = "".join(f"[{part}]" if isinstance(part, int) else f".{part}" for part in place)[1:]
    if error["type"] == "extra_forbidden":
        return f"config key {key} is unknown; {suggest(place[-1], _keys_under(schema, place[:-1]))}"
    if error["type"] == "missing":
        return f"config key {key} is missing; add it"
    if error["type"] in ("model_type", "dict_type"):
        return f"config key {key} is {error['input']!r}, but should hold `key: value` pairs"
    demand = (
        error["msg"].removeprefix("Value error, ").removeprefix("Input ").removeprefix("Value ")
    )
    return f"config key {key} is {error['input']!r}, but {demand[0].lower()}{demand[1:]}"


def _keys_under(model: Any, place: list[Any]) -> list[str]:
    for part in place:
        if part in model.model_fields:
            annotation = model.model_fields[part].annotation
            kinds = (annotation, *get_args(annotation))
            sections = [k for k in kinds if isinstance(k, type) and issubclass(k, BaseModel)]
            model = sections[0] if sections else model
    return list(model.model_fields)
