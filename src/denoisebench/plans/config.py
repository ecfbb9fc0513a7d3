"""The config's schema. `config.yaml` holds the defaults and explains each key."""

from typing import Annotated, Any, Literal, Self

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, model_validator

from denoisebench.core.limits import MAX_GRID_POINTS
from denoisebench.experiment.conditions import (
    Border,
    ChannelHits,
    GaussianChannels,
    Given,
    Impulses,
    Noise,
    Reading,
    SaltPepperRate,
    TunedOn,
    Tuner,
    UniformRate,
)
from denoisebench.plans.levels import level_of


def as_list(value: Any) -> Any:
    return [value] if isinstance(value, str | int | float) else value


def _read_nulls(given: Any) -> Any:
    """Snakemake's --config passes `null` on as text."""
    if not isinstance(given, dict):
        return given
    return {key: None if value in ("null", "None") else value for key, value in given.items()}


def _not_a_flag(value: Any) -> Any:
    if isinstance(value, bool):
        raise ValueError("should be a number")
    return value


Number = Annotated[float, BeforeValidator(_not_a_flag)]
Count = Annotated[int, BeforeValidator(_not_a_flag)]
Sigma = Annotated[Number, Field(ge=0, le=1000)]
Positive = Annotated[Number, Field(gt=0)]
Rate = Annotated[Number, Field(ge=0, le=1)]
Names = Annotated[list[str], BeforeValidator(as_list)]
SomeNames = Annotated[Names, Field(min_length=1)]
COLUMNS = "entries of `filters`"
Columns = Annotated[SomeNames, COLUMNS]
Role = Literal["lena", "goldhill", "peppers", "barbara"]
Roles = Annotated[list[Role], BeforeValidator(as_list), Field(min_length=1)]


class Section(BaseModel):
    model_config = ConfigDict(extra="forbid", allow_inf_nan=False, coerce_numbers_to_str=True)

    _nulls = model_validator(mode="before")(staticmethod(_read_nulls))


class NoiseLevel(Section):
    sigma: Sigma = 0
    p: Rate = 0
    impulses: Impulses = "none"
    model: Any = None
    """A built-in model's name, a user's file, or from Python a function."""
    params: dict[str, Any] = {}

    @model_validator(mode="before")
    @staticmethod
    def _other_keys_are_the_models(given: Any) -> Any:
        if not isinstance(given, dict) or "params" in given or not given.get("model"):
            return given
        return {"model": given["model"], "params": {k: given[k] for k in given if k != "model"}}

    @model_validator(mode="after")
    def _p_needs_a_model(self) -> Self:
        if self.p and self.impulses == "none":
            raise ValueError("has a p, so it needs impulses: salt_pepper or impulses: uniform")
        if self.params and not self.model:
            raise ValueError("has params, so it needs a model")
        return self

    def noise(self) -> Noise:
        if self.model:
            return level_of(self.model, self.params)
        return Noise(self.impulses if self.p else "none", float(self.sigma), float(self.p))


NoiseLevels = Annotated[list[NoiseLevel], Field(min_length=1)]


class ProcedureOptions(Section):
    grid: dict[str, Any] | None = {}
    """`null` drops an inherited grid, which a merge would keep."""
    tuner: Tuner = "grid"
    refine: bool = True
    sample: bool = False
    budget: Annotated[Count, Field(ge=1, le=MAX_GRID_POINTS)] = 200
    border: Border = "mirror"
    tuned_on: TunedOn = "same_noise"
    given: Given = "noisy"
    by_sigma: dict[str, Annotated[dict[Positive, Positive], Field(min_length=1)]] = {}


class FilterOptions(ProcedureOptions):
    filter: str | None = None
    label: str | None = None
    under: dict[Impulses, ProcedureOptions] = {}


class ProtocolOptions(Section):
    gaussian_channels: GaussianChannels
    salt_pepper_rate: SaltPepperRate
    uniform_rate: UniformRate
    clip: bool
    round: bool
    channel_hits: ChannelHits
    goldhill: Literal["whole", "square", "usual"]
    random_walk_image: Literal["whole", "top"]

    @model_validator(mode="after")
    def _clipped_noise_is_rounded(self) -> Self:
        if self.clip and not self.round:
            raise ValueError("clipped images have 8 bits, so round: false needs clip: false")
        return self


class ReadingChoice(Section):
    """One departure of the closest reading from the literal one."""

    label: str
    fitted_on: str
    seen_on: Role = "lena"
    """The image on which `causes` undoes it."""
    protocol: dict[str, Any] = {}
    filters: dict[str, dict[str, Any]] = {}


class TableOptions(Section):
    filters: Columns


class ComparisonOptions(Section):
    """What `compare` needs of each image set besides the scores."""

    metrics: list[Any] = []
    """Names, `FILE.py:FUNCTION`, or from Python a `Metric`."""
    image: str | None = None
    noise: str | None = None
    methods: list[str] = []
    """The cell and the methods to show in panels."""


class Config(Section):
    images: Annotated[str, Field(min_length=1)]
    noisy: str | None
    set_name: str | None
    variant: str | None
    paper_folder: str | None
    photograph: str | None
    crop: Annotated[Count, Field(ge=1)] | None
    peak: Positive | None
    plugins: Annotated[list[Any], BeforeValidator(as_list)]
    """From Python, declared functions too."""
    baselines: Names | None
    comparison: ComparisonOptions | None
    benchmark: bool | None
    tune_on: Annotated[str, Field(min_length=1)] | None
    shipped_baselines: bool
    seed: Count
    further_seeds: Annotated[Count, Field(ge=0, le=1000)] | None
    jobs_per_filter: Annotated[Count, Field(ge=1)]
    readings: Annotated[list[Reading], BeforeValidator(as_list), Field(min_length=1)] | None
    choices: Annotated[dict[str, ReadingChoice | None], BeforeValidator(_read_nulls)]
    protocol: ProtocolOptions
    noise: NoiseLevels
    filters: dict[str, FilterOptions]
    studies: Any
    """A section per study, whose schema the study brings."""
