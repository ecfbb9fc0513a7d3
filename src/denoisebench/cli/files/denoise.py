"""`denoisebench denoise`: filter a photograph, or a folder of them."""

import argparse
import os
from pathlib import Path
from typing import TYPE_CHECKING

from denoisebench.cli.files.destinations import plan_destinations
from denoisebench.cli.status import OK, SOME_FAILED, error_line, report
from denoisebench.core.errors import InputError
from denoisebench.images.folders import expand_home, find_image_files
from denoisebench.images.formats import BY_SUFFIX, FORMAT_NAMES

if TYPE_CHECKING:
    from denoisebench.cli.files.denoise_file import Options


def add_parser(commands: argparse._SubParsersAction) -> None:
    parser = commands.add_parser(
        "denoise",
        usage="%(prog)s IN OUT [options]",
        help="remove noise from a photograph or a folder of them",
        description=f"Filter {FORMAT_NAMES} files, stacks and animations included. Depth, alpha "
        "and metadata are kept, or a warning names what is not. An input is never overwritten.",
        epilog="Exit codes: 0 done, 1 some files of a folder failed, 2 bad input.",
    )
    parser.add_argument("input", metavar="IN", help="an image, a folder, or a quoted glob")
    parser.add_argument(
        "output",
        metavar="OUT",
        help="a file, whose suffix sets the format, or a folder, where files keep their names",
    )
    parser.add_argument(
        "--strength",
        metavar="X",
        help="multiply the noise found by this, from 0 to 10: below 1 keeps more detail and "
        "grain, above 1 smooths more (default: 1); short for --param strength=X",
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
    parser.add_argument(
        "--strip-metadata",
        action="store_true",
        help="drop EXIF, XMP, resolution, text and other tags; "
        "the ICC profile and a stack's axes stay",
    )


def run(args: argparse.Namespace) -> int:
    strength = [] if args.strength is None else [f"strength={args.strength}"]
    given = _parse_params(args.param + strength)
    origin, output = expand_home(args.input), expand_home(args.output)
    sources, skipped = find_image_files(origin)
    is_batch = not origin.is_file()
    is_folder = output.is_dir() or args.output.endswith(("/", os.sep))
    if is_batch and not is_folder and output.suffix.lower() in BY_SUFFIX:
        raise InputError(f"{output}: is named like an image, but several images need a folder")
    if origin.is_dir() and origin.resolve() in output.resolve().parents:  # an earlier run's results
        sources = [
            file for file in sources if output.resolve() not in file.resolve().parents
        ] or sources
    into_folder = is_batch or is_folder
    plan = plan_destinations(
        sources, origin, output, into_folder=into_folder, overwrite=args.overwrite
    )

    from denoisebench.cli.files.denoise_file import Options, denoise_file
    from denoisebench.filters.registry import find_filter

    chosen = find_filter(args.filter)
    if chosen.prepare:
        chosen.prepare()
    options = Options(chosen, chosen.check(given), args.overwrite, args.strip_metadata)
    if not is_batch:
        denoise_file(origin, plan[origin], options)
        print(f"wrote {plan[origin]}")
        return OK
    for note in skipped:
        report(f"note: {note}")
    written = _denoise_batch(plan, options)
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


def _denoise_batch(plan: dict[Path, Path], options: "Options") -> int:
    """Report each file that fails and go on; return how many were written."""
    from tqdm import tqdm

    from denoisebench.cli.files.denoise_file import check_file, denoise_file

    # Headers first, so that bad files are heard of at the start of a long run.
    readable = []
    for source, destination in plan.items():
        try:
            check_file(source, destination)
            readable.append(source)
        except InputError as error:
            report(error_line(error))
    written = 0
    with tqdm(readable, unit="image") as progress:
        for source in progress:
            try:
                denoise_file(source, plan[source], options)
                written += 1
            except (InputError, OSError) as error:
                report(error_line(error))
    return written
