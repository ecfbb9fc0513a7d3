"""The files that go out to a method in another language, and the check of those that come back."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from functools import lru_cache
from pathlib import Path
from typing import NamedTuple

from denoisebench.core.arrays import Image
from denoisebench.core.errors import InputError
from denoisebench.experiment.conditions import Cell, Noise
from denoisebench.images.folders import find_images
from denoisebench.jobs.images import clean_image, noisy_image
from denoisebench.plans.layout import slug
from denoisebench.plans.plan import Plan
from denoisebench.plugins.outside import read_result, short_hash

_MOST_NAMED = 8


class Export(NamedTuple):
    image: str
    noise: Noise
    pixels: Image
    stem: str

    @property
    def file(self) -> str:
        return self.stem + (".tif" if self.pixels.dtype.kind == "f" else ".png")


def exports(plan: Plan, cells: Iterable[Cell]) -> Iterator[Export]:
    clean = lru_cache(1)(lambda image: clean_image(plan, image))
    for image, noise in cells:
        pixels = noisy_image(plan, image, noise, clean(image))
        yield Export(image, noise, pixels, f"{slug(image)}_{noise.name}_{short_hash(pixels)}")


def check_results(plan: Plan, folder: Path, cells: Iterable[Cell]) -> list[Path]:
    """Refuse missing, outdated and misshapen files by name. Returns those that no cell uses."""
    files = dict(find_images(folder).images)
    by_cell = {name.rpartition("_")[0]: file for name, file in files.items()}
    faults: dict[str, list[str]] = defaultdict(list)
    for export in exports(plan, cells):
        if file := files.pop(export.stem, None):
            try:
                read_result(file, export.pixels)
            except InputError as error:
                faults["unusable"].append(str(error))
        elif other := by_cell.get(export.stem.rpartition("_")[0]):
            faults["outdated, being made from other noisy pixels"].append(other.name)
        else:
            faults["missing"].append(export.file)
    if faults:
        lines = [f"{len(names)} {fault}: {_some(names)}." for fault, names in faults.items()]
        raise InputError(
            f"{folder}: of this run's files, {' '.join(lines)} `denoisebench export`, with the "
            "same --images and --configfile, writes the inputs; give each result its input's name"
        )
    return list(files.values())


def _some(names: list[str]) -> str:
    more = f" and {len(names) - _MOST_NAMED} more" if len(names) > _MOST_NAMED else ""
    return ", ".join(names[:_MOST_NAMED]) + more
