"""The jobs that write clean and noisy images."""

import numpy as np

from denoisebench.core.arrays import Image, convert
from denoisebench.experiment.corruption import corrupt
from denoisebench.experiment.plan import Plan
from denoisebench.images.reading import read_image
from denoisebench.images.writing import write_image


def write_clean(plan: Plan, image_slug: str) -> None:
    """The papers' protocol is on 8 bits, so deeper images are rounded."""
    name = plan.image_at(image_slug)
    image = convert(read_image(plan.images.files[name]), np.uint8)
    write_image(plan.layout.clean(image_slug), central_crop(image, plan.crops.get(name)))


def write_noisy(plan: Plan, image_slug: str, noise_name: str) -> None:
    clean, noise = read_image(plan.layout.clean(image_slug)), plan.noises()[noise_name]
    noisy = corrupt(clean, plan.image_at(image_slug), noise, plan.protocol).image
    write_image(plan.layout.noisy(image_slug, noise_name), convert(noisy, np.uint8))


def central_crop(image: Image, side: int | None) -> Image:
    if side is None:
        return image
    top, left = (max(0, (length - side) // 2) for length in image.shape[:2])
    return image[top : top + side, left : left + side]
