"""Tunes and scores one filter in one cell: an image under one noise level."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any, TypedDict

from denoisebench.core.arrays import Image
from denoisebench.core.errors import InputError
from denoisebench.core.ranges import Params
from denoisebench.experiment.conditions import Noise, Procedure, Protocol
from denoisebench.experiment.corruption import corrupt, filter_input, impulse_rate, noise_seed
from denoisebench.experiment.tuning.objective import Objective
from denoisebench.experiment.tuning.tune import maximise
from denoisebench.kernels.ssim import quick_ssim
from denoisebench.plugins.declaration import Filter


class Record(TypedDict):
    p: float
    params: Params
    psnr: float
    mae: float
    ssim: float
    told: list[str]
    """The parameters that were set to the truth about the noise."""
    edges: list[str]
    """The parameters whose best value is an end of the grid."""
    repeats: list[list[float]]
    """PSNR and MAE of the same parameters on each further seed."""
    axes: list[str]
    points: list[list[Any]]
    """For each point tried: its values on the axes, the tuner's stage, PSNR and MAE."""


def run_cell(
    declared: Filter,
    procedure: Procedure,
    protocol: Protocol,
    name: str,
    noise: Noise,
    clean: Image,
    noisy: Image | None = None,
    draw: Callable[..., Image] = lambda *cell: corrupt(*cell).image,
    show: Callable[[Image], None] = lambda result: None,
) -> Record:
    """`show` is given the result of the best parameters."""

    def seen(level: Noise, repeat: int = 0, stored: Image | None = None) -> Image:
        # A PNG cannot hold unclipped noise, so that is drawn again from the same seed.
        if stored is None or not protocol.clip:
            stored = draw(clean, name, level, protocol, repeat)
        return filter_input(procedure.given, clean, stored, name, level, protocol.seed, repeat)

    p = impulse_rate(clean, noise)
    procedure, noisy = informed(declared, procedure, noise, p), seen(noise, stored=noisy)
    elsewhere = procedure.tuned_on == "gaussian" and noise.impulses != "none" and noise.sigma > 0

    def on(image: Image, keeping: bool = False) -> Objective:
        return Objective(declared, clean, image, procedure.border, keeping=keeping)

    own = on(noisy, keeping=True)
    training = on(seen(Noise(sigma=noise.sigma))) if elsewhere else own
    search = maximise([training], procedure, noise_seed(protocol.seed, name, noise, -1))
    best = search.best
    psnr, mae = (own([best.params])[0] if elsewhere else best.score).rounded()
    result = own.result(best.params)
    show(result)
    further = range(1, protocol.further_seeds + 1)
    return Record(
        p=p,
        params=best.params,
        psnr=psnr,
        mae=mae,
        ssim=round(quick_ssim(clean, result), 5),
        told=[] if noise.real else list(declared.told),
        edges=search.edges(),
        repeats=[on(seen(noise, repeat))([best.params])[0].rounded() for repeat in further],
        axes=[axis.name for axis in search.axes],
        points=search.log(),
    )


def informed(declared: Filter, procedure: Procedure, noise: Noise, p: float) -> Procedure:
    """With the parameters fixed that follow from the noise, or that the filter is told."""
    procedure = procedure.at(noise)
    if not noise.real:
        truth = {"sigma": noise.sigma, "p": p, "impulses": noise.impulses}
        return replace(
            procedure, grid=procedure.grid | {name: [truth[name]] for name in declared.told}
        )
    if unknown := [name for name in declared.told if name not in declared.grid | procedure.grid]:
        raise InputError(
            f"{declared.name} is told {unknown[0]}, but real noise has no true {unknown[0]}; "
            "give that parameter a grid, which is tuned on real pairs only"
        )
    return procedure
