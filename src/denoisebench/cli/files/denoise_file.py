"""One file through a filter, a frame at a time, with a warning for whatever is not kept."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path

from tqdm import tqdm

from denoisebench.cli.files.denoise_filter import FileFilter
from denoisebench.cli.files.destinations import check_unused
from denoisebench.cli.status import report
from denoisebench.core.errors import InputError
from denoisebench.core.ranges import Params
from denoisebench.images.decoders.tiff_layouts import renamed
from denoisebench.images.encoders import Extent
from denoisebench.images.formats import ARRAYS, PNG, TIFF, Format
from denoisebench.images.metadata import Metadata
from denoisebench.images.picture import Picture
from denoisebench.images.reading import ImageFile, open_image
from denoisebench.images.writing import check_destination, write_frames
from denoisebench.plugins.declaration import Filter


@dataclass(frozen=True)
class Options:
    chosen: Filter
    params: Params
    overwrite: bool
    strip_metadata: bool


def check_file(source: Path, destination: Path) -> None:
    """Raise whatever the header alone shows to be wrong."""
    with open_image(source) as file:
        _format_for(file, destination)


def denoise_file(source: Path, destination: Path, options: Options) -> None:
    def check_still_unused() -> None:
        if not options.overwrite:
            check_unused(destination)  # It may have appeared since the plan was made.

    apply = FileFilter(options.chosen, options.params)
    with open_image(source) as file:
        file_format = _format_for(file, destination)
        extent = Extent(file.header.frames, file.header.stored_bytes)
        frames = _filtered_frames(file, destination, options, apply)
        try:
            lost = write_frames(destination, frames, extent, check_still_unused)
        except OSError as error:  # It names the scratch file, or no file at all.
            cause = error.strerror or error
            raise OSError(f"{destination}: cannot be written ({cause})") from error
    if summary := apply.summary():
        tqdm.write(f"{source}: {summary}")
    if lost:
        best = TIFF if file.format in (TIFF, ARRAYS) else PNG
        report(
            f"warning: {destination}: {file_format.name} cannot hold the {' or '.join(lost)} "
            f"of {source}" + ("" if file_format in (best, TIFF) else f"; {best.name} holds more")
        )


def _format_for(file: ImageFile, destination: Path) -> Format:
    return check_destination(destination, file.shape, file.header.frames, file.header.is_animation)


def _filtered_frames(
    file: ImageFile, destination: Path, options: Options, apply: FileFilter
) -> Iterator[Picture]:
    count, said = file.header.frames, set()
    bar = tqdm(file.frames(), total=count, unit="frame", leave=False, disable=count == 1 or None)
    for number, picture in enumerate(bar, 1):
        metadata = Metadata() if options.strip_metadata else picture.metadata
        for note in (*picture.notes, *metadata.notes):
            if note not in said:
                report(f"warning: {file.path}: {note}")
                said.add(note)
        try:
            picture = apply(picture)
        except InputError as error:
            which = f", frame {number}" if count > 1 else ""
            raise InputError(f"{file.path}{which}: {error}") from error
        yield replace(picture, metadata=renamed(metadata, file.path.name, destination.name))
