"""A run's clean and noisy images: the jobs that write them, and how later jobs get them."""

import numpy as np

from denoisebench.core.arrays import Image, convert
from denoisebench.core.atomic import write_text
from denoisebench.datasets.peaks import read_8_bits, read_pair
from denoisebench.experiment.conditions import Noise
from denoisebench.experiment.corruption import corrupt
from denoisebench.images.conforming import GREY_WEIGHTS
from denoisebench.images.reading import read_pixels
from denoisebench.images.writing import write_image
from denoisebench.jobs.draws import decoded
from denoisebench.plans.layout import slug
from denoisebench.plans.plan import Plan


def source_image(plan: Plan, name: str) -> Image:
    """Return a clean image with the values that its own file has."""
    return _cropped(plan, name, read_pixels(plan.images.files[name]))


def clean_image(plan: Plan, name: str) -> Image:
    """Return a clean image on 8 bits, as in the papers, unless it is of a deeper real pair."""
    if plan.images.is_deep_pair(name):
        return _pair(plan, name)[0]
    return _cropped(plan, name, read_8_bits(plan.images.files[name], plan.peak))


def noisy_image(plan: Plan, name: str, noise: Noise, clean: Image) -> Image:
    return _pair(plan, name)[1] if noise.real else corrupt(clean, name, noise, plan.protocol).image


def stored_clean(plan: Plan, name: str) -> Image:
    """Return the clean image that is scored. The run's PNG only shows a deep pair."""
    if plan.images.is_deep_pair(name):
        return clean_image(plan, name)
    return decoded(plan.layout.clean(slug(name)), plan.scratch)


def stored_noisy(plan: Plan, name: str, noise: Noise) -> Image:
    if plan.images.is_deep_pair(name):
        return _pair(plan, name)[1]
    return decoded(plan.layout.noisy(slug(name), noise.name), plan.scratch)


def training_images(plan: Plan, fold: str) -> tuple[dict[str, Image], dict[str, Image]]:
    """Return the clean images of a fold, and their noisy twins if they are real pairs."""
    assert plan.training
    images, crop = plan.training.folds[fold], plan.training.crop
    # Distances between colours have another scale, so a grey set is tuned in grey.
    grey = decoded(plan.layout.clean(slug(plan.images.main[0])), plan.scratch).ndim == 2

    def prepared(image: Image) -> Image:
        if grey and image.ndim == 3:
            levels = (convert(crop.of(image), np.float64) * GREY_WEIGHTS).sum(axis=2)
            return convert(levels, image.dtype)
        return crop.of(image)

    clean, noisy = {}, {}
    for name in images.main:
        if images.noisy:
            pair = read_pair(images.files[name], images.noisy[name], plan.peak)
            clean[name], noisy[name] = map(prepared, pair)
        else:
            clean[name] = prepared(read_8_bits(images.files[name], plan.peak))
    return clean, noisy


def write_clean(plan: Plan, image_slug: str) -> None:
    clean = clean_image(plan, plan.image_at(image_slug))
    write_image(plan.layout.clean(image_slug), convert(clean, np.uint8))


def write_noisy(plan: Plan, image_slug: str, noise_name: str) -> None:
    clean = decoded(plan.layout.clean(image_slug), plan.scratch)
    noisy = noisy_image(plan, plan.image_at(image_slug), plan.noises()[noise_name], clean)
    write_image(plan.layout.noisy(image_slug, noise_name), convert(noisy, np.uint8))


def write_batch(plan: Plan, file: str, images: list[str]) -> None:
    """List the image files that a batch stands for."""
    write_text(file, "".join(f"{image}\n" for image in images))


def _pair(plan: Plan, name: str) -> tuple[Image, Image]:
    clean, noisy = read_pair(plan.images.files[name], plan.images.noisy[name], plan.peak)
    return _cropped(plan, name, clean), _cropped(plan, name, noisy)


def _cropped(plan: Plan, name: str, image: Image) -> Image:
    return plan.crops[name].of(image) if name in plan.crops else image
