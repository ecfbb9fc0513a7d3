"""`denoisebench score`: the metrics of one image file against another."""

import argparse
import json
import math
from pathlib import Path

from denoisebench.cli.status import OK
from denoisebench.core.errors import InputError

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
        help="score an image against a clean reference",
        description="Print PSNR, SSIM, MAE, RMSE, NMSE and NCD. Errors are on the 0..255 scale "
        "whatever the files' bit depths. Alpha and colour profiles are ignored.",
        epilog="Exit codes: 0 done, 2 a bad file or images that do not match.",
    )
    parser.add_argument("reference", metavar="REF", type=Path, help="the clean image")
    parser.add_argument("image", metavar="IMG", type=Path, help="the image to score")
    parser.add_argument(
        "--json", action="store_true", help='print one JSON object, with infinity as "inf"'
    )


def run(args: argparse.Namespace) -> int:
    import numpy as np

    from denoisebench import metrics
    from denoisebench.images.reading import read_image

    reference, image = read_image(args.reference), read_image(args.image)
    if reference.shape[:2] != image.shape[:2]:
        raise InputError(
            f"{args.reference} is {reference.shape[1]}x{reference.shape[0]} but {args.image} is "
            f"{image.shape[1]}x{image.shape[0]}; give two images of the same size"
        )
    if reference.ndim != image.ndim:  # WebP and many editors save grey as RGB.
        reference, image = np.broadcast_arrays(np.atleast_3d(reference), np.atleast_3d(image))
    scores = {name: getattr(metrics, name)(reference, image) for name in _PRINTED_AS}
    if args.json:
        print(json.dumps({name: "inf" if math.isinf(x) else x for name, x in scores.items()}))
    else:
        for name, score in scores.items():
            print(f"{name.upper():<5}", _PRINTED_AS[name].format(score))
    return OK
