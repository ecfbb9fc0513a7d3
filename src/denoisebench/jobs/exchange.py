"""The files that go out to a method in another language, and the check of those that come back."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import lru_cache, partial
from pathlib import Path
from typing import NamedTuple

import numpy as np

from denoisebench.core.arrays import Image
from denoisebench.core.errors import InputError
from denoisebench.datasets.pairs import HASH, some
from denoisebench.experiment.conditions import Cell, Noise
from denoisebench.images.notes import FileNotes
from denoisebench.images.slips import likely_slip
from denoisebench.jobs.images import clean_image, noisy_image, source_image
from denoisebench.plans.layout import slug
from denoisebench.plans.plan import Plan
from denoisebench.plugins.declaration import Filter
from denoisebench.plugins.outside import ResultFolder, read_result, short_hash

_OTHER_NOISE = "outdated, being made from other noisy pixels"


class Export(NamedTuple):
    image: str
    noise: Noise
    pixels: Image
    clean: Image

    @property
    def label(self) -> str:
        return _label(self.image, self.noise)

    @property
    def stem(self) -> str:
        return f"{self.label}_{short_hash(self.pixels)}"

    @property
    def file(self) -> str:
        return self.stem + (".tif" if self.pixels.dtype.kind == "f" else ".png")


def exports(plan: Plan, cells: Iterable[Cell]) -> Iterator[Export]:
    clean = lru_cache(1)(partial(clean_image, plan))
    for image, noise in cells:
        yield Export(image, noise, noisy_image(plan, image, noise, clean(image)), clean(image))


def in_cell(plan: Plan, declared: Filter, image: str, noise: Noise) -> Filter:
    """Tell a folder of results which cell it is asked for. Any other filter stays as it is."""
    if not isinstance(results := declared.unchecked, ResultFolder):
        return declared
    _pair_by_name(plan, results)
    clean, label = partial(source_image, plan, image), _label(image, noise)
    look_up = partial(results.result, label=label, clean=clean, peak=plan.peak)
    return replace(declared, function=look_up, unchecked=look_up)


def check_results(
    plan: Plan, folder: Path, cells: Iterable[Cell], notes: FileNotes | None = None
) -> list[Path]:
    """Refuse missing, outdated and misshapen files by name. Returns those that no cell uses.

    `notes` gets how each file was found and read, and the hints at slips.
    """
    results, source = ResultFolder.at(folder), lru_cache(1)(partial(source_image, plan))
    _pair_by_name(plan, results)
    faults: dict[str, list[object]] = defaultdict(list)
    unused = dict(results.files)
    for export in exports(plan, cells):
        files = results.candidates(export.pixels, export.label)
        if len(files) > 1:
            faults["ambiguous"].append(f"{export.stem} may be {some(files, ' or ')}")
        elif files:
            unused.pop(file := files[0], None)
            try:
                result = read_result(file, source(export.image), plan.peak, notes)
            except InputError as error:
                faults["unusable"].append(error)
                continue
            if notes:
                notes.add(file, *_remarks(export, results.files[file], result))
                notes.add(file, *filter(None, [likely_slip(export.clean, result)]))
        else:
            stale = re.compile(rf"(?<![^\W_]){re.escape(export.label.lower())}_{HASH.pattern}")
            other = next((file for file, name in results.files.items() if stale.search(name)), None)
            faults[_OTHER_NOISE if other else "missing"].append(
                other.name if other else export.file
            )
    if faults:
        lines = [f"{len(names)} {fault}: {some(names)}." for fault, names in faults.items()]
        raise InputError(
            f"{folder}: of this run's files, {' '.join(lines)} `denoisebench export`, with the "
            "same --images and --configfile, writes the inputs; give each input one result, "
            "with the input's name in its own"
        )
    return list(unused)


def _remarks(export: Export, name: str, result: Image) -> Iterator[str]:
    if not HASH.search(name):
        doubt = "" if export.noise.real else ", so nothing shows that it is of this run's noise"
        yield f"paired by name, as it has no hash{doubt}"
    elif name != export.stem.lower():
        yield "paired by the hash in its name"
    if export.clean.dtype.kind == "u" and result.dtype.itemsize > export.clean.dtype.itemsize:
        yield f"clipped and rounded to {np.iinfo(export.clean.dtype).bits} bits, as all results are"


def _pair_by_name(plan: Plan, results: ResultFolder) -> None:
    """Offer the ways in which a user may have named the results of this run's cells."""
    if results.by_name:
        return
    cells = {_label(i, n): (i, n) for i in plan.images.main for n in plan.noises().values()}
    namings = [
        {label: Path(form.format(spell(i), n.name)) for label, (i, n) in cells.items()}
        for spell in (slug, lambda image: image.replace("/", "_"))
        for form in ("{0}_{1}.png", "{1}_{0}.png")
    ]
    if plan.images.noisy:
        sides = plan.images.noisy, plan.images.files
        namings += [{label: side[i] for label, (i, _) in cells.items()} for side in sides]
    # Added noise must be named in full, or another level's results would pass.
    results.pair_by_name(namings, whole=not plan.images.noisy)


def _label(image: str, noise: Noise) -> str:
    return f"{slug(image)}_{noise.name}"
