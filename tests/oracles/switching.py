"""One pass of each grey switching filter; colour goes channel by channel."""

import numpy as np

from tests.oracles.windows import each_window, mean_by_exponents

LINES = [(0, 1), (1, 0), (1, 1), (1, -1)]


def _each_channel(image, window, rule):
    return each_window(image, window, lambda pixels: list(map(rule, np.moveaxis(pixels, 2, 0))))


def _line(values, line):
    """The four other pixels of a line through the middle of a 5x5 window."""
    return np.array([values[2 + k * line[0], 2 + k * line[1]] for k in (-2, -1, 1, 2)])


def line_sums(values):
    return [np.abs(_line(values, line) - values[2, 2]) @ [1, 2, 2, 1] for line in LINES]


def rank_ordered_mean(image, thresholds):
    def rule(values):
        u, ranks = values[1, 1], np.sort(np.delete(values, 4))
        mean = np.median(ranks)
        differences = ranks[:4] - u if u <= mean else u - ranks[:3:-1]
        return mean if (differences > thresholds).any() else u

    return _each_channel(image, 3, rule)


def center_weighted_median(image, deltas, mad_weight):
    def rule(values):
        u = values[1, 1]
        medians = np.array([np.median([*values.ravel(), *[u] * 2 * k]) for k in range(4)])
        mad = np.median(np.abs(values - medians[0]))
        return medians[0] if (np.abs(medians - u) > mad_weight * mad + deltas).any() else u

    return _each_channel(image, 3, rule)


def adaptive_median(image, max_window):
    def rule(values):
        c = max_window // 2
        for r in range(1, c + 1):
            window = values[c - r : c + r + 1, c - r : c + r + 1]
            least, median, greatest = window.min(), np.median(window), window.max()
            if least < median < greatest:
                return values[c, c] if least < values[c, c] < greatest else median
        return median

    return _each_channel(image, max_window, rule)


def directional_median(image, threshold):
    def rule(values):
        if min(line_sums(values)) <= threshold:
            return values[2, 2]
        steadiest = min((_line(values, line) for line in LINES), key=np.var)
        return np.median([*values[1:4, 1:4].ravel(), *steadiest[1:3]])

    return _each_channel(image, 5, rule)


def _reference_median(values, rho):
    quadrants = [np.median(values[y : y + 3, x : x + 3]) for y in (0, 2) for x in (0, 2)]
    q1, q2, q3, q4 = sorted(quadrants)
    if q3 - q2 <= rho:
        return (q2 + q3) / 2, q4 - q1 > rho
    low = set(np.argsort(quadrants)[:2])
    if low in ({0, 1}, {2, 3}):
        along = _line(values, (0, 1)).mean()
    elif low in ({0, 2}, {1, 3}):
        along = _line(values, (1, 0)).mean()
    else:
        along = values[1::2, 1::2].mean()
    return min(q2, q3, key=lambda q: abs(q - along)), True


def switching_bilateral(image, window, sigma_s, sigma_r, impulse_threshold, clean_threshold, rho):
    side, r = max(window, 5), window // 2
    radii = np.sum((np.indices((window, window)) - r) ** 2, axis=0).ravel()

    def rule(values):
        c = side // 2
        u, averaged = values[c, c], values[c - r : c + r + 1, c - r : c + r + 1].ravel()
        reference, edge = _reference_median(values[c - 2 : c + 3, c - 2 : c + 3], rho)
        if abs(u - reference) >= impulse_threshold:
            u = reference
        elif abs(u - reference) < clean_threshold:
            return u
        spatial = -radii / (2 * (3 * sigma_s if edge else sigma_s) ** 2)
        return mean_by_exponents(averaged, spatial - (averaged - u) ** 2 / (2 * sigma_r**2))

    return _each_channel(image, side, rule)
