"""Measures the figures of docs/denoise.md: python -m benchmarks.blind [PART ...]

Images come from DENOISEBENCH_IMAGES and DENOISEBENCH_DATA, the cache, or a download. SIDD and FMD
are not downloaded: put their pairs in sidd/clean, sidd/noisy and so on under DENOISEBENCH_DATA.
"""

import argparse
import os
import time
import tracemalloc
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path

import numpy as np
from skimage import data

from denoisebench.core.arrays import Image, convert
from denoisebench.core.errors import InputError
from denoisebench.datasets.downloads import UnavailableError
from denoisebench.datasets.public import PUBLIC_SETS, public_files
from denoisebench.datasets.sets import paper_set
from denoisebench.filters.blind.constants import CONSTANTS, Constants
from denoisebench.filters.blind.denoise import denoise
from denoisebench.filters.blind.estimation.estimate import estimate_noise, measure_noise
from denoisebench.filters.blind.model import Hits, Impulses, Model, NoiseEstimate, white_noise
from denoisebench.filters.blind.restoration import restore
from denoisebench.images.reading import read_image
from denoisebench.metrics import psnr
from denoisebench.noise import add_noise
from denoisebench.plugins.noise_models import two_impulses

LEVELS = (10, 20, 30)
GAUSSIAN = [NoiseEstimate(level, 0, "none") for level in LEVELS]
MIXED = [
    NoiseEstimate(level, level / 100, kind)
    for kind in ("salt_pepper", "uniform")
    for level in LEVELS
]
COLOUR = ("lena", "peppers", "goldhill")
CLEAN_SETS = ("kodak24", "mcmaster", "cbsd68", "set12")
ABLATIONS = {
    "no Wiener pass": CONSTANTS._replace(wiener=False),
    "one hard pass": CONSTANTS._replace(passes=2, extra_rounds=0),
    "clipping ignored": CONSTANTS._replace(unclip=False),
    "no peers": CONSTANTS._replace(peer_weight=0.0),
    "no lines": CONSTANTS._replace(line_weight=0.0),
    "no local variance": CONSTANTS._replace(prior_weight=1e6),
}


def real() -> None:
    """Real noise. The gains are over the noisy image, and the time is CPU time."""
    heading(["Pairs", "Noisy", "Denoised", "Gain", "Least gain", "Seconds per megapixel"])
    for name in ("cc15", "polyu", "sidd", "fmd"):
        scores, seconds, pixels = [], 0.0, 0
        for clean, noisy in pairs(name):
            if not scores:
                denoise(noisy)  # compiles
            start = time.process_time()
            result = denoise(noisy)
            seconds += time.process_time() - start
            pixels += noisy.shape[0] * noisy.shape[1]
            scores.append((psnr(clean, noisy), psnr(clean, result)))
        if scores:
            gains = np.diff(scores)
            means = np.mean(scores, axis=0)
            row(
                f"{name} | {len(scores)}",
                [*means, gains.mean(), gains.min(), 1e6 * seconds / pixels],
            )


def gaussian() -> None:
    """Unclipped Gaussian noise of sigma 25, which `denoise` is not told."""
    heading(["Mean"])
    for name in CLEAN_SETS:
        scores = []
        for seed, clean in enumerate(map(read_image, public_files(name))):
            noisy = clean + np.random.default_rng(seed).normal(0, 25, clean.shape)
            scores.append(psnr(clean, convert(denoise(noisy / 255), np.uint8)))
        row(name, [float(np.mean(scores))])


def harm() -> None:
    """Clean images against themselves."""
    heading(["Images", "Unchanged", "Under 36 dB", "Least"])
    for name in CLEAN_SETS:
        images = map(read_image, public_files(name))
        scores = np.array([psnr(clean, denoise(clean)) for clean in images])
        counts = len(scores), np.isinf(scores).sum(), np.sum(scores < 36)
        row(" | ".join(map(str, (name, *counts))), [scores.min()])


def estimates() -> None:
    """The errors of the noise estimate on the 27 cells."""
    images, sigma_errors, p_errors, right_kinds = papers_images(), [], [], 0
    for name in COLOUR:
        for noise in GAUSSIAN + MIXED:
            found = estimate_noise(corrupt(images[name], noise))
            sigma_errors.append(found.sigma / noise.sigma - 1)
            p_errors.append(abs(found.p - noise.p))
            right_kinds += found.impulses == noise.impulses
    print(f"Error of sigma: {min(sigma_errors):+.1%} to {max(sigma_errors):+.1%}")
    print(f"Largest error of p: {max(p_errors):.3f}; kind right in {right_kinds} of 27")


def extremes() -> None:
    """Clean images, impulses alone, and heavy noise."""
    noises = [NoiseEstimate(0, 0, "none")]
    for sigma, p in ((0, 0.15), (0, 0.6), (20, 0.6)):
        noises += [NoiseEstimate(sigma, p, "salt_pepper"), NoiseEstimate(sigma, p, "uniform")]
    noises.append(NoiseEstimate(50, 0, "none"))
    heading(map(title, noises))
    for name, clean in papers_images().items():
        row(name, [psnr(clean, denoise(corrupt(clean, noise))) for noise in noises])


def mixtures() -> None:
    """Set12 under sigma 10 with salt and pepper and uniform impulses, in these shares."""
    images = {file.stem: read_image(file) for file in public_files("set12")}
    named = {"08": "Lena", "09": "Barbara", "10": "Boat"}
    heading([*named.values(), "All 12"])
    for shares in (0.25, 0.05), (0.5, 0.1), (0.1, 0.2), (0.25, 0):
        scores = {}
        for name, clean in images.items():
            noisy = two_impulses(clean / 255, np.random.default_rng(1), 10, *shares)
            scores[name] = psnr(clean, denoise(convert(noisy, np.uint8)))
        label = "{:.0%} + {:.0%}".format(*shares)
        row(label, [*map(scores.__getitem__, named), float(np.mean([*scores.values()]))])


