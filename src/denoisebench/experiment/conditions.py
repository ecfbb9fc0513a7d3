"""The conditions of an experiment: a noise level, the protocol, and how a filter is run."""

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

    @cached_property
    def name(self) -> str:
        """For file names and seeds."""
        if self.real:
            return "real"
        words = [f"sigma{self.sigma:.10g}"] if self.sigma or self.impulses == "none" else []
        if self.rmse:
            words.append(f"{self.impulses}_rmse{self.rmse:.10g}")
        elif self.impulses != "none":
            words.append(f"{self.impulses}{self.p:.10g}{'_per_channel' * self.per_channel}")
        return "_".join(words)

    @property
    def label(self) -> str:
        """The notation of Malik and Smolka, where it applies."""
        if self.real:
            return "real noise"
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
    """A built-in filter."""
    file: str | None = None
    """Where a user's filter lives."""
    outside: bool = False
    """Whether `file` is a folder of results that were made elsewhere."""

    @property
    def heading(self) -> str:
        """The label, with what a reader must know wherever the numbers appear."""
        remark = {"reconstruction": " (reconstruction)", "ours": " (ours, blind)"}
        return self.label + remark.get(self.basis, "")
