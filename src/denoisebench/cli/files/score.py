"""`denoisebench score`: the metrics of an image file against another, or of two folders."""

import argparse
import json
import math
from pathlib import Path

from denoisebench.cli.status import OK, report
from denoisebench.core.errors import InputError
from denoisebench.datasets.pairs import pair_files
from denoisebench.images.folders import expand_home, find_images

Scores = dict[str, float]
_PRINTED_AS = {
    "psnr": "{:.3f} dB",
    "ssim": "{:.5f}",
    "mae": "{:.3f}",
    "rmse": "{:.3f}",
    "nmse": "{:.5g}",
    "ncd": "{:.5g}",
}


def add_parser(commands: argparse._SubParsersAction) -> None:
    parser = commands.add_parser(
        "score",
        help="score an image, or a folder of them, against clean references",
        description="Print PSNR, SSIM, MAE, RMSE, NMSE and NCD; for folders and stacks, their "
        "means. Errors are on the 0..255 scale whatever the files' bit depths. Alpha and colour "
        "profiles are ignored.",
        epilog="Exit codes: 0 done, 2 a bad file or images that do not match.",
    )
    parser.add_argument("reference", metavar="REF", help="the clean image, folder or quoted glob")
    parser.add_argument("image", metavar="IMG", help="what to score; files are paired by name")
    parser.add_argument(
        "--peak",
        type=float,
        metavar="VALUE",
        help="the value of white, such as 4095 for 12-bit data in 16-bit files",
    )
    parser.add_argument(
        "--border", type=int, default=0, metavar="N", help="leave out N pixels on every side"
    )
    parser.add_argument(
        "--luma", action="store_true", help="score only the Y of YCbCr (BT.601, 16..235)"
    )
    parser.add_argument(
        "--json", action="store_true", help='print one JSON object, with infinity as "inf"'
    )


def run(args: argparse.Namespace) -> int:
    if args.peak is not None and not 0 < args.peak < math.inf:
        raise InputError(f"--peak {args.peak:g}: give a number above 0, such as 4095")
    if args.border < 0:
        raise InputError(f"--border {args.border}: give a number of pixels, 0 or more")
    reference, image = expand_home(args.reference), expand_home(args.image)
    is_single = reference.is_file() or image.is_file()
    pairs = {"": (reference, image)} if is_single else _pairs(reference, image)

    from denoisebench.cli.files.score_files import FileScorer, mean_of

    scorer = FileScorer(tuple(_PRINTED_AS), args.peak, args.border, args.luma)
    rows = {name: scorer.score(*files) for name, files in pairs.items()}
    mean = mean_of(list(rows.values()))
    for note in scorer.notes():
        report(f"note: {note}")
    if args.json:
        images = {} if is_single else {"images": {name: _for_json(rows[name]) for name in rows}}
        print(json.dumps(_for_json(mean) | images))
    elif is_single:
        for name, score in mean.items():
            print(f"{name.upper():<5}", _PRINTED_AS[name].format(score))
    else:
        _print_table([*rows.items(), (f"Mean of {len(rows)}", mean)])
    return OK


def _pairs(reference: Path, image: Path) -> dict[str, tuple[Path, Path]]:
    listings = find_images(reference), find_images(image)
    for note in listings[0].skipped + listings[1].skipped:
        report(f"note: {note}")
    pairs = pair_files(listings[0].images, listings[1].images, "result")
    for note in pairs.notes:
        report(f"note: {note}")
    return {name: (pairs.clean[name], pairs.others[name]) for name in pairs.clean}


def _for_json(scores: Scores) -> dict[str, object]:
    return {name: "inf" if math.isinf(score) else score for name, score in scores.items()}


def _print_table(rows: list[tuple[str, Scores]]) -> None:
    lines = [["Image", *map(str.upper, _PRINTED_AS)]]
    for name, scores in rows:
        shown = name if name.isprintable() else ascii(name)
        lines.append([shown, *(_PRINTED_AS[key].format(score) for key, score in scores.items())])
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    for name, *cells in lines:
        print(name.ljust(widths[0]), *map(str.rjust, cells, widths[1:]), sep="  ")
