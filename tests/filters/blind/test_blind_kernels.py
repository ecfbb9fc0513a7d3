"""The blind filter's kernels against their slow versions."""

from itertools import pairwise

import numpy as np
import pytest

from denoisebench.filters.blind.blocks.collaborative import (
    Variance,
    threshold_groups,
    wiener_groups,
)
from denoisebench.filters.blind.blocks.matching import (
    HEAT_SIZE,
    KEY_STEPS_PER_LEVEL,
    displacements,
    match_blocks,
)
from denoisebench.filters.blind.constants import CONSTANTS
from denoisebench.filters.blind.estimation.bands import measure_blocks
from denoisebench.filters.blind.estimation.rates import isolation
from denoisebench.filters.blind.model import Hits, Impulses, white_noise
from denoisebench.filters.blind.planes import mix
from denoisebench.filters.blind.sample import PatchGrid
from denoisebench.filters.blind.trust import ImpulseDetector, neighbour_mean, repair
from denoisebench.kernels.simd.lanes import LANES
from denoisebench.kernels.tiles import Region, Tile, plain
from denoisebench.noise import add_noise
from tests.oracles import blind as oracle
from tests.samples import clean, noisy

SHAPE = (18, 21)
INNER = [(y, x) for y in range(3, SHAPE[0] - 3) for x in range(3, SHAPE[1] - 3)]


def flat(planes):
    return np.pad(planes.reshape(len(planes), -1), ((0, 0), (0, LANES))).astype("f4", order="C")


def as_image(planes):
    return np.atleast_2d(planes)[:, :-LANES].T.reshape(*SHAPE, -1).astype(float)


def scene(sigma, impulses, grey):
    """A tile with clipped values and a black line, a rough estimate, and arbitrary trust."""
    picture = np.clip(clean(SHAPE, grey) * 3.0 - 200, 0, 255).astype(np.uint8)
    picture[7] = 0
    region, random = Region(0, 0, *SHAPE, 0), np.random.default_rng(0)
    corrupted = add_noise(picture, sigma, impulses.uniform.rate, "uniform").image
    corrupted = add_noise(corrupted, 0, impulses.salt_pepper.rate, "salt_pepper", seed=1).image
    tile = Tile(plain(corrupted), region)
    estimate = Tile(plain(picture), region).pixels + random.normal(0, 8, tile.pixels.shape)
    trust = random.uniform(0.01, 1, tile.pixels.shape)
    return tile, estimate.astype(np.float32), trust.astype(np.float32)


