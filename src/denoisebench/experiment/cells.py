"""Tunes and scores one filter in one cell: an image under one noise level."""

from typing import Any, TypedDict

from denoisebench.core.arrays import Image
from denoisebench.core.ranges import Params
from denoisebench.experiment.conditions import Method, Noise, Protocol
from denoisebench.experiment.corruption import corrupt, filter_input, impulse_rate, noise_seed
from denoisebench.experiment.tuning.objective import Objective
from denoisebench.experiment.tuning.tune import tune
from denoisebench.plugins.declaration import Filter


class Record(TypedDict):
    p: float
    params: Params
    psnr: float
    mae: float
    edges: list[str]
    """The parameters whose best value is an end of the grid."""
    repeats: list[list[float]]
    """PSNR and MAE of the same parameters on each further seed."""
    axes: list[str]
    points: list[list[Any]]
    """For each point tried: its values on the axes, the tuner's stage, PSNR and MAE."""


def run_cell(
    declared: Filter,
    method: Method,
    protocol: Protocol,
    name: str,
    noise: Noise,
    clean: Image,
    noisy: Image | None = None,
) -> Record:
    def seen(level: Noise, repeat: int = 0, stored: Image | None = None) -> Image:
        # A PNG cannot hold unclipped noise, so that is drawn again from the same seed.
        if stored is None or not protocol.clip:
            stored = corrupt(clean, name, level, protocol, repeat).image
        return filter_input(method.given, clean, stored, name, level, protocol.seed, repeat)

    method, noisy = method.at(noise), seen(noise, stored=noisy)
    elsewhere = method.tuned_on == "gaussian" and noise.impulses != "none" and noise.sigma > 0
    training = seen(Noise(sigma=noise.sigma)) if elsewhere else noisy
    search = tune(declared, method, clean, training, noise_seed(protocol.seed, name, noise, -1))
    best = search.best

    def score(image: Image) -> list[float]:
        return Objective(declared, clean, image, method.border)([best.params])[0].rounded()

    psnr, mae = score(noisy) if elsewhere else best.score.rounded()
    further = range(1, protocol.further_seeds + 1)
    return Record(
        p=impulse_rate(clean, noise),
        params=best.params,
        psnr=psnr,
        mae=mae,
        edges=search.edges(),
        repeats=[score(seen(noise, repeat)) for repeat in further],
        axes=[axis.name for axis in search.axes],
        points=search.log(),
    )
