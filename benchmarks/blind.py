"""Measures the figures of docs/denoise.md: python -m benchmarks.blind [folder] [--only PART ...]

The folder, or else DENOISEBENCH_IMAGES, holds lena, peppers, goldhill and barbara. The part
`peer` needs the `bm3d` package, which is for non-commercial use and is not a dependency.
"""

import argparse
import os
import time
import tracemalloc
from collections.abc import Callable, Iterable
from importlib.util import find_spec
from pathlib import Path
from unittest.mock import patch

import numpy as np
from skimage import data

from denoisebench.core.arrays import Image, convert
from denoisebench.filters.blind.denoise import denoise
from denoisebench.filters.blind.estimation import estimate_noise
from denoisebench.filters.blind.model import Noise
from denoisebench.filters.blind.restoration import restore
from denoisebench.filters.blind.tuning import TUNING
from denoisebench.images.reading import read_image
from denoisebench.metrics import psnr
from denoisebench.noise import add_noise

Images = dict[str, Image]

LEVELS = (10, 20, 30)
GAUSSIAN = [Noise(level, 0, "none") for level in LEVELS]
MIXED = [Noise(level, level / 100, kind) for kind in ("salt_pepper", "uniform") for level in LEVELS]
COLOUR = ("lena", "peppers", "goldhill")
ABLATIONS = {
    "no Wiener pass": TUNING._replace(wiener=False),
    "one hard pass": TUNING._replace(hard_rounds=1, extra_rounds=0, local_rounds=4),
    "clipping ignored": TUNING._replace(unclip=False),
    "no peers": TUNING._replace(peer_weight=0.0),
    "no lines": TUNING._replace(line_weight=0.0),
    "no local variance": TUNING._replace(prior_weight=1e6),
}


def estimates(images: Images) -> None:
    """The errors of the noise estimate on the 27 cells."""
    sigma_errors, p_errors, right_kinds = [], [], 0
    for name in COLOUR:
        for noise in GAUSSIAN + MIXED:
            found = estimate_noise(corrupt(images[name], noise))
            sigma_errors.append(found.sigma / noise.sigma - 1)
            p_errors.append(abs(found.p - noise.p))
            right_kinds += found.impulses == noise.impulses
    print(f"Error of sigma: {min(sigma_errors):+.1%} to {max(sigma_errors):+.1%}")
    print(f"Largest error of p: {max(p_errors):.3f}; kind right in {right_kinds} of 27")


def extremes(images: Images) -> None:
    """Clean images, impulses alone, and heavy noise."""
    noises = [Noise(0, 0, "none")]
    for sigma, p in ((0, 0.15), (0, 0.6), (20, 0.6)):
        noises += [Noise(sigma, p, "salt_pepper"), Noise(sigma, p, "uniform")]
    noises.append(Noise(50, 0, "none"))
    heading(map(title, noises))
    for name, clean in images.items():
        row(name, [psnr(clean, denoise(corrupt(clean, noise))) for noise in noises])
    for name in ("astronaut", "coffee", "chelsea", "camera", "page", "text", "gravel", "grass"):
        clean = getattr(data, name)()
        print(f"Clean {name}: {psnr(clean, denoise(clean)):.1f} dB")


def ablation(images: Images) -> None:
    """Mean PSNR over the three colour images, and each variant's change to it."""
    noises = [GAUSSIAN[2], MIXED[2], MIXED[3], MIXED[5]]
    noises += [Noise(0, 0.15, "salt_pepper"), Noise(0, 0.6, "uniform")]

    def scores(method: Callable[[Image, Noise], Image]) -> Image:
        cleans = [images[name] for name in COLOUR]
        table = [[psnr(x, method(corrupt(x, noise), noise)) for noise in noises] for x in cleans]
        return np.mean(table, axis=0)

    heading(map(title, noises))
    whole = scores(lambda noisy, _: denoise(noisy))
    row("denoise", whole)
    row("told the true noise", scores(restore) - whole, "+.2f")
    for name, tuning in ABLATIONS.items():
        changed = scores(lambda noisy, _, t=tuning: restore(noisy, estimate_noise(noisy), t))
        row(name, changed - whole, "+.2f")


def peer(images: Images) -> None:
    """Colour BM3D, told the true sigma, on the same noisy images. Times are CPU seconds."""
    if not find_spec("bm3d"):
        print("Skipped: the bm3d package is not installed")
        return
    from bm3d import bm3d_rgb

    denoise(corrupt(images["lena"], GAUSSIAN[0]))
    heading(["bm3d dB", "denoise dB", "bm3d s", "denoise s"])
    for name in COLOUR:
        for noise in GAUSSIAN:
            clean, noisy = images[name], corrupt(images[name], noise)
            start = time.process_time()
            theirs = convert(bm3d_rgb(noisy / 255, noise.sigma / 255), np.uint8)
            middle = time.process_time()
            ours = denoise(noisy)
            times = [middle - start, time.process_time() - middle]
            row(f"{name} {title(noise)}", [psnr(clean, theirs), psnr(clean, ours), *times])


def memory(images: Images) -> None:
    """Peak allocation at 24 megapixels on one thread, besides the input and the result."""
    small = corrupt(images["lena"], MIXED[4])
    denoise(small)
    large = np.ascontiguousarray(np.tile(small, (8, 12, 1))[:4000, :6000])
    tracemalloc.start()
    with patch.dict(os.environ, NUMBA_NUM_THREADS="1"):
        denoise(large)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    print(f"{(peak - large.nbytes) / 1e6:.0f} MB")


def corrupt(clean: Image, noise: Noise) -> Image:
    return add_noise(clean, *noise, seed=1).image


def title(noise: Noise) -> str:
    model = {"none": "", "salt_pepper": "I", "uniform": "U"}[noise.impulses]
    if noise.p and noise.sigma == round(100 * noise.p):
        return f"M({noise.sigma}) {model}"
    parts = [f"G({noise.sigma})"] * bool(noise.sigma) + [f"{noise.p:.0%} {model}"] * bool(noise.p)
    return " + ".join(parts) or "clean"


def heading(titles: Iterable[str]) -> None:
    columns = list(titles)
    print("| | " + " | ".join(columns) + " |\n|---|" + "---|" * len(columns))


def row(name: str, values: Iterable[float], style: str = ".2f") -> None:
    print(f"| {name} | " + " | ".join(format(value, style) for value in values) + " |", flush=True)


def main() -> None:
    parts = {part.__name__: part for part in (estimates, extremes, ablation, memory, peer)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", nargs="?", default=os.environ.get("DENOISEBENCH_IMAGES"))
    parser.add_argument("--only", nargs="+", choices=parts, default=list(parts))
    arguments = parser.parse_args()
    if not arguments.folder:
        parser.error("give the folder of the papers' images, or set DENOISEBENCH_IMAGES")
    files = {path.stem.lower(): path for path in Path(arguments.folder).glob("*.*")}
    names = [*COLOUR, "barbara"]
    if missing := [name for name in names if name not in files]:
        parser.error(f"{arguments.folder} has no image named {', '.join(missing)}")
    images = {name: read_image(files[name]) for name in names}
    for name in arguments.only:
        print(f"\n{parts[name].__doc__}\n")
        parts[name](images)


if __name__ == "__main__":
    main()
