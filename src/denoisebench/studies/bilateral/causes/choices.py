"""The choices that the two papers leave open, and which of them a reading may combine."""

from dataclasses import dataclass, field, replace
from typing import Any

from denoisebench.experiment.conditions import Impulses, Method, Protocol

FAMILIES: dict[Impulses, str] = {"none": "G", "salt_pepper": "I", "uniform": "U"}

_BILATERAL = ("bilateral", "modified_bilateral")
_WINDOWED = ("vector_median", "adaptive_nearest_neighbor_multichannel")
_WEIGHTED = ("fuzzy_vector_median", "vector_directional")
# The frame of non-local means would change with its tuned window, and diffusion has none.
_FRAMED = (*_BILATERAL, *_WINDOWED, *_WEIGHTED)
_TUNED = (*_BILATERAL, *_WEIGHTED, "nonlocal_means", "anisotropic_diffusion")
_MIXED: tuple[Impulses, ...] = ("salt_pepper", "uniform")


@dataclass(frozen=True)
class Choice:
    """One departure from the literal reading."""

    name: str
    label: str
    protocol: dict[str, Any] = field(default_factory=dict)
    """Keys of the config's `protocol`, which all columns share."""
    method: dict[str, Any] = field(default_factory=dict)
    """Keys of one entry of the config's `filters`."""
    filters: tuple[str, ...] = ()
    """Those that it applies to; all, if empty."""
    families: tuple[Impulses, ...] = tuple(FAMILIES)
    candidate: bool = True
    """Whether the closest reading may use it. The others are only measured."""
    half_size: bool = False

    def applies(self, filter_name: str, family: Impulses) -> bool:
        return family in self.families and filter_name in (self.filters or [filter_name])


Reading = tuple[Choice, ...]


def _noise(name: str, label: str, family: Impulses, candidate: bool = True, **keys: str) -> Choice:
    return Choice(name, label, protocol=keys, families=(family,), candidate=candidate)


def _border(border: str, label: str, candidate: bool = True) -> Choice:
    method = {"border": border}
    return Choice(f"border_{border}", label, method=method, filters=_FRAMED, candidate=candidate)


def _grid(name: str, label: str, filters: tuple[str, ...], **grid: list[Any]) -> Choice:
    return Choice(name, label, method={"grid": grid}, filters=filters)


def _coarse(filter_name: str, **grid: list[int]) -> Choice:
    method = {"grid": grid, "refine": False}
    return Choice("coarse_grid", "Coarse grid", method=method, filters=(filter_name,))


_NOISES = (
    _noise("shared_gaussian", "One Gaussian draw for R, G, B", "none", gaussian_channels="shared"),
    _noise("rate_third", "Rate p/3 per channel", "salt_pepper", False, salt_pepper_rate="third"),
    _noise("rate_half", "Rate p/2 per channel", "salt_pepper", salt_pepper_rate="half"),
    _noise("rate_channel", "Rate p per channel", "salt_pepper", False, salt_pepper_rate="channel"),
    _noise("correlated", "Hits in R, G, B or all", "salt_pepper", salt_pepper_rate="correlated"),
    _noise("uniform_channel", "Uniform impulses per channel", "uniform", uniform_rate="channel"),
    Choice("unclipped", "Noise not clipped", protocol={"clip": False}, candidate=False),
    Choice("half_size", "Half-size image", candidate=False, half_size=True),
)
_BORDERS = (
    _border("zero", "Border padded with zeros"),
    _border("unfiltered", "Border left unfiltered"),
    _border("replicate", "Border replicated", candidate=False),
    _border("unscored", "Border not scored", candidate=False),
)
_FORMS = (
    _grid("center", "Centre included", _BILATERAL, include_center=[True]),
    _grid("window_3", "Window 3x3", (*_WINDOWED, *_WEIGHTED), window=[3]),
    _grid("window_5", "Window 5x5", _WINDOWED, window=[5]),
    _grid("window_9", "Window 9x9", _WINDOWED, window=[9]),
    Choice("untuned", "Default parameters", method={"tuner": "defaults"}, filters=_TUNED),
)
_TUNINGS = (
    Choice(
        "gaussian_tuned",
        "Tuned without the impulses",
        method={"tuned_on": "gaussian"},
        filters=_TUNED,
        families=_MIXED,
    ),
    _coarse("bilateral", sigma_s=[1, 2, 3, 4, 5], sigma_i=[50, 100, 150, 200, 250, 300]),
    _coarse("modified_bilateral", h=[50, 100, 150, 200, 250, 300]),
    _grid("capped_grid", "Colour scale up to 100", ("bilateral",), sigma_i=[10, 25, 50, 100]),
    _grid("capped_grid", "Colour scale up to 100", ("anisotropic_diffusion",), kappa=[25, 50, 100]),
)
CHOICES = (*_NOISES, *_BORDERS, *_FORMS, *_TUNINGS)
LABELS = {choice.name: choice.label for choice in CHOICES}
NOISE_NAMES = {choice.name for choice in _NOISES}


def single_choices(filter_name: str, family: Impulses) -> list[Reading]:
    """The literal reading, and each choice on its own."""
    return [(), *((choice,) for choice in CHOICES if choice.applies(filter_name, family))]


def candidates(filter_name: str, family: Impulses) -> list[Reading]:
    """At most one noise choice; with one way of tuning, or at most one form and one border."""

    def at_most_one(group: Reading) -> list[Reading]:
        return [(), *((c,) for c in group if c.candidate and c.applies(filter_name, family))]

    methods = [form + border for form in at_most_one(_FORMS) for border in at_most_one(_BORDERS)]
    methods += at_most_one(_TUNINGS)[1:]
    return [noise + method for noise in at_most_one(_NOISES) for method in methods]


def names_of(reading: Reading) -> tuple[str, ...]:
    return tuple(choice.name for choice in reading)


def reading_named(names: tuple[str, ...], filter_name: str, family: Impulses) -> Reading:
    return tuple(c for c in CHOICES if c.name in names and c.applies(filter_name, family))


def protocol_keys(reading: Reading) -> dict[str, Any]:
    return {key: value for choice in reading for key, value in choice.protocol.items()}


def method_keys(reading: Reading) -> dict[str, Any]:
    return {key: value for choice in reading for key, value in choice.method.items()}


def apply(reading: Reading, protocol: Protocol, method: Method) -> tuple[Protocol, Method]:
    """What a config with the reading's keys would give."""
    keys = method_keys(reading)
    keys["grid"] = method.grid | keys.get("grid", {})
    return replace(protocol, **protocol_keys(reading)), replace(method, **keys)
