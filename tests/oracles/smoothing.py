from itertools import product

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from tests.oracles.windows import each_window, padded


def nonlocal_means(image, window, patch, h, sigma):
    def rule(pixels):
        own = pixels[window // 2 :, window // 2 :][:patch, :patch]
        values, weights = [], []
        for y, x in product(range(window), repeat=2):
            other = pixels[y : y + patch, x : x + patch]
            values.append(other[patch // 2, patch // 2])
            weights.append(np.exp(-max(np.mean((own - other) ** 2) - 2 * sigma**2, 0) / h**2))
        return np.average(values, axis=0, weights=weights)

    return each_window(image, window + patch - 1, rule)


def anisotropic_diffusion(image, kappa, iterations, step):
    state = np.atleast_3d(image).astype(float)
    for _ in range(iterations):
        around = padded(state, 1)
        neighbours = around[:-2, 1:-1], around[2:, 1:-1], around[1:-1, :-2], around[1:-1, 2:]
        gradients = np.array(neighbours) - state
        conductivity = np.exp(-np.sum(gradients**2, axis=-1, keepdims=True) / kappa**2)
        state = state + step * np.sum(conductivity * gradients, axis=0)
    return state.reshape(image.shape)


def channelwise_diffusion(image, kappa, iterations, zero_border):
    state = np.atleast_3d(image).astype(float)
    height, width = image.shape[:2]
    for _ in range(iterations):
        around = np.pad(state, [(1, 1), (1, 1), (0, 0)]) if zero_border else padded(state, 1)
        flow = 0
        for y, x in set(product((-1, 0, 1), repeat=2)) - {(0, 0)}:
            gap = around[1 + y : 1 + y + height, 1 + x : 1 + x + width] - state
            flow += np.exp(-((gap / kappa) ** 2)) * gap * (0.5 if y and x else 1)
        state = state + flow / 7
    return state.reshape(image.shape)


def patchwise_nonlocal_means(image, sigma, patch, window, h):
    r, reach = patch // 2, window // 2
    source = padded(image, reach + 2 * r)
    patches = sliding_window_view(source, (patch, patch, source.shape[2]))[:, :, 0]
    totals = np.zeros_like(padded(image, 2 * r))
    counts = np.zeros_like(totals)
    for y, x in np.ndindex(image.shape[0] + 2 * r, image.shape[1] + 2 * r):
        near = patches[y : y + window, x : x + window]
        squares = np.mean((near - near[reach, reach]) ** 2, axis=(2, 3, 4))
        exponents = np.maximum(squares - 2 * sigma**2, 0) / h**2
        weights = np.where(exponents > 29, 0, np.exp(-exponents))
        weights[reach, reach] = 0
        weights[reach, reach] = weights.max()
        if weights.sum() > 1e-8:
            totals[y : y + patch, x : x + patch] += np.tensordot(weights, near) / weights.sum()
            counts[y : y + patch, x : x + patch] += 1
    means = np.divide(totals, counts, out=padded(image, 2 * r), where=counts > 0)
    return means[2 * r : -2 * r, 2 * r : -2 * r].reshape(image.shape)
