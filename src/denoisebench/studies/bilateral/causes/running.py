"""Runs one cell under one reading."""

from dataclasses import replace

import numpy as np

from denoisebench.core.arrays import Image
from denoisebench.experiment.cells import run_cell
from denoisebench.experiment.conditions import Noise, Protocol, Setting
from denoisebench.experiment.sweeps import filter_of
from denoisebench.studies.bilateral.causes.choices import Reading, apply, names_of
from denoisebench.studies.bilateral.causes.trials import Trial


def run_trial(
    setting: Setting,
    reading: Reading,
    protocol: Protocol,
    image: str,
    noise: Noise,
    clean: Image,
    descend: bool = False,
) -> Trial:
    """With `descend`, a grid is walked and not tried in full, which is several times quicker."""
    protocol, method = apply(reading, protocol, setting.methods[noise.impulses])
    if descend and method.tuner == "grid":
        method = replace(method, tuner="descent")
    if any(choice.half_size for choice in reading):
        clean = halved(clean)
    protocol = replace(protocol, further_seeds=0)
    record = run_cell(filter_of(setting), method, protocol, image, noise, clean)
    return Trial(
        setting.name,
        setting.filter,
        image,
        noise.name,
        noise.impulses,
        names_of(reading),
        round(record["psnr"], 3),
        round(record["mae"], 3),
        " ".join(f"{name}={value}" for name, value in record["params"].items()),
    )


def halved(image: Image) -> Image:
    """The means of 2x2 blocks."""
    height, width = image.shape[0] // 2, image.shape[1] // 2
    if not (height and width):
        return image
    blocks = image[: 2 * height, : 2 * width].reshape(height, 2, width, 2, *image.shape[2:])
    return np.rint(blocks.mean(axis=(1, 3))).astype(np.uint8)
