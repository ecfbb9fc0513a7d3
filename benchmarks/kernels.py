"""`make bench`: our filters beside their peers, in turns, as ratios of the least CPU times."""

import argparse
import os
import sys
import time
from collections.abc import Callable, Iterator
from functools import partial
from importlib import import_module
from itertools import product
from typing import Any, NamedTuple

import cv2
import numba
import numpy as np
from scipy.optimize import minimize
from skimage import data
from skimage.restoration import denoise_bilateral, denoise_nl_means

from benchmarks.peers import heap_dijkstra, pairwise_vector_median
from denoisebench import denoise, filters, metrics
from denoisebench.core.arrays import convert
from denoisebench.experiment.tuning.objective import Objective
from denoisebench.filters.registry import built_in_filters, find_filter
from denoisebench.kernels.simd.lanes import LANES, Planes, load, store
from denoisebench.noise import add_noise
from denoisebench.render.table_formats import markdown_rows

CLEAN = data.astronaut()
NOISY = add_noise(CLEAN, 20, 0.2, "uniform").image
Call = Callable[[], Any]
AVX2_ONLY = {
    "NUMBA_CPU_NAME": "haswell",
    "NUMBA_CPU_FEATURES": "+avx2,+fma",
    "OPENCV_CPU_DISABLE": "AVX512-SKX",
    "OPENCV_IPP": "avx2",
}
_OPENCV_AVX2, _OPENCV_AVX512 = 11, 256


class Race(NamedTuple):
    name: str
    ours: Call
    peer_name: str
    peer: Call
    clock: Callable[[], float] = time.process_time


def bilateral_races() -> Iterator[Race]:
    for w in (5, 9):
        ours = partial(filters.bilateral, NOISY, w, 2, 50)
        peer = partial(cv2.bilateralFilter, NOISY, w, 50, 2)
        yield Race(f"bilateral {w}x{w}", ours, "OpenCV bilateralFilter", peer)


def other_bilateral_races() -> Iterator[Race]:
    floats = NOISY.astype(np.float32)
    for w, (name, ours, *_) in zip((5, 9), bilateral_races(), strict=True):
        yield Race(name, ours, "OpenCV, float32", partial(cv2.bilateralFilter, floats, w, 50, 2))
        peer = partial(denoise_bilateral, NOISY, w, 50 / 255, 2, channel_axis=-1)
        yield Race(name, ours, "scikit-image", peer)


def median_races() -> Iterator[Race]:
    for w in (3, 5, 7, 11):
        ours, peer = (partial(f, NOISY, w) for f in (filters.marginal_median, cv2.medianBlur))
        assert (ours() == peer())[w:-w, w:-w].all()  # OpenCV does not mirror the border
        yield Race(f"median {w}x{w}", ours, "OpenCV medianBlur", peer)


def denoise_races() -> Iterator[Race]:
    peer = partial(cv2.fastNlMeansDenoisingColored, NOISY, None, 20, 20)
    yield Race("denoise", partial(denoise, NOISY), "OpenCV fastNlMeansDenoisingColored", peer)


def plain_loop_races() -> Iterator[Race]:
    for w in (5, 9):
        ours, peer = (
            partial(f, NOISY, w, 200.0) for f in (filters.modified_bilateral, heap_dijkstra)
        )
        assert np.abs(ours() - peer().astype(int)).max() <= 1
        yield Race(f"modified bilateral {w}x{w}", ours, "heap Dijkstra", peer)
    for w in (3, 5):
        ours, peer = (partial(f, NOISY, w) for f in (filters.vector_median, pairwise_vector_median))
        assert (ours() != peer()).mean() < 1e-3  # ties may go either way
        yield Race(f"vector median {w}x{w}", ours, "loop over pairs", peer)


