"""Reads config files, merges them over the defaults, and explains what is wrong with them."""

import codecs
import reprlib
from collections.abc import Mapping
from functools import cache
from pathlib import Path
from typing import Any, get_args

import yaml
from pydantic import BaseModel, ValidationError

from denoisebench.core.errors import InputError, suggest
from denoisebench.core.limits import MAX_CONFIG_BYTES, MAX_CONFIG_DEPTH, MAX_CONFIG_VALUES
from denoisebench.core.locations import pipeline_folder
from denoisebench.plans.config import Config

_TOO_DEEP = f"is nested deeper than the limit of {MAX_CONFIG_DEPTH} levels, or holds itself"
_TOO_MANY = f"has more than the limit of {MAX_CONFIG_VALUES:,} values, with each alias written out"
_MOST_ERRORS = 10
_SLIPS = {
    "\t": "a tab; use spaces",
    "\N{NO-BREAK SPACE}": "a no-break space; type a plain one",
    "```": "a Markdown fence; remove it",
}


class _Loader(yaml.SafeLoader):
    """Refuses what is too large or too deep, and a repeated key, of which YAML keeps the last."""

    _depth = _count = 0

    def compose_node(self, parent: Any, index: Any) -> Any:
        self._depth, self._count = self._depth + 1, self._count + 1
        if excess := _excess(self._depth, self._count):
            raise InputError(excess)
        node = super().compose_node(parent, index)
        self._depth -= 1
        return node

    def construct_document(self, node: Any) -> Any:
        _check_size(node)
        return super().construct_document(node)

    def construct_object(self, node: Any, deep: bool = False) -> Any:
        try:
            return super().construct_object(node, deep)
        except (ValueError, LookupError, AttributeError, TypeError):  # as for the date 2026-13-45
            kind = node.tag.rpartition(":")[2].replace("timestamp", "date")
            problem = f"{reprlib.repr(node.value)} is no valid {kind}; put a text in quotes"
            raise yaml.MarkedYAMLError(problem=problem, problem_mark=node.start_mark) from None

    def construct_mapping(self, node: Any, deep: bool = False) -> Any:
        seen = set()
        for key, _ in node.value if isinstance(node, yaml.MappingNode) else ():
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
    try:
        _check_size(overrides)
    except InputError as error:
        raise InputError(f"the config {error}") from None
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
        lines = [_explain(each, schema) for each in error.errors()[:_MOST_ERRORS]]
        if (more := error.error_count() - len(lines)) > 0:
            lines.append(f"and {more} more")
        raise InputError("\n".join(lines)) from None


def read_named_config(name: str) -> dict[str, Any]:
    """Read a config file, or the shipped config of this name."""
    shipped = pipeline_folder() / "configs" / f"{name}.yaml"
    is_shipped = name.isidentifier() and shipped.is_file() and not Path(name).is_file()
    return read_config_file(shipped if is_shipped else Path(name))


def read_config_file(path: Path) -> dict[str, Any]:
    try:
        with path.open("rb") as file:
            data = file.read(MAX_CONFIG_BYTES + 1)
        if len(data) > MAX_CONFIG_BYTES:
            raise InputError(f"is larger than the limit of {MAX_CONFIG_BYTES // 1000} kB")
        content = yaml.load(text := _decode(data), _Loader)
    except InputError as error:
        raise InputError(f"{path}: {error}; a config needs only the keys that it changes") from None
    except OSError as error:
        raise InputError(f"{path}: cannot be read ({error.strerror}); check the path") from None
    except (UnicodeDecodeError, yaml.reader.ReaderError):
        raise InputError(f"{path}: is not Unicode text; save it as UTF-8") from None
    except yaml.MarkedYAMLError as error:
        line = error.problem_mark.line + 1 if error.problem_mark else "?"
        raise InputError(
            f"{path}, line {line}: not valid YAML: {error.problem}{_hint(text)}"
        ) from None
    if not isinstance(content, dict | None):
        raise InputError(f"{path}: must hold lines of the form `key: value`{_hint(text)}")
    return content or {}


def merge(base: Mapping[str, Any], overrides: Mapping[str, Any]) -> dict[str, Any]:
    """Mappings merge key by key; lists and single values replace."""
    merged = dict(base)
    for key, value in overrides.items():
        both = isinstance(value, Mapping) and isinstance(base.get(key), Mapping)
        merged[key] = merge(base[key], value) if both else value
    return merged


def _check_size(whole: object) -> None:
    """Count plain values or YAML's nodes level by level, and stop at the first excess."""
    level, depth, count = [whole], 1, 1
    while level:
        parents, level, depth = level, [], depth + 1
        for parts in filter(None, map(_parts, parents)):
            count += len(parts)
            if excess := _excess(depth, count):
                raise InputError(excess)
            level += parts


def _parts(value: object) -> list[Any]:
    if isinstance(value, yaml.MappingNode):
        return [part for pair in value.value for part in pair]
    if isinstance(value, Mapping):
        return [*value, *value.values()]
    value = value.value if isinstance(value, yaml.SequenceNode) else value
    return list(value) if isinstance(value, list | tuple) else []


def _excess(depth: int, count: int) -> str:
    return _TOO_DEEP if depth > MAX_CONFIG_DEPTH else _TOO_MANY if count > MAX_CONFIG_VALUES else ""


def _hint(text: str) -> str:
    """Name the first slip of copying and pasting in a text that is no valid config."""
    for number, line in enumerate(text.splitlines(), 1):
        for slip, advice in _SLIPS.items():
            if slip in line.partition("#")[0]:
                return f". Line {number} has {advice}"
    return ""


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
    key = "".join(f"[{part}]" if isinstance(part, int) else f".{part}" for part in place)
    key = key.removeprefix(".")
    if error["type"] == "extra_forbidden":
        return f"config key {key} is unknown; {suggest(place[-1], _keys_under(schema, place[:-1]))}"
    if error["type"] == "missing":
        return f"config key {key} is missing; add it"
    given = text if len(text := repr(error["input"])) <= 200 else f"{text[:200]}..."
    if error["type"] in ("model_type", "dict_type"):
        return f"config key {key} is {given}, but should hold `key: value` pairs"
    demand = (
        error["msg"].removeprefix("Value error, ").removeprefix("Input ").removeprefix("Value ")
    )
    return f"config key {key} is {given}, but {demand[0].lower()}{demand[1:]}"


def _keys_under(model: Any, place: list[Any]) -> list[str]:
    for part in place:
        if part in model.model_fields:
            annotation = model.model_fields[part].annotation
            kinds = (annotation, *get_args(annotation))
            sections = [k for k in kinds if isinstance(k, type) and issubclass(k, BaseModel)]
            model = sections[0] if sections else model
    return list(model.model_fields)
