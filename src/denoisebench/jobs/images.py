"""The jobs that write clean and noisy images."""

from pathlib import Path

import numpy as np

from denoisebench.core.arrays import Image, convert
from denoisebench.core.atomic import write_text
from denoisebench.core.errors import InputError
from denoisebench.datasets.peaks import read_8_bits
from denoisebench.experiment.conditions import Noise
from denoisebench.experiment.corruption import corrupt
from denoisebench.images.writing import write_image
from denoisebench.jobs.draws import decoded
from denoisebench.plans.plan import Plan


def clean_image(plan: Plan, name: str) -> Image:
    return _read(plan, name, plan.images.files[name])


def noisy_image(plan: Plan, name: str, noise: Noise, clean: Image) -> Image:
    if not noise.real:
        return corrupt(clean, name, noise, plan.protocol).image
    noisy = _read(plan, name, plan.images.noisy[name])
    if noisy.shape != clean.shape:
        raise InputError(
            f"of {plan.images.noisy[name]} and {plan.images.files[name]}, one is grey and one is "
            "colour; save both alike"
        )
    return noisy


def write_clean(plan: Plan, image_slug: str) -> None:
    write_image(plan.layout.clean(image_slug), clean_image(plan, plan.image_at(image_slug)))


def write_noisy(plan: Plan, image_slug: str, noise_name: str) -> None:
    clean = decoded(plan.layout.clean(image_slug), plan.scratch)
    noisy = noisy_image(plan, plan.image_at(image_slug), plan.noises()[noise_name], clean)
    write_image(plan.layout.noisy(image_slug, noise_name), convert(noisy, np.uint8))


def write_batch(plan: Plan, file: str, images: list[str]) -> None:
    """List the image files that a batch stands for."""
    write_text(file, "".join(f"{image}\n" for image in images))


def _read(plan: Plan, name: str, file: Path) -> Image:
    """Read and crop an image. It is rounded to 8 bits, as in the papers."""
    image = read_8_bits(file, plan.peak)
    return plan.crops[name].of(image) if name in plan.crops else image
