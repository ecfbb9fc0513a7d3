"""The jobs that write clean and noisy images."""

import numpy as np

from denoisebench.core.arrays import Image, convert
from denoisebench.experiment.corruption import corrupt
from denoisebench.experiment.plan import Plan
from denoisebench.images.reading import read_image
from denoisebench.images.writing import write_image


def clean_image(plan: Plan, name: str) -> Image:
    """The papers' protocol is on 8 bits, so deeper images are rounded."""
    image = convert(read_image(plan.images.files[name]), np.uint8)
    return plan.crops[name].of(image) if name in plan.crops else image


def write_clean(plan: Plan, image_slug: str) -> None:
    write_image(plan.layout.clean(image_slug), clean_image(plan, plan.image_at(image_slug)))


def write_noisy(plan: Plan, image_slug: str, noise_name: str) -> None:
    clean, noise = read_image(plan.layout.clean(image_slug)), plan.noises()[noise_name]
    noisy = corrupt(clean, plan.image_at(image_slug), noise, plan.protocol).image
    write_image(plan.layout.noisy(image_slug, noise_name), convert(noisy, np.uint8))