def ablation() -> None:
    """Mean PSNR over the three colour images, and each variant's change to it."""
    images = papers_images()
    noises = [GAUSSIAN[2], MIXED[2], MIXED[3], MIXED[5]]
    noises += [NoiseEstimate(0, 0.15, "salt_pepper"), NoiseEstimate(0, 0.6, "uniform")]

    def scores(method: Callable[[Image, NoiseEstimate], Image]) -> Image:
        cleans = [images[name] for name in COLOUR]
        table = [[psnr(x, method(corrupt(x, noise), noise)) for noise in noises] for x in cleans]
        return np.mean(table, axis=0)

    heading(map(title, noises))
    whole = scores(lambda noisy, _: denoise(noisy))
    row("denoise", whole)
    row(
        "told the true noise",
        scores(lambda y, x: restore(y, true_model(x))) - whole,
        "+.2f",
    )
    for name, tuning in ABLATIONS.items():
        changed = scores(lambda noisy, _, t=tuning: restore(noisy, measure_noise(noisy), 1, t))
        row(name, changed - whole, "+.2f")


def camera_ablation() -> None:
    """The mean gain on every fourth pair, and each variant's change to it."""
    names = [name for name in ("polyu", "sidd", "fmd") if any(pairs(name))]
    chosen = [[(x, y, measure_noise(y)) for x, y in list(pairs(name))[::4]] for name in names]

    def gains(
        change: Callable[[Model], Model] = lambda x: x, tuning: Constants = CONSTANTS
    ) -> Image:
        def gain(clean: Image, noisy: Image, model: Model) -> float:
            return psnr(clean, restore(noisy, change(model), 1, tuning)) - psnr(clean, noisy)

        return np.array([np.mean([gain(*each) for each in images]) for images in chosen])

    def as_white(model: Model) -> Model:
        found = model.gaussian
        flat = white_noise(len(found.axes), found.sigma)
        return model._replace(gaussian=found._replace(spectrum=flat.spectrum, correlation=0.0))

    def without_gains(model: Model) -> Model:
        found = model.gaussian
        return model._replace(gaussian=found._replace(gains=np.ones_like(found.gains)))

    heading(names)
    row("denoise", whole := gains())
    row("as white noise of the same sigma", gains(as_white) - whole, "+.2f")
    row("the same at every brightness", gains(without_gains) - whole, "+.2f")
    row("one scale", gains(tuning=CONSTANTS._replace(halvings=0)) - whole, "+.2f")
    row("flat areas like the rest", gains(tuning=CONSTANTS._replace(flat_boost=1)) - whole, "+.2f")


def memory() -> None:
    """Peak allocation at 24 megapixels on one thread, besides the input and the result."""
    _, photograph = next(pairs("cc15"))
    for name, small in ("mixed", corrupt(data.astronaut(), MIXED[4])), ("camera", photograph):
        denoise(small)
        large = np.ascontiguousarray(np.tile(small, (8, 12, 1))[:4000, :6000])
        tracemalloc.start()
        denoise(large)
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        print(f"{name} noise: {(peak - large.nbytes) / 1e6:.0f} MB")


def pairs(name: str) -> Iterator[tuple[Image, Image]]:
    """Clean and noisy."""
    if name in PUBLIC_SETS:
        noisy = [file for file in public_files(name) if "_real" in file.name]
        files = [(file.with_name(file.name.replace("_real", "_mean")), file) for file in noisy]
    else:
        folder = Path(os.environ.get("DENOISEBENCH_DATA", "."), name)
        files = [(folder / "clean" / file.name, file) for file in sorted(folder.glob("noisy/*"))]
        if not files:
            print(f"Skipped {name}: there is no {folder / 'noisy'}")
    return ((read_image(clean), read_image(noisy)) for clean, noisy in files)


def papers_images() -> dict[str, Image]:
    files = paper_set(os.environ.get("DENOISEBENCH_IMAGES")).files
    names = [*COLOUR, "barbara"]
    if not files.keys() >= set(names):
        raise InputError("the papers' images cannot be had; set DENOISEBENCH_IMAGES")
    return {name: read_image(files[name]) for name in names}


def corrupt(clean: Image, noise: NoiseEstimate) -> Image:
    return add_noise(clean, *noise, seed=1).image


def true_model(noise: NoiseEstimate) -> Model:
    """Return the model of what `corrupt` does to a colour image."""
    impulses = Impulses(uniform=Hits(noise.p, whole_pixels=True))
    if noise.impulses == "salt_pepper":
        impulses = Impulses(salt_pepper=Hits(1 - (1 - noise.p) ** (1 / 3)))
    return Model(white_noise(3, noise.sigma), impulses)


def title(noise: NoiseEstimate) -> str:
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
    every = (real, gaussian, harm, estimates, extremes, mixtures, ablation, camera_ablation, memory)
    parts = {part.__name__: part for part in every}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", metavar="PART", help=f"of {', '.join(parts)}")
    names = parser.parse_args().names or list(parts)
    if unknown := [name for name in names if name not in parts]:
        parser.error(f"there is no {unknown[0]!r}; choose from {', '.join(parts)}")
    os.environ["NUMBA_NUM_THREADS"] = "1"
    for name in names:
        print(f"\n{parts[name].__doc__}\n")
        try:
            parts[name]()
        except (InputError, UnavailableError) as error:
            parser.exit(2, f"error: {error}\n")


if __name__ == "__main__":
    main()
