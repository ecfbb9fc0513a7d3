"""Noise levels of declared models, and how a table's notes describe any level."""

from collections.abc import Mapping
from functools import partial
from pathlib import Path
from typing import Any

from denoisebench.core.errors import InputError, suggest
from denoisebench.core.fingerprint import content_digest, portable
from denoisebench.experiment.conditions import Noise, Protocol, shown
from denoisebench.experiment.corruption import model_of
from denoisebench.images.folders import expand_home
from denoisebench.plugins.loading import load_function, split_name
from denoisebench.plugins.noise_models import BUILT_IN_MODELS, NoiseModel, declare_noise

_KINDS = {"salt_pepper": "salt and pepper", "uniform": "uniform impulses"}
_CHANNEL_SHARES = {"third": 1 / 3, "half": 1 / 2, "channel": 1}


def level_of(model: Any, given: Mapping[str, Any]) -> Noise:
    """Return the level of a config's `{model: ..., PARAMETER: VALUE}`."""
    try:
        (file, name), source = split_name(str(model)), BUILT_IN_MODELS.get(str(model), model)
        if callable(source):
            file, function = "", source if hasattr(source, "declaration") else declare_noise(source)
        elif file.endswith(".py"):
            file = portable(expand_home(file))
            source = partial(_load, file, name, content_digest(file))
            function = source()
        else:
            raise InputError(f"the model {model!r} is unknown; {suggest(model, BUILT_IN_MODELS)}")
        declared: NoiseModel = function.declaration
        params = declared.check(given)
        if declared.name == "two_impulses" and params["salt_pepper"] + params["uniform"] > 1:
            raise InputError("salt_pepper and uniform are shares; keep their sum within 1")
    except InputError as error:
        raise InputError(f"config key noise: {error}") from None
    sigma = params.get("sigma")
    return Noise(
        sigma=float(sigma) if isinstance(sigma, int | float) else 0.0,
        model=declared.name,
        params=tuple(params.items()),
        title=declared.label,
        file=file,
        source=source,
    )


def _load(file: str, name: str, _code: str) -> Any:
    """`_code` is the file's hash, so that the level's own hash follows an edit."""
    return load_function(Path(file), "noise", name)


def describe_level(noise: Noise, protocol: Protocol) -> str:
    """Say in words what a noise level is, with whether p is per pixel or per value."""
    if noise.real:
        return "the camera's own noise"
    if noise.model:
        values = {name: shown(value) for name, value in noise.params}
        text = model_of(noise).description
        for name, value in values.items():
            text = text.replace(f"{{{name}}}", value)
        return text or ", ".join([noise.model, *(f"{name} = {values[name]}" for name in values)])
    parts = [f"Gaussian noise of sigma {noise.sigma:g}"] * bool(noise.sigma or not noise.p)
    if noise.p:
        rate = protocol.uniform_rate if noise.impulses == "uniform" else protocol.salt_pepper_rate
        share = noise.p * _CHANNEL_SHARES.get(rate, 1)
        unit = "value" if rate in _CHANNEL_SHARES else "pixel"
        parts.append(f"{_KINDS[noise.impulses]} with p = {share:.4g} per {unit}")
    return ", then ".join(parts)
