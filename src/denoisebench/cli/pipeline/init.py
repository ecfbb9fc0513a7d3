"""`denoisebench init`: files to start from."""

import argparse
from pathlib import Path

from denoisebench.cli.status import OK
from denoisebench.core.atomic import write_text
from denoisebench.core.errors import InputError
from denoisebench.core.locations import pipeline_folder

_FILES = {"config.yaml": "examples/config.yaml", "my_filter.py": "examples/numpy_filter.py"}


def add_parser(commands: argparse._SubParsersAction) -> None:
    parser = commands.add_parser(
        "init",
        help="write a short config and an example filter",
        description="Write config.yaml and my_filter.py. A file that exists is left as it is.",
        epilog="Exit codes: 0 done, 2 both files exist or the folder cannot be written.",
    )
    parser.add_argument(
        "folder",
        metavar="DIR",
        type=Path,
        nargs="?",
        default=Path(),
        help="default: the current one",
    )


def run(args: argparse.Namespace) -> int:
    targets = {args.folder / name: pipeline_folder() / source for name, source in _FILES.items()}
    if all(target.exists() for target in targets):
        raise InputError(
            f"{' and '.join(map(str, targets))} exist; move them, or name another folder"
        )
    for target, source in targets.items():
        if target.exists():
            print(f"Kept {target}")
        else:
            write_text(target, source.read_text(encoding="utf-8"))
            print(f"Wrote {target}")
    where = "" if args.folder == Path() else f", in {args.folder}"
    print(f"Next{where}: denoisebench compare my_filter.py")
    return OK