def nonlocal_races() -> Iterator[Race]:
    """Each at its own best h and sigma, so that the PSNRs can be compared."""
    for window, patch in (11, 5), (21, 7):
        ours, psnr = _tuned(partial(filters.nonlocal_means, NOISY, window, patch))
        for peer_name, function in ("OpenCV", _opencv_means), ("scikit-image", _skimage_means):
            peer, peers_psnr = _tuned(partial(function, window, patch))
            name = f"non-local means {window}/{patch}, {psnr:.2f} dB"
            yield Race(name, ours, f"{peer_name}, {peers_psnr:.2f} dB", peer)


def _opencv_means(window: int, patch: int, h: float, sigma: float) -> Any:
    return cv2.fastNlMeansDenoising(NOISY, None, h, patch, window)


def _skimage_means(window: int, patch: int, h: float, sigma: float) -> Any:
    return denoise_nl_means(NOISY, patch, window // 2, h / 255, sigma=sigma / 255, channel_axis=-1)


def _tuned(function: Callable[[float, float], Any]) -> tuple[Call, float]:
    def loss(point: Any) -> float:
        return -metrics.psnr(CLEAN, convert(function(*np.abs(point).tolist()), np.uint8))

    options = {"initial_simplex": [[40, 35], [50, 25], [35, 25]], "maxfev": 16}
    best = minimize(loss, [40, 35], method="Nelder-Mead", options=options)
    return partial(function, *np.abs(best.x).tolist()), -best.fun


def sweep_races() -> Iterator[Race]:
    sigmas = product(np.geomspace(0.6, 8, 12).tolist(), np.geomspace(10, 400, 13).tolist())
    grids = {
        "bilateral": [{"sigma_s": s, "sigma_i": i} for s, i in sigmas],
        "modified_bilateral": [{"h": h} for h in np.geomspace(12, 500, 30).tolist()],
    }
    for (name, grid), w in product(grids.items(), (5, 9)):
        declared = find_filter(name)
        points = [declared.check(point | {"window": w}) for point in grid]

        def shared(declared: Any = declared, points: Any = points) -> list[float]:
            return [score.psnr for score in Objective(declared, CLEAN, NOISY)(points)]

        def singly(declared: Any = declared, points: Any = points) -> list[float]:
            return [metrics.psnr(CLEAN, declared.function(NOISY, **point)) for point in points]

        assert np.allclose(shared(), singly(), atol=1e-3)
        label = f"{name.replace('_', ' ')} {w}x{w}, {len(points)} points scored"
        yield Race(label, shared, "a call and a PSNR each", singly)


def scaling_races() -> Iterator[Race]:
    large = np.tile(NOISY, (2, 5, 1))
    for name, function in {
        "bilateral 5x5": filters.bilateral,
        "modified bilateral 9x9": partial(filters.modified_bilateral, window=9),
        "non-local means": filters.nonlocal_means,
        "vector median 3x3": filters.vector_median,
        "denoise": denoise,
    }.items():
        call = partial(function, NOISY)
        threaded, ten_calls = partial(_on_two_threads, call), partial(_ten_times, call)
        yield Race(f"{name}, two threads", threaded, "one thread", call, time.perf_counter)
        yield Race(f"{name}, 10x the pixels", partial(function, large), "ten calls", ten_calls)


def _on_two_threads(call: Call) -> None:
    os.environ["NUMBA_NUM_THREADS"] = "2"
    call()
    os.environ["NUMBA_NUM_THREADS"] = "1"


def _ten_times(call: Call) -> None:
    for _ in range(10):
        call()


RACES = {
    "bilateral": bilateral_races,
    "median": median_races,
    "denoise": denoise_races,
    "bilateral-others": other_bilateral_races,
    "loops": plain_loop_races,
    "nonlocal": nonlocal_races,
    "sweeps": sweep_races,
    "scaling": scaling_races,
}
USUAL_RACES = ["bilateral", "median", "denoise"]


def least_times(
    *calls: Call, clock: Callable[[], float] = time.process_time, seconds: float = 4
) -> list[float]:
    """In milliseconds. Take turns for a while, and at least three times; the first may compile."""
    times: list[list[float]] = [[] for _ in calls]
    while len(times[0]) < 3 or sum(sum(taken[1:]) for taken in times) < seconds:
        for call, taken in zip(calls, times, strict=True):
            start = clock()
            call()
            taken.append(clock() - start)
    return [1e3 * min(taken) for taken in times]


def race_table(groups: list[str]) -> list[list[str]]:
    rows = [["Ours", "Peer", "Ours, ms", "Peer, ms", "Ours / peer"]]
    for race in (race for group in groups for race in RACES[group]()):
        ours, peer = least_times(race.ours, race.peer, clock=race.clock)
        rows.append([race.name, race.peer_name, f"{ours:.2f}", f"{peer:.2f}", f"{ours / peer:.3g}"])
    return rows


def grid_table(names: list[str]) -> list[list[str]]:
    """Each filter at its defaults, and with one parameter at a time at either end of its grid."""
    rows = [["Filter", "Slowest end", "Defaults, ms", "Fastest end, ms", "Slowest end, ms"]]
    for declared in map(find_filter, names):
        ends = [{name: grid[end]} for name, grid in declared.grid.items() for end in (0, -1)]
        calls = [partial(declared.function, NOISY, **end) for end in [{}, *ends]]
        usual, *times = least_times(*calls, seconds=0.1)
        row = [declared.name, "", f"{usual:.1f}", "", ""]
        if ends:
            [(name, value)] = ends[np.argmax(times)].items()
            row[1], row[3:] = f"{name} {value}", [f"{min(times):.1f}", f"{max(times):.1f}"]
        rows.append(row)
    return rows


def instruction_sets() -> tuple[str, str]:
    """Of our kernels, by the registers in a vector's machine code, and of OpenCV."""

    def add(plane: Planes) -> None:
        store(plane, 0, load(plane, 0) + load(plane, LANES))

    import_module("denoisebench.kernels.simd.lowering.lanes")
    [code] = numba.njit("void(float32[::1])")(add).inspect_asm().values()
    ours = "AVX-512" if "zmm" in code else "AVX2" if "ymm" in code else "no AVX2"
    if cv2.checkHardwareSupport(_OPENCV_AVX512):
        return ours, "AVX-512"
    return ours, "AVX2" if cv2.checkHardwareSupport(_OPENCV_AVX2) else "no AVX2"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    groups = f"of {', '.join(RACES)} (by default {', '.join(USUAL_RACES)})"
    parser.add_argument("names", nargs="*", help=f"{groups}; or filters, with --grids")
    parser.add_argument("--all", action="store_true", help="every group, which takes minutes")
    parser.add_argument("--avx2", action="store_true", help="keep both sides from using AVX-512")
    parser.add_argument("--grids", action="store_true", help="time the ends of filters' grids")
    options = parser.parse_args()
    own = [name for name, each in built_in_filters().items() if not each.prepare]
    known = own if options.grids else list(RACES)
    if unknown := [name for name in options.names if name not in known]:
        parser.error(f"there is no {unknown[0]!r}; choose from {', '.join(known)}")
    if options.avx2 and not AVX2_ONLY.items() <= os.environ.items():
        if not cv2.checkHardwareSupport(_OPENCV_AVX2):
            parser.error("--avx2 needs a processor with AVX2")
        # Both libraries read these variables when they are imported.
        os.execve(sys.executable, sys.orig_argv, os.environ | AVX2_ONLY)
    ours, theirs = instruction_sets()
    if options.avx2 and not ours == theirs == "AVX2":
        sys.exit(f"--avx2 did not take effect: our kernels use {ours}, and OpenCV {theirs}")
    os.environ["NUMBA_NUM_THREADS"] = "1"
    cv2.setNumThreads(1)
    print(f"Our kernels use {ours}, and OpenCV {cv2.__version__} uses {theirs}.")
    print("512x512 RGB uint8; sigma 20 and 20% uniform impulses; one thread.\n", flush=True)
    names = known if options.all else options.names or (known if options.grids else USUAL_RACES)
    table = (grid_table if options.grids else race_table)(names)
    print(markdown_rows(table, text_columns=2), end="")


if __name__ == "__main__":
    main()
