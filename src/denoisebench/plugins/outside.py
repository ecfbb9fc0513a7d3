"""A folder of results that were made elsewhere, as a filter.

Each file's name holds a hash of the noisy pixels that it was made from. So the folder is a function
of the noisy image like any filter, and a result of other noise is never taken for it. Only a folder
without hashes is searched by name.
"""

import hashlib
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from denoisebench.core.arrays import Image, convert
from denoisebench.datasets.pairs import HASH, Files, Match, match, some
from denoisebench.images.conforming import conform
from denoisebench.images.folders import find_image_files, image_name
from denoisebench.images.notes import FileNotes
from denoisebench.images.reading import read_pixels
from denoisebench.plugins.contract import PluginError
from denoisebench.plugins.declaration import Filter
from denoisebench.plugins.watching import depend_on


def short_hash(noisy: Image) -> str:
    return hashlib.sha256(np.ascontiguousarray(noisy).data).hexdigest()[:10]


@dataclass
class ResultFolder:
    folder: Path
    files: dict[Path, str]
    """With their names, which include the subfolders."""
    by_name: Match | None = None
    """From each cell's label to a file, if the folder has no hashes."""

    @staticmethod
    def at(folder: Path) -> "ResultFolder":
        files, _ = find_image_files(folder / "**" / "*")
        return ResultFolder(folder, {file: image_name(file, folder) for file in files})

    def __call__(self, noisy: Image) -> Image:
        return self.result(noisy, "", lambda: noisy, None)

    def pair_by_name(self, namings: Iterable[Files], whole: bool) -> None:
        """Pair the files with cells, unless they have hashes. A naming gives each label a file."""
        namings, names = list(namings), list(self.files.values())
        given = {found for naming in namings for file in naming.values() for found in _hashes(file)}
        if not {found for name in names for found in HASH.findall(name)} - given:
            files = {str(file): file for file in self.files}
            # A folder may stand for the noise level, even if there is only one.
            flat = {str(f): Path(f"{name.replace('/', '_')}.png") for f, name in self.files.items()}
            matches = [match(naming, side, whole) for naming in namings for side in (files, flat)]
            self.by_name = max(matches, key=lambda each: (len(each.partners), len(each.doubts)))

    def candidates(self, noisy: Image, label: str) -> list[Path]:
        """Return the files that may be a cell's result. `label` is its name without the hash."""
        digests = [short_hash(noisy)]
        if label.endswith("_real"):  # An earlier release exported every real pair on 8 bits.
            digests.append(short_hash(convert(noisy, np.uint8)))
        for digest in digests:
            if found := {file: name for file, name in self.files.items() if digest in name}:
                stem = f"{label.lower()}_{digest}"  # Two cells may have the same noisy pixels.
                exact = [file for file, name in found.items() if name == stem]
                return exact or [file for file, name in found.items() if stem in name] or [*found]
        if not self.by_name:
            return []
        partners, doubts, _ = self.by_name
        return list(map(Path, doubts.get(label) or filter(None, [partners.get(label)])))

    def result(
        self, noisy: Image, label: str, clean: Callable[[], Image], peak: float | None
    ) -> Image:
        if len(files := self.candidates(noisy, label)) != 1:
            raise PluginError(
                f"{self.folder}: {some(files, ' and ') or 'no file'} could be the result of "
                f"{label}_{short_hash(noisy)}; keep one file with that in its name"
            )
        return read_result(files[0], clean(), peak)


def read_result(
    file: Path, clean: Image, peak: float | None, notes: FileNotes | None = None
) -> Image:
    """Read a result on the scale of its dtype. `clean` is as its own file has it."""
    _, result, conversion = conform(clean, read_pixels(file, clean.shape, notes), peak, str(file))
    if notes:
        notes.add(file, *conversion.notes[1])
    return result


def folder_filter(folder: Path) -> Filter:
    depend_on(folder)
    name, results = folder.name, ResultFolder.at(folder)
    return Filter(name, results, results, {}, {}, {}, name, str(folder), "user", None)


def _hashes(file: Path) -> list[str]:
    return HASH.findall(str(file).lower())
