"""`denoisebench export`: a run's noisy images, for a method in any language."""

import argparse
import sys
from pathlib import Path
from typing import TYPE_CHECKING

from denoisebench.cli.pipeline.options import add_set_options, overrides_of
from denoisebench.cli.status import OK
from denoisebench.core.errors import InputError

if TYPE_CHECKING:
    from denoisebench.core.arrays import Image

_INDEX = "images.csv"


def add_parser(commands: argparse._SubParsersAction) -> None:
    parser = commands.add_parser(
        "export",
        help="write the noisy images, for a method in another language",
        description="Write the noisy images of a comparison, as PNG or, if unclipped, as float "
        f"TIFF with white at 1, and list their noise in {_INDEX}. Save your results under the same "
        "names in another folder, and rank that with `denoisebench compare FOLDER`.",
        epilog="Exit codes: 0 done, 2 a bad config, or the folder cannot be written.",
    )
    parser.add_argument("folder", metavar="DIR", type=Path, help="made if it is missing")
    add_set_options(parser)


def run(args: argparse.Namespace) -> int:
    from denoisebench.core.atomic import write_text
    from denoisebench.experiment.conditions import shown
    from denoisebench.filters.registry import reserved_names
    from denoisebench.images.writing import write_image
    from denoisebench.jobs.exchange import exports
    from denoisebench.plans.config import FilterOptions
    from denoisebench.plans.config_files import default_config
    from denoisebench.plans.training import EACH_IMAGE
    from denoisebench.render.table_formats import csv_text
    from denoisebench.studies.benchmark.outputs import ranking_scope
    from denoisebench.workflow.planning import load_config, make_plan

    before = {file.name for file in args.folder.glob("*")} - {_INDEX}
    rows: list[dict[str, str]] = []
    for overrides in overrides_of(args, []):
        # Tuning and baselines have no say in the noisy images, so nothing of theirs is fetched.
        config = load_config(overrides | {"tune_on": EACH_IMAGE, "baselines": None})
        if not config.plugins:  # drop the entries of a filter that only `compare` will be given
            ours = {n: FilterOptions(**e or {}) for n, e in default_config()["filters"].items()}
            entries, reserved = config.filters.items(), reserved_names()
            config.filters = ours | {n: e for n, e in entries if (e.filter or n) in reserved}
        plan = make_plan(config)
        for notice in plan.images.notices:
            print(f"Note: {notice}", file=sys.stderr)
        for export in exports(plan, ranking_scope(plan, config).cells):
            row = {"file": export.file, "image": export.image, "sigma": "", "p": "", "impulses": ""}
            row |= {"set": plan.set_name, "noise": export.noise.name, "model": export.noise.model}
            truth = export.noise.truth(export.noise.p)
            rows.append(row | {name: shown(value) for name, value in truth.items()})
            if export.file in before and not _holds(args.folder / export.file, export.pixels):
                raise InputError(
                    f"{args.folder / export.file} exists and is not the noisy image, so it may be "
                    "a result of yours; export to another folder"
                )
            write_image(args.folder / export.file, export.pixels, keep_float=True)
            before.discard(export.file)
    columns = list(dict.fromkeys(name for row in rows for name in row))
    lines = ([row.get(name, "") for name in columns] for row in rows)
    write_text(args.folder / _INDEX, csv_text([columns, *lines]))
    print(f"Wrote {len(rows)} noisy images and {_INDEX} to {args.folder}")
    if before:
        print(f"Note: {len(before)} other files there are not of this run.", file=sys.stderr)
    return OK


def _holds(file: Path, pixels: "Image") -> bool:
    from denoisebench.images.reading import read_image
    from denoisebench.plugins.outside import short_hash

    return short_hash(read_image(file)) == short_hash(pixels)
