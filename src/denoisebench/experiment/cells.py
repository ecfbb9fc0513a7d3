"""Tunes and scores one filter in one cell: an image under one noise level."""

import math
from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any, TypedDict, cast

from denoisebench.core.arrays import Image
from denoisebench.core.errors import InputError
from denoisebench.core.ranges import Params
from denoisebench.experiment.conditions import Noise, Procedure, Protocol
from denoisebench.experiment.corruption import corrupt, filter_input, impulse_rate, noise_seed
from denoisebench.experiment.tuning.objective import Objective
from denoisebench.experiment.tuning.search import Search
from denoisebench.experiment.tuning.tune import maximise, tune_jointly
from denoisebench.metrics import ssim
from denoisebench.plugins.declaration import Filter

Metrics = Mapping[str, Callable[[Image, Image], float]]
"""Functions of the clean image and the result, by name."""
_SSIM = {"ssim": ssim}


class Tuned(TypedDict):
    """The outcome of a search for parameters."""

    params: Params
    psnr: float
    edges: list[str]
    """The parameters whose best value is an end of the grid."""
    axes: list[str]
    """The parameters that were tuned."""
    points: list[list[Any]]
    """For each point tried: its values on the axes, the tuner's stage, PSNR and MAE."""


class Record(Tuned):
    """All that is known of one filter in one cell. Each further metric is a key of its own."""

    p: float
    mae: float
    told: list[str]
    """The parameters that were set to the truth about the noise."""
    repeats: list[list[float]]
    """PSNR and MAE of the same parameters on each further seed."""


def run_cell(
    declared: Filter,
    procedure: Procedure,
    protocol: Protocol,
    name: str,
    noise: Noise,
    clean: Image,
    noisy: Image | None = None,
    metrics: Metrics = _SSIM,
    draw: Callable[..., Image] = lambda *arguments: corrupt(*arguments).image,
) -> tuple[Record, Image]:
    """Tune a filter on one image, and return its record and its best result.

    The image's `name` seeds the noise. `noisy` replaces the first seed's draw, as real noise must.
    `draw` takes the arguments of `corrupt`, and lets a caller keep the draws.
    """

    def objective(
        level: Noise, repeat: int = 0, image: Image | None = None, keeping: bool = False
    ) -> Objective:
        image = draw(clean, name, level, protocol, repeat) if image is None else image
        given = filter_input(procedure.given, clean, image, name, level, protocol.seed, repeat)
        return Objective(declared, clean, given, procedure.border, keeping=keeping)

    p = impulse_rate(clean, noise)
    procedure, level = informed(declared, procedure, noise, p), _tuning_noise(procedure, noise)
    scored = objective(noise, image=noisy, keeping=True)
    training = scored if level == noise else objective(level)
    search = maximise([training], procedure, noise_seed(protocol.seed, name, noise, -1))
    params = search.best.params
    psnr, mae = (search.best.score if training is scored else scored([params])[0]).rounded()
    result, further = scored.result(params), range(1, protocol.further_seeds + 1)
    record: Record = {
        **_outcome(search),
        "psnr": psnr,
        "p": p,
        "mae": mae,
        "told": list(_truth(declared, noise, p)),
        "repeats": [objective(noise, repeat)([params])[0].rounded() for repeat in further],
    }
    scores = {key: round(metric(clean, result), 5) for key, metric in metrics.items()}
    return cast(Record, {**record, **scores}), result


def tune_on_images(
    declared: Filter,
    procedure: Procedure,
    protocol: Protocol,
    name: str,
    noise: Noise,
    clean: Mapping[str, Image],
    noisy: Mapping[str, Image],
) -> Tuned | None:
    """Find one set of parameters for several images; None if there is nothing to tune.

    `name` seeds the search. `noisy` is needed for real noise only.
    """
    procedure, level = (
        informed(declared, procedure, noise, noise.p),
        _tuning_noise(procedure, noise),
    )
    points = math.prod(map(len, (declared.grid | procedure.grid).values()))
    if procedure.tuner == "defaults" or points == 1:
        return None
    pairs = []
    for key, image in clean.items():
        seen = noisy[key] if noise.real else corrupt(image, key, level, protocol).image
        pairs.append((image, filter_input(procedure.given, image, seen, key, level, protocol.seed)))
    seed = noise_seed(protocol.seed, name, noise)
    return _outcome(tune_jointly(declared, procedure, pairs, seed))


def with_parameters(procedure: Procedure, params: Params) -> Procedure:
    """Return the procedure with these parameters fixed, and nothing left to tune."""
    fixed = {name: [value] for name, value in params.items()}
    return replace(procedure, grid=fixed, tuner="defaults", tuned_on="same_noise", sample=False)


def informed(declared: Filter, procedure: Procedure, noise: Noise, p: float) -> Procedure:
    """Fix the parameters that follow from the noise, or that the filter is told."""
    procedure, truth = procedure.at(noise), _truth(declared, noise, p)
    has_values = {
        *truth,
        *declared.grid,
        *procedure.grid,
        *(() if noise.real else declared.defaults),
    }
    if unknown := [name for name in declared.told if name not in has_values]:
        fix = "a grid, which is tuned on real pairs only" if noise.real else "a default or a grid"
        raise InputError(
            f"{declared.name} is told {unknown[0]}, but {noise.label} has no true {unknown[0]}; "
            f"give that parameter {fix}"
        )
    return replace(procedure, grid=procedure.grid | {name: [truth[name]] for name in truth})


def _truth(declared: Filter, noise: Noise, p: float) -> Params:
    """Return the noise's own values of the parameters that the filter is told."""
    known = noise.truth(p)
    return {name: known[name] for name in declared.told if name in known}


def _tuning_noise(procedure: Procedure, noise: Noise) -> Noise:
    return Noise(sigma=noise.sigma) if procedure.tuned_on == "gaussian" and noise.sigma else noise


def _outcome(search: Search) -> Tuned:
    return Tuned(
        params=search.best.params,
        psnr=search.best.score.rounded()[0],
        edges=search.edges(),
        axes=[axis.name for axis in search.axes],
        points=search.log(),
    )
