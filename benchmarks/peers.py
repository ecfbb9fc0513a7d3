"""The plain Numba loops that our kernels are timed against."""

import heapq

import numba
import numpy as np

from denoisebench.core.arrays import Image


def _padded(image: Image, radius: int) -> Image:
    return np.pad(image, [(radius, radius)] * 2 + [(0, 0)], "reflect").astype(np.float32)


def heap_dijkstra(image: Image, window: int, h: float) -> Image:
    """The modified bilateral filter with one run of Dijkstra's algorithm per pixel."""
    return _heap_dijkstra(_padded(image, window // 2), window, h).round().astype(np.uint8)


def pairwise_vector_median(image: Image, window: int) -> Image:
    """The vector median with each window's pairs measured once."""
    return _pairwise_vector_median(_padded(image, window // 2), window).astype(np.uint8)


@numba.njit(inline="always")
def _distance(pixels: Image, y: int, x: int, v: int, u: int) -> float:
    red, green = pixels[y, x, 0] - pixels[v, u, 0], pixels[y, x, 1] - pixels[v, u, 1]
    blue = pixels[y, x, 2] - pixels[v, u, 2]
    return np.sqrt(red * red + green * green + blue * blue)


@numba.njit
def _heap_dijkstra(pixels: Image, window: int, h: float) -> Image:
    result, costs = np.zeros_like(pixels[window - 1 :, window - 1 :]), np.empty((window, window))
    radius = window // 2
    for top, left in np.ndindex(result.shape[:2]):
        costs[:] = np.inf
        costs[radius, radius], heap, weights = 0.0, [(0.0, radius, radius)], 0.0
        while heap:
            cost, y, x = heapq.heappop(heap)
            if cost > costs[y, x]:
                continue
            if (y, x) != (radius, radius):
                weight = np.exp(-((cost / h) ** 2))
                weights += weight
                for c in range(3):
                    result[top, left, c] += weight * pixels[top + y, left + x, c]
            for v in range(max(0, y - 1), min(window, y + 2)):
                for u in range(max(0, x - 1), min(window, x + 2)):
                    if costs[v, u] > cost:
                        onward = cost + _distance(pixels, top + y, left + x, top + v, left + u)
                        if onward < costs[v, u]:
                            costs[v, u] = onward
                            heapq.heappush(heap, (onward, v, u))
        for c in range(3):
            result[top, left, c] /= weights
    return result


@numba.njit
def _pairwise_vector_median(pixels: Image, window: int) -> Image:
    result, sums = np.empty_like(pixels[window - 1 :, window - 1 :]), np.empty(window * window)
    ys, xs = np.arange(len(sums)) // window, np.arange(len(sums)) % window
    for top, left in np.ndindex(result.shape[:2]):
        sums[:] = 0
        for i in range(len(sums)):
            for j in range(i):
                apart = _distance(pixels, top + ys[i], left + xs[i], top + ys[j], left + xs[j])
                sums[i] += apart
                sums[j] += apart
        best = sums.argmin()
        for c in range(3):
            result[top, left, c] = pixels[top + ys[best], left + xs[best], c]
    return result
