import heapq
from itertools import product

import numpy as np

from tests.oracles.windows import each_window, mean_by_exponents


def _places(window, include_center):
    centre = (window // 2, window // 2)
    return [each for each in product(range(window), repeat=2) if include_center or each != centre]


def bilateral(image, window, sigma_s, sigma_i, include_center):
    return _bilateral(image, window, _places(window, include_center), sigma_s, sigma_i)


def trimmed_bilateral(image, window, sigma_s, sigma_i):
    return _bilateral(image, window, list(product(range(window - 1), repeat=2)), sigma_s, sigma_i)


def _bilateral(image, window, places, sigma_s, sigma_i):
    r = window // 2

    def rule(pixels):
        exponents = [
            -((y - r) ** 2 + (x - r) ** 2) / (2 * sigma_s**2)
            - np.sum((pixels[y, x] - pixels[r, r]) ** 2) / (2 * sigma_i**2)
            for y, x in places
        ]
        return mean_by_exponents([pixels[place] for place in places], exponents)

    return each_window(image, window, rule)


def dijkstra(pixels):
    side = len(pixels)
    costs = np.full((side, side), np.inf)
    heap = [(0.0, side // 2, side // 2)]
    while heap:
        cost, y, x = heapq.heappop(heap)
        if costs[y, x] < np.inf:
            continue
        costs[y, x] = cost
        for v, u in product((y - 1, y, y + 1), (x - 1, x, x + 1)):
            if 0 <= v < side and 0 <= u < side and costs[v, u] == np.inf:
                heapq.heappush(heap, (cost + np.linalg.norm(pixels[v, u] - pixels[y, x]), v, u))
    return costs


def modified_bilateral(image, window, h, include_center):
    places = _places(window, include_center)

    def rule(pixels):
        costs = dijkstra(pixels)
        exponents = [-((costs[place] / h) ** 2) for place in places]
        return mean_by_exponents([pixels[place] for place in places], exponents)

    return each_window(image, window, rule)
