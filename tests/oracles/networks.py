"""The networks as plain sums. A layer is (kernel[row, column, input, output], bias)."""

from itertools import product

import numpy as np


def chain(layers, values):
    height, width = values.shape[:2]
    for number, (kernel, bias) in enumerate(layers):
        framed = np.pad(np.maximum(values, 0) if number else values, [(1, 1), (1, 1), (0, 0)])
        values = bias + sum(
            framed[y : y + height, x : x + width] @ kernel[y, x]
            for y, x in product(range(3), repeat=2)
        )
    return values


def dncnn(layers, image):
    return image - chain(layers, np.atleast_3d(image)).reshape(image.shape)


def ffdnet(layers, image, sigma):
    height, width = image.shape[:2]
    even = np.pad(np.atleast_3d(image), [(0, height % 2), (0, width % 2), (0, 0)], "edge")
    planes = [np.s_[y::2, x::2, c] for c in range(even.shape[2]) for x in (0, 1) for y in (0, 1)]
    level = np.full_like(even[planes[0]], sigma / 255)
    found = chain(layers, np.dstack([*(even[plane] for plane in planes), level]))
    for number, plane in enumerate(planes):
        even[plane] = found[..., number]
    return even[:height, :width].reshape(image.shape)
