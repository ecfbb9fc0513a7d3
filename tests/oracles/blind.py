"""The blind filter's kernels, written slowly and plainly. Images are (H, W, C) floats on 0..255."""

import numpy as np
from scipy import fft, stats

WINDOW = [(dy, dx) for dy in range(-2, 3) for dx in range(-2, 3) if dy or dx]


def block(plane, corner):
    y, x = divmod(corner, plane.shape[1])
    return plane[y : y + 8, x : x + 8]


def block_distances(plane, corner, radius):
    """From one block to each block within the radius, by corner."""
    height, width = plane.shape
    top, left = divmod(corner, width)
    return {
        y * width + x: np.linalg.norm(block(plane, y * width + x) - block(plane, corner))
        for y in range(height - 7)
        for x in range(width - 7)
        if np.hypot(y - top, x - left) <= radius
    }


def haar_matrix(size):
    if size == 1:
        return np.ones((1, 1))
    rows = [np.kron(haar_matrix(size // 2), [1, 1]), np.kron(np.eye(size // 2), [1, -1])]
    return np.vstack(rows) / np.sqrt(2)


def dct_matrix(size):
    return fft.dct(np.eye(size), axis=0, norm="ortho")


def split_dct_matrix():
    """The DCT of each half, with the sum and the difference of the halves' means."""
    rows = np.kron(np.eye(2), dct_matrix(4))
    rows[[0, 4]] = haar_matrix(2) @ rows[[0, 4]]
    return rows


def shrink_groups(planes, groups, variances, pilots=None, support=1):
    """`planes` is (axis, y, x), and `variances` is (group, axis, 8, 8), those of the plain DCT."""
    haar, window = haar_matrix(groups.shape[1]), np.outer(np.kaiser(8, 1.5), np.kaiser(8, 1.5))
    side = dct_matrix(8) if pilots is None else split_dct_matrix()
    change = np.kron(side @ dct_matrix(8).T, side @ dct_matrix(8).T)

    def spectrum(sources, group):
        stack = np.array([[block(source, corner) for source in sources] for corner in group])
        return np.tensordot(haar, side @ stack @ side.T, 1)

    totals, weights = np.zeros(planes.shape), np.zeros(planes.shape[1:])
    for group, given in zip(groups, variances, strict=True):
        variance = np.reshape([np.diag(change * v.ravel() @ change.T) for v in given], given.shape)
        coefficients = spectrum(planes, group)
        if pilots is None:
            gains = 1.0 * (coefficients**2 > variance)
            factors = np.where(gains[:, :1], support, 1)
            gains[:, 1:] = (coefficients**2 > factors * variance)[:, 1:]
        else:
            gains = spectrum(pilots, group) ** 2 / (spectrum(pilots, group) ** 2 + variance)
        gains[0, :, 0, 0] = 1
        stack = side.T @ np.tensordot(haar.T, gains * coefficients, 1) @ side
        weight = window / np.sum(gains[:, 0] ** 2 * variance[0])
        for corner, estimates in zip(group, stack, strict=True):
            block(weights, corner)[:] += weight
            for total, estimate in zip(totals, estimates, strict=True):
                block(total, corner)[:] += weight * estimate
    return np.divide(totals, weights, out=planes.astype(float), where=weights > 0)


def around(image, y, x):
    return np.array([image[y + dy, x + dx] for dy, dx in WINDOW])


def nearness(power=1):
    return np.array([[1 / (dy * dy + dx * dx) ** power] for dy, dx in WINDOW])


def neighbour_mean(image, trust, y, x):
    weights = around(trust, y, x) * nearness(3)
    weights /= weights.sum(axis=0)
    return (weights * around(image, y, x)).sum(axis=0), (weights**2).sum(axis=0)


def pairs(peers):
    return np.triu(np.outer(peers, peers), 1).sum()


def trust(image, estimate, trust, sigma, impulses, tuning):
    """The next trust of the pixels that lie at least 5 from the border."""
    (uniform, salt_pepper), (height, width, channels) = impulses, image.shape
    result = np.ones(image.shape)
    for y, x in np.ndindex(height - 6, width - 6) if salt_pepper.rate else ():
        at = y + 3, x + 3
        result[at] = channel_trust(image, estimate, trust, *at, sigma, salt_pepper, tuning)
    groups = [list(range(channels))] if uniform.whole_pixels else [[c] for c in range(channels)]
    for group in groups if uniform.rate else ():
        lost, guess = result[..., group] < 0.5, estimate[..., group]
        errors = np.ma.array(image[..., group] - guess, mask=lost)
        filled = np.where(lost, guess + errors.mean(axis=2)[..., None].filled(0), image[..., group])
        for y, x in np.ndindex(height - 10, width - 10):
            at = y + 5, x + 5
            given = filled, guess, trust[..., group].mean(axis=2, keepdims=True)
            result[*at, group] *= pixel_trust(*given, *at, lost[at].sum(), sigma, uniform, tuning)
    return result[5:-5, 5:-5]


def pixel_trust(image, estimate, trust, y, x, lost, sigma, hits, tuning):
    channels, value, guess = image.shape[2], image[y, x], np.clip(estimate[y, x], 0, 255)
    along = np.full((channels, channels), 1 / channels)
    across = np.eye(channels) - along
    weights, errors = (around(trust, y, x) * nearness())[:, 0], around(image - estimate, y, x)
    least = sigma**2 + tuning.misfit**2

    def variance(projection, dimensions):
        total = weights @ ((errors @ projection) ** 2).sum(axis=1) / dimensions
        prior = tuning.prior_weight
        return max(least, (total + prior * least) / (weights.sum() + prior))

    def gaussian(mean, brightness, colour):
        return stats.multivariate_normal(mean, brightness * along + colour * across)

    brightness, colour = variance(along, 1), variance(across, 2)
    widths = 2 * sigma**2 + np.square([tuning.peer_brightness, tuning.peer_colour])
    peer = gaussian(value, *widths)
    peers = weights * peer.pdf(around(image, y, x)) / peer.pdf(value)
    genuine = gaussian(guess, brightness, colour).pdf(value)
    genuine += tuning.peer_weight * pairs(peers) * peer.pdf(value)
    error = stats.norm(scale=np.sqrt(colour if channels == 3 else brightness))
    for gap in abs(value - guess)[np.isin(value, (0, 255))]:
        genuine *= max(1, np.exp(error.logsf(gap) - error.logpdf(gap)))
    genuine *= (1 - hits.rate) / error.pdf(0) ** lost
    return genuine / (genuine + hits.rate / 256 ** (channels - lost))


def line_evidence(image, y, x, rate):
    total = 0
    for dy, dx in [(0, 1), (1, -1), (1, 0), (1, 1)]:
        same = [image[y + k * dy, x + k * dx] == image[y, x] for k in (-3, -2, -1, 1, 2, 3)]
        on_line, by_chance = stats.bernoulli(0.98 - rate / 2), stats.bernoulli(rate / 2)
        total += np.prod(on_line.pmf(same) / by_chance.pmf(same), axis=0)
    return total


def channel_trust(image, estimate, trust, y, x, sigma, hits, tuning):
    value, guess = image[y, x], np.clip(estimate[y, x], 0, 255)
    (rate, whole), extreme = hits, np.isin(value, (0, 255))
    weights, least = around(trust, y, x) * nearness(), sigma**2 + tuning.misfit**2
    errors = (weights * around(image - estimate, y, x) ** 2).sum(axis=0)
    variance = (errors + tuning.prior_weight * least) / (weights.sum(axis=0) + tuning.prior_weight)
    tail = stats.norm.sf(abs(value - guess) / np.sqrt(np.maximum(variance, least)))
    lines = tuning.line_weight * line_evidence(image, y, x, rate)
    genuine = np.minimum((1 - rate) * tail + lines, 1)
    squares = ((around(image, y, x) - value) ** 2).sum(axis=1)
    likeness = np.exp(-squares / (2 * (2 * sigma**2 + tuning.peer_colour**2)))
    repeated = tuning.peer_weight * pairs(weights.min(axis=1) * likeness)
    alone = np.prod((genuine + rate / 2)[extreme]) ** (1 / len(value) if whole else 1)
    posterior = (repeated + alone * genuine / (genuine + rate / 2)) / (repeated + alone)
    return np.where(extreme, posterior[extreme].min(initial=1) if whole else posterior, 1)


def repair(image, estimate, trust, sigma):
    guess = np.clip(estimate, 0, 255)
    above = stats.truncnorm.mean((255 - guess) / sigma, np.inf, guess, sigma)
    below = stats.truncnorm.mean(-np.inf, -guess / sigma, guess, sigma)
    unclipped = np.select([image == 255, image == 0], [above, below], image)
    return trust * unclipped + (1 - trust) * guess


def ring_powers(plane, rings):
    """Of each 8x8 block on a grid of 4, the sum of squared DCT coefficients in each ring."""
    radii = np.hypot(*np.indices((8, 8)))
    corners = [(y, x) for y in range(0, len(plane) - 7, 4) for x in range(0, len(plane) - 7, 4)]
    squares = [fft.dctn(plane[y : y + 8, x : x + 8], norm="ortho") ** 2 for y, x in corners]
    return [[s[(low <= radii) & (radii < high)].sum() for low, high in rings] for s in squares]
