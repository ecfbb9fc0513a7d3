"""`denoisebench compare`: users' methods against the baselines."""

import argparse
from pathlib import Path

from denoisebench.cli.pipeline.options import add_options


def add_parser(commands: argparse._SubParsersAction) -> None:
    parser = commands.add_parser(
        "compare",
        help="compare your methods with the baselines: a paper's tables, tests and figures",
        description="Tune and score your methods beside the baselines, and write the tables, "
        "tests, figures and times of a paper. Baseline results are reused, taken from the "
        "package, or else computed. Words after `--` go to Snakemake.",
        epilog="Exit codes: 0 done, 1 a method, metric or noise model failed, 2 bad input.",
    )
    add = parser.add_argument
    add(
        "filters",
        metavar="METHOD",
        nargs="*",
        help="a .py file, the name of an installed filter, or a folder of results made from "
        "`denoisebench export`; without any, the baselines are ranked",
    )
    add_options(parser)
    add("--baselines", type=_names, metavar="A,B", help="built-in filters to rank; '' for none")
    add(
        "--metrics",
        type=_names,
        metavar="A,B",
        help="of psnr, ssim, ms_ssim, mae, rmse, nmse, ncd and .py files (default: psnr,ssim)",
    )
    add("--against", metavar="METHOD", help="test each method's difference from this one")
    add("--out", type=Path, metavar="DIR", help="default: results/comparisons/SETS")
    add("--save-images", action="store_true", help="write every result to DIR/images, as PNG")
    add(
        "--scores-only",
        action="store_true",
        help="draw and time nothing, and print the change since each method's last run",
    )
    add(
        "--recompute",
        action="store_true",
        help="compute the baselines here, though the package ships their results",
    )
    add = parser.add_argument_group("figures").add_argument
    add("--panel-image", metavar="NAME", help="or SET/NAME (default: the first)")
    add("--panel-noise", metavar="LEVEL", help="as in scores.csv or the table (default: the last)")
    add("--panel-crop", type=_pixels, metavar="LEFT,TOP,WIDTH,HEIGHT", help="default: much detail")
    add(
        "--panel-methods",
        type=_names,
        metavar="A,B",
        help="in this order (default: yours, and four baselines)",
    )
    add(
        "--curve",
        action="append",
        default=[],
        metavar="METHOD:PARAMETER",
        help="plot PSNR against it (default: each tuned parameter of your methods)",
    )


def run(args: argparse.Namespace) -> int:
    from denoisebench.cli.pipeline.comparing import compare

    return compare(args)


def _names(text: str) -> list[str]:
    return [name.strip() for name in text.split(",") if name.strip()]


def _pixels(text: str) -> list[int]:
    try:
        return list(map(int, _names(text)))
    except ValueError:
        raise argparse.ArgumentTypeError("give four whole numbers, such as 40,60,128,96") from None
