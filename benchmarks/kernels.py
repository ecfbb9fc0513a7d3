"""`make bench`: our filters beside their peers, interleaved, as ratios of median times."""

import os
import time
from collections.abc import Callable, Iterator
from functools import partial
from itertools import product
from statistics import median
from typing import Any, NamedTuple

import cv2
import numpy as np
from scipy.optimize import minimize
from skimage import data
from skimage.restoration import denoise_bilateral, denoise_nl_means

from benchmarks.peers import heap_dijkstra, pairwise_vector_median
from denoisebench import denoise, filters, metrics
from denoisebench.core.arrays import convert
from denoisebench.experiment.tuning.objective import Objective
from denoisebench.filters.registry import find_filter
from denoisebench.noise import add_noise
from denoisebench.render.table_formats import markdown_rows

CLEAN = data.astronaut()
NOISY = add_noise(CLEAN, 20, 0.2, "uniform").image
Call = Callable[[], Any]


class Race(NamedTuple):
    name: str
    ours: Call
    peer_name: str
    peer: Call
    target: float
    """How many times faster ours should be."""
    as_good: bool = True


def bilateral_races() -> Iterator[Race]:
    floats = NOISY.astype(np.float32)
    for w in (5, 9):
        name, ours = f"bilateral {w}x{w}", partial(filters.bilateral, NOISY, w, 2, 50)
        yield Race(
            name, ours, "OpenCV, uint8", partial(cv2.bilateralFilter, NOISY, w, 50, 2), 1 / 1.3
        )
        yield Race(
            name, ours, "OpenCV, float32", partial(cv2.bilateralFilter, floats, w, 50, 2), 1 / 0.7
        )
        peer = partial(denoise_bilateral, NOISY, w, 50 / 255, 2, channel_axis=-1)
        yield Race(name, ours, "scikit-image", peer, 20)


def plain_loop_races() -> Iterator[Race]:
    for w in (5, 9):
        ours, peer = (
            partial(f, NOISY, w, 200.0) for f in (filters.modified_bilateral, heap_dijkstra)
        )
        assert np.abs(ours() - peer().astype(int)).max() <= 1
        yield Race(f"modified bilateral {w}x{w}", ours, "heap Dijkstra", peer, 50)
    for w in (3, 5):
        ours, peer = (partial(f, NOISY, w) for f in (filters.vector_median, pairwise_vector_median))
        assert (ours() != peer()).mean() < 1e-3  # ties may go either way
        yield Race(f"vector median {w}x{w}", ours, "loop over pairs", peer, 10)


def nonlocal_races() -> Iterator[Race]:
    """Each at its own best h and sigma, so that the PSNRs can be compared."""
    for window, patch in (11, 5), (21, 7):
        ours, psnr = _tuned(partial(filters.nonlocal_means, NOISY, window, patch))
        for peer_name, function in ("OpenCV", _opencv_means), ("scikit-image", _skimage_means):
            peer, peers_psnr = _tuned(partial(function, window, patch))
            name = f"non-local means {window}/{patch}, {psnr:.2f} dB"
            yield Race(name, ours, f"{peer_name}, {peers_psnr:.2f} dB", peer, 2, psnr >= peers_psnr)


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
        "bilateral": ([{"sigma_s": s, "sigma_i": i} for s, i in sigmas], 5),
        "modified_bilateral": ([{"h": h} for h in np.geomspace(12, 500, 30).tolist()], 4),
    }
    for (name, (grid, target)), w in product(grids.items(), (5, 9)):
        declared = find_filter(name)
        points = [declared.check(point | {"window": w}) for point in grid]

        def shared(declared: Any = declared, points: Any = points) -> list[float]:
            return [score.psnr for score in Objective(declared, CLEAN, NOISY)(points)]

        def singly(declared: Any = declared, points: Any = points) -> list[float]:
            return [metrics.psnr(CLEAN, declared.function(NOISY, **point)) for point in points]

        assert np.allclose(shared(), singly(), atol=1e-3)
        label = f"{name.replace('_', ' ')} {w}x{w}, {len(points)} points scored"
        yield Race(label, shared, "a call and a PSNR each", singly, target)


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
        yield Race(f"{name}, two threads", partial(_on_two_threads, call), "one thread", call, 1.7)
        ten_calls = partial(_ten_times, call)
        yield Race(
            f"{name}, 10x the pixels", partial(function, large), "ten calls", ten_calls, 1 / 1.2
        )


def _on_two_threads(call: Call) -> None:
    os.environ["NUMBA_NUM_THREADS"] = "2"
    call()
    os.environ["NUMBA_NUM_THREADS"] = "1"


def _ten_times(call: Call) -> None:
    for _ in range(10):
        call()


def medians(*calls: Call, seconds: float = 1.5) -> list[float]:
    """Take turns for a while, and at least five times, after one untimed call each."""
    times: list[list[float]] = [[] for _ in calls]
    end = time.perf_counter() + seconds
    while len(times[0]) < 6 or time.perf_counter() < end:
        for call, taken in zip(calls, times, strict=True):
            start = time.perf_counter()
            call()
            taken.append(time.perf_counter() - start)
    return [median(taken[1:]) for taken in times]


def main() -> None:
    os.environ["NUMBA_NUM_THREADS"] = "1"
    cv2.setNumThreads(1)
    rows = [["Ours", "Peer", "Ours, ms", "Peer, ms", "Times faster", "Target", "Met"]]
    for races in bilateral_races, plain_loop_races, nonlocal_races, sweep_races, scaling_races:
        for race in races():
            ours, peer = medians(race.ours, race.peer)
            met = "no" if peer / ours < race.target else "yes" if race.as_good else "not in PSNR"
            numbers = (
                f"{1e3 * ours:.1f}",
                f"{1e3 * peer:.1f}",
                f"{peer / ours:.2f}",
                f"{race.target:.3g}",
            )
            rows.append([race.name, race.peer_name, *numbers, met])
    print(markdown_rows(rows, text_columns=2), end="")


if __name__ == "__main__":
    main()