@pytest.mark.parametrize(("count", "radius", "shift"), [(8, 5, 0), (32, 18, 3)])
def test_matching_finds_the_most_similar_blocks(count, radius, shift):
    plane = noisy((21, 83), grey=True).astype(np.float32)  # wider than one strip of lanes
    groups = match_blocks(plane, count, radius, shift)
    corners = [y * 83 + x for y in range(shift, 21 - 7, 4) for x in range(shift, 83 - 7, 4)]
    assert groups[:, 0].tolist() == corners
    dy, dx = displacements(radius)
    heats = -(-len(dy) // HEAT_SIZE)
    for group in groups:
        distances = oracle.block_distances(plane, group[0], radius)
        assert len(set(group)) == count
        candidates = [distances.get(corner, np.inf) for corner in group[0] + dy * 83 + dx]
        winners = [min(candidates[heat::heats]) for heat in range(heats)]
        found, best = [distances[corner] for corner in group], sorted(winners)[:count]
        np.testing.assert_allclose(found, best, atol=1 / KEY_STEPS_PER_LEVEL)


@pytest.mark.parametrize(("count", "axes"), [(4, 3), (8, 3), (32, 1)])
@pytest.mark.parametrize("wiener", [False, True])
def test_collaborative_filter(count, axes, wiener):
    pictures = noisy((26, 27), p=0), clean((26, 27))
    planes, pilots = (np.moveaxis(picture, 2, 0)[:axes].astype(float) for picture in pictures)
    groups = match_blocks(planes[0].astype(np.float32), count, 9)
    random = np.random.default_rng(0)
    spectra, gains = (random.uniform(5, 40, (axes, n)) for n in (64, len(groups)))
    variance = Variance(spectra, gains.astype(np.float32), 90.3)
    variances = gains.T[..., None, None] * spectra.reshape(axes, 8, 8) + 90.3
    if wiener:
        result = wiener_groups(flat(planes), 27, groups, variance, flat(pilots))
        expected = oracle.shrink_groups(planes, groups, variances, pilots)
    else:
        result = threshold_groups(flat(planes), 27, groups, variance, 0.4)
        expected = oracle.shrink_groups(planes, groups, variances, support=0.4)
    np.testing.assert_allclose(result, flat(expected), atol=0.01)


@pytest.mark.parametrize("level", [0, 0.5])
def test_a_mean_far_below_the_noise_is_kept(level):
    planes = flat(np.full((3, 16, 16), level))
    groups = match_blocks(np.zeros((16, 16), np.float32), 4, 5)
    variance = Variance(np.full((3, 64), 1e4), np.ones((3, len(groups)), np.float32), 0.0)
    hard = threshold_groups(planes, 16, groups, variance, 0.4)
    soft = wiener_groups(planes, 16, groups, variance, np.zeros_like(planes))
    np.testing.assert_allclose([hard, soft], [planes, planes], atol=1e-5)


@pytest.mark.parametrize("grey", [False, True])
@pytest.mark.parametrize("sigma", [0, 15])
@pytest.mark.parametrize("uniform", [Hits(), Hits(0.3, True), Hits(0.2, False)])
@pytest.mark.parametrize("salt_pepper", [Hits(), Hits(0.3, True), Hits(0.2, False)])
def test_trust(grey, sigma, uniform, salt_pepper):
    impulses = Impulses(uniform, salt_pepper)
    tile, estimate, trust = scene(sigma, impulses, grey)
    gaussian = white_noise(1 if grey else 3, sigma)
    result = as_image(ImpulseDetector(tile, impulses, CONSTANTS).update(estimate, trust, gaussian))
    images = [as_image(planes) for planes in (tile.pixels, estimate, trust)]
    expected = oracle.trust(*images, sigma, impulses, CONSTANTS)
    np.testing.assert_allclose(result[5:-5, 5:-5], expected, atol=0.01)


@pytest.mark.parametrize("grey", [False, True])
def test_neighbour_mean_and_repair(grey):
    tile, estimate, trust = scene(20, Impulses(salt_pepper=Hits(0.3)), grey)
    image, guess, weights = (as_image(planes) for planes in (tile.pixels, estimate, trust))
    mean, noisiness = map(as_image, neighbour_mean(tile, trust))
    for y, x in INNER:
        expected = oracle.neighbour_mean(image, weights, y, x)
        np.testing.assert_allclose((mean[y, x], noisiness[y, x]), expected, rtol=1e-4)
    repaired = as_image(repair(tile, estimate, trust, 20.0))
    np.testing.assert_allclose(repaired, oracle.repair(image, guess, weights, 20), atol=0.5)


def test_statistics_of_the_sample():
    image = noisy((22, 22))  # exactly one patch and its rim
    sample, values = PatchGrid(image), image.astype(float)
    lonely = isolation(sample, sample.tile.pixels, sample.tile.pixels)
    lowest, highest = sample.adjacent_range
    for index, (y, x) in enumerate(np.ndindex(16, 16)):
        ring = np.delete(values[y + 2 : y + 5, x + 2 : x + 5].reshape(9, 3), 4, axis=0)
        np.testing.assert_array_equal(lowest[:, 0, index], ring.min(axis=0))
        np.testing.assert_array_equal(highest[:, 0, index], ring.max(axis=0))
        squares = ((oracle.around(values, y + 3, x + 3) - values[y + 3, x + 3]) ** 2).sum(axis=1)
        assert lonely[0, index] == np.sort(squares)[2]


@pytest.mark.parametrize("shape", [(3, LANES), (3, 5, 7)])
def test_mixing_is_a_matrix_product(shape):
    random = np.random.default_rng(0)
    matrix, planes = random.random((3, 3), np.float32).T, random.random(shape, np.float32)
    np.testing.assert_allclose(mix(matrix, planes), np.tensordot(matrix, planes, 1), rtol=1e-6)


def test_power_of_blocks():
    patch = noisy((20, 20), grey=True).astype(np.float32)[None, None]
    blocks = measure_blocks(patch, np.zeros_like(patch), np.zeros_like(patch[0]), step=4)
    rings = list(pairwise([0.5, 1.5, 2.5, 3.5, 4.5, 5.5, 6.5, 8, np.inf]))
    expected = oracle.ring_powers(patch[0, 0].astype(float), rings)
    np.testing.assert_allclose(blocks.power[0].sum(axis=1), expected, rtol=1e-3)
    assert blocks.brightness[0] == pytest.approx(patch[0, 0, :8, :8].mean())
