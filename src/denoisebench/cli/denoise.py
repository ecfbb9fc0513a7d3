"""`denoisebench denoise`: filter a photograph, or a folder of them."""

import argparse
import os
import sys
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from denoisebench.cli.destinations import check_unused, plan_destinations
from denoisebench.cli.status import OK, SOME_FAILED, error_line
from denoisebench.core.errors import InputError
from denoisebench.images.folders import expand_home, find_image_files
from denoisebench.images.formats import BY_SUFFIX


def add_parser(commands: argparse._SubParsersAction) -> None:
    parser = commands.add_parser(
        "denoise",
        usage="%(prog)s IN OUT [--filter NAME] [--param KEY=VALUE ...] [--overwrite]",
        help="remove noise from a photograph or a folder of them",
        description="Filter PNG, JPEG, TIFF, BMP, PNM or WebP files, keeping bit depth, alpha, "
        "colour profile and the way up. An input is never overwritten.",
        epilog="Exit codes: 0 done, 1 some files of a folder failed, 2 bad input.",
    )
    parser.add_argument("input", metavar="IN", help="an image, a folder, or a quoted glob")
    parser.add_argument(
        "output",
        metavar="OUT",
        help="a file, whose suffix sets the format, or a folder, where files keep their names",
    )
    parser.add_argument(
        "--filter",
        default="denoise",
        metavar="NAME",
        help="a name from `denoisebench filters`, or a plug-in .py file "
        "(default: %(default)s, which needs no parameters)",
    )
    parser.add_argument(
        "--param",
        action="extend",
        nargs="+",
        default=[],
        metavar="KEY=VALUE",
        help="the filter's parameters, as in --param window=7 sigma_i=30",
    )
    parser.add_argument("--overwrite", action="store_true", help="replace existing outputs")


def run(args: argparse.Namespace) -> int:
    given = _parse_params(args.param)
    origin, output = expand_home(args.input), expand_home(args.output)
    sources, skipped = find_image_files(origin)
    is_batch = not origin.is_file()
    is_folder = output.is_dir() or args.output.endswith(("/", os.sep))
    if is_batch and not is_folder and output.suffix.lower() in BY_SUFFIX:
        raise InputError(f"{output}: is named like an image, but several images need a folder")
    into_folder = is_batch or is_folder
    plan = plan_destinations(sources, output, into_folder=into_folder, overwrite=args.overwrite)

    from denoisebench.filters.registry import find_filter

    chosen = find_filter(args.filter)
    apply = partial(chosen.function, **chosen.check(given))
    if not is_batch:
        _denoise_file(origin, plan[origin], apply, args.overwrite)
        print(f"wrote {plan[origin]}")
        return OK
    for note in skipped:
        _report(f"note: {note}")
    written = _denoise_batch(plan, apply, args.overwrite)
    print(f"wrote {written} of {len(plan)} images to {output}")
    return OK if written == len(plan) else SOME_FAILED


def _parse_params(assignments: list[str]) -> dict[str, str]:
    params = {}
    for assignment in assignments:
        key, equals, value = (part.strip() for part in assignment.partition("="))
        if not (key and equals):
            raise InputError(f"--param {assignment}: write it as key=value, as in window=7")
        if key in params:
            raise InputError(f"--param {key}: given twice; keep one")
        params[key] = value
    return params


def _denoise_batch(plan: dict[Path, Path], apply: Callable[..., Any], overwrite: bool) -> int:
    """Report each file that fails and go on; return how many were written."""
    from tqdm import tqdm

    from denoisebench.images.reading import probe_image

    # Headers first, so that bad files are heard of at the start of a long run.
    readable = []
    for source in plan:
        try:
            probe_image(source)
            readable.append(source)
        except InputError as error:
            _report(error_line(error))
    written = 0
    with tqdm(readable, unit="image") as progress:
        for source in progress:
            try:
                _denoise_file(source, plan[source], apply, overwrite)
                written += 1
            except (InputError, OSError) as error:
                _report(error_line(error))
    return written


def _denoise_file(
    source: Path, destination: Path, apply: Callable[..., Any], overwrite: bool
) -> None:
    from denoisebench.images.reading import read_picture
    from denoisebench.images.writing import check_destination, losses, write_picture

    picture = read_picture(source)
    file_format = check_destination(destination, picture.pixels.shape)
    for note in picture.notes:
        _report(f"note: {source}: {note}")
    if lost := losses(picture, file_format):
        _report(
            f"warning: {destination}: {file_format.name} cannot hold the {' or '.join(lost)} "
            f"of {source}; write PNG or TIFF to lose nothing"
        )
    try:
        picture = replace(picture, pixels=apply(picture.pixels))
    except InputError as error:
        raise InputError(f"{source}: {error}") from error
    if not overwrite:
        check_unused(destination)  # It may have appeared since the plan was made.
    try:
        write_picture(destination, picture)
    except OSError as error:  # It names the scratch file, or no file at all.
        raise OSError(f"{destination}: cannot be written ({error.strerror or error})") from error


def _report(line: str) -> None:
    from tqdm import tqdm

    tqdm.write(line, file=sys.stderr)  # Unlike print, this leaves a progress bar whole.
