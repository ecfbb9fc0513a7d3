"""The conditions of an experiment: a noise level, the protocol, and how a filter is run."""

import re
import zlib
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, Literal

Impulses = Literal["none", "salt_pepper", "uniform"]
Tuner = Literal["grid", "descent", "colony", "defaults"]
Border = Literal["mirror", "replicate", "zero", "unfiltered", "unscored"]
TunedOn = Literal["same_noise", "gaussian"]
SaltPepperRate = Literal["pixel", "third", "half", "channel", "correlated"]
UniformRate = Literal["pixel", "channel"]
GaussianChannels = Literal["independent", "shared"]
ChannelHits = Literal["independent", "correlated"]
Given = Literal["noisy", "clean_plus_noise", "noisy_plus_noise"]
Reading = Literal["literal", "closest"]

FAMILIES: dict[Impulses, str] = {"none": "Gaussian", "salt_pepper": "Mixed I", "uniform": "Mixed U"}
# Filters refuse a scale of zero, which a row without Gaussian noise would give them.
_LEAST_SCALE = 0.001
_MODEL_LETTER = {"salt_pepper": "I", "uniform": "U"}


@dataclass(frozen=True, order=True)
class Noise:
    impulses: Impulses = "none"
    sigma: float = 0.0
    p: float = 0.0
    per_channel: bool = False
    """Whether p is the chance of each channel rather than of each pixel."""
    rmse: float = 0.0
    """If set, p is calibrated on each image to give noise of this strength."""
    real: bool = False
    """A camera's own noise, which comes with the image and has no known strength."""
    model: str = ""
    """The name of a declared noise model. Its noise has `params`, and no impulses or p above."""
    params: tuple[tuple[str, Any], ...] = ()
    title: str = ""
    """The model's label."""
    file: str = ""
    source: Any = field(default=None, compare=False)
    """The model's function; for one in a user's file, a function that loads and returns it."""

    def truth(self, p: float) -> dict[str, Any]:
        """Return the parameters that a filter can be told. `p` is the rate on its image."""
        if self.model or self.real:
            return dict(self.params)
        return {"sigma": self.sigma, "p": p, "impulses": self.impulses}

    @cached_property
    def name(self) -> str:
        """For file names and seeds."""
        if self.real:
            return "real"
        if self.model:
            text = "_".join([self.model, *(f"{name}{shown(x)}" for name, x in self.params)])
            safe = re.sub(r"[^A-Za-z0-9_.+-]", "", text)[:100]
            return text if safe == text else f"{safe}_{zlib.crc32(ascii(text).encode()):08x}"
        parts = [f"sigma{self.sigma:.10g}"] if self.sigma or self.impulses == "none" else []
        if self.rmse:
            parts.append(f"{self.impulses}_rmse{self.rmse:.10g}")
        elif self.impulses != "none":
            parts.append(f"{self.impulses}{self.p:.10g}{'_per_channel' * self.per_channel}")
        return "_".join(parts)

    @property
    def label(self) -> str:
        """The notation of Malik and Smolka, where it applies."""
        if self.real:
            return "real noise"
        if self.model:
            values = ", ".join(shown(value) for _, value in self.params)
            return f"{self.title}({values})" if values else self.title
        if self.impulses == "none":
            return f"G({self.sigma:g})"
        if self.rmse:
            return "calibrated rate"
        rate, letter = f"{100 * self.p:g}", _MODEL_LETTER[self.impulses]
        if self.per_channel:
            return f"{rate}% per channel"
        if rate == f"{self.sigma:g}":
            return f"M({rate}) {letter}"
        return f"G({self.sigma:g}) + {rate}% {letter}" if self.sigma else f"{rate}% {letter}"


def shown(value: object) -> str:
    """Return a parameter's value as it is written in names and labels."""
    return f"{value:.10g}" if isinstance(value, float) else str(value)


Cell = tuple[str, Noise]
"""An image, by its name, under one noise level."""


@dataclass(frozen=True)
class Protocol:
    """The choices that all filters share."""

    seed: int = 0
    further_seeds: int = 0
    salt_pepper_rate: SaltPepperRate = "pixel"
    clip: bool = True
    uniform_rate: UniformRate = "pixel"
    gaussian_channels: GaussianChannels = "independent"
    """Of noise without impulses; under mixed noise the channels are always independent."""
    channel_hits: ChannelHits = "independent"
    """Of salt and pepper whose rate is given per channel."""
    round: bool = True


@dataclass(frozen=True)
class Procedure:
    """How a filter is tuned and applied."""

    grid: dict[str, list[Any]] = field(default_factory=dict)
    tuner: Tuner = "grid"
    refine: bool = True
    budget: int = 200
    sample: bool = False
    border: Border = "mirror"
    tuned_on: TunedOn = "same_noise"
    given: Given = "noisy"
    by_sigma: dict[str, dict[float, float]] = field(default_factory=dict)
    """Parameters that are not tuned but follow the noise: their values at some sigmas."""

    def at(self, noise: Noise) -> "Procedure":
        """Fix the parameters that follow sigma, in proportion to the nearest sigma listed."""
        fixed = {}
        for name, values in self.by_sigma.items():
            nearest = min(values, key=lambda sigma: abs(sigma - noise.sigma))
            fixed[name] = [max(values[nearest] * noise.sigma / nearest, _LEAST_SCALE)]
        return replace(self, grid=self.grid | fixed, by_sigma={})


@dataclass(frozen=True)
class Setting:
    """A filter with its procedure for each kind of impulses: one column of a table."""

    name: str
    filter: str
    label: str
    basis: str
    procedures: dict[Impulses, Procedure]
    code: str
    """A hash of our code that its scores depend on, and of where a user's filter comes from."""
    function: Callable[..., Any] | None = None
    """A built-in filter, or one that a Python call was given."""
    file: str | None = None
    """Where a user's filter lives."""
    outside: bool = False
    """Whether `file` is a folder of results that were made elsewhere."""
    variant: str = ""
    """The name of one of its filter's `variants`, if it is one."""

    @property
    def heading(self) -> str:
        """The label, with what a reader must know wherever the numbers appear."""
        remark = {"reconstruction": " (reconstruction)", "ours": " (ours, blind)"}
        return self.label + remark.get(self.basis, "")
