import multiprocessing
import threading
import tracemalloc
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

from denoisebench import filters
from denoisebench.core.arrays import convert
from denoisebench.kernels.scoring import Scorer
from denoisebench.kernels.threads import for_each
from denoisebench.kernels.tiled_image import TiledImage
from denoisebench.kernels.tiles import map_tiles
from tests.samples import clean, noisy


@pytest.mark.parametrize("shape", [(1, 1), (2, 3, 3), (200, 9), (100, 1600, 3)])
@pytest.mark.parametrize("step", [-4, 4])
def test_tiles_see_numpys_reflection_without_seams(shape, step):
    image = np.random.default_rng(0).integers(0, 256, shape, np.uint8)
    moved = map_tiles(lambda t: np.roll(t.pixels, -step * (t.stride + 1), axis=-1), image, 4)
    padded = np.pad(image, [(4, 4), (4, 4), (0, 0)][: image.ndim], mode="reflect")
    np.testing.assert_array_equal(moved, padded[4 + step :, 4 + step :][: shape[0], : shape[1]])


@pytest.mark.parametrize("shape", [(1, 1), (2, 3, 3), (400, 9), (100, 1600, 3)])
@pytest.mark.parametrize("step", [-4, 4])
def test_a_tiled_image_mends_its_margins_between_passes(shape, step):
    image = expected = np.random.default_rng(0).integers(0, 256, shape, np.uint8)
    state = TiledImage(image, 4)
    for _ in range(3):
        state.advance(lambda t: np.roll(t.pixels, -step * (t.stride + 1), axis=-1))
        padded = np.pad(expected, [(4, 4), (4, 4), (0, 0)][: image.ndim], mode="reflect")
        expected = padded[4 + step :, 4 + step :][: shape[0], : shape[1]]
    np.testing.assert_array_equal(state.image(), expected)
    assert Scorer(image, 1).state(state) == Scorer(image, 1).image(expected)


@pytest.mark.parametrize("grey", [False, True])
@pytest.mark.parametrize("dtype", [np.uint8, np.uint16, np.float32])
def test_the_judge_leaves_out_its_inset(grey, dtype):
    image, reference = noisy((110, 40), grey), clean((110, 40), grey)
    difference = (image - reference.astype(float))[3:-3, 3:-3]
    errors = Scorer(convert(reference, dtype), 3).image(image)
    assert errors == pytest.approx((np.sum(difference**2), np.abs(difference).sum()), rel=1e-6)


@pytest.mark.parametrize("threads", [1, 2])
def test_work_uses_exactly_the_threads_it_is_given(threads, monkeypatch):
    monkeypatch.setenv("NUMBA_NUM_THREADS", str(threads))
    together, seen = threading.Barrier(threads, timeout=30), set()

    def work(_):
        together.wait()
        seen.add(threading.get_ident())

    for_each(work, range(8))
    assert len(seen) == threads


@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
def test_calls_from_threads_and_forked_processes(monkeypatch):
    monkeypatch.setenv("NUMBA_NUM_THREADS", "2")
    images = [noisy((200, 40), seed=seed) for seed in range(6)]
    expected = [filters.modified_bilateral(image) for image in images]
    with ThreadPoolExecutor(4) as threads:
        np.testing.assert_array_equal(
            list(threads.map(filters.modified_bilateral, images)), expected
        )
    with multiprocessing.get_context("fork").Pool(2) as processes:
        forked = processes.map_async(filters.modified_bilateral, images).get(timeout=120)
    np.testing.assert_array_equal(forked, expected)


def test_working_memory_is_that_of_a_tile_whatever_the_image(monkeypatch):
    monkeypatch.setenv("NUMBA_NUM_THREADS", "1")
    image = np.tile(noisy((100, 100)), (15, 20, 1))
    filters.modified_bilateral(image[:9], window=9)
    tracemalloc.start()
    result = filters.modified_bilateral(image, window=9)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak - result.nbytes < image.nbytes / 3


def test_the_judge_weighs_each_pixel():
    random = np.random.default_rng(0)
    reference, image = random.integers(0, 256, (2, 100, 50, 3), np.uint8)
    weights = random.random((100, 50), np.float32)
    errors = np.abs(reference.astype(int) - image)
    expected = [np.sum(errors**power * weights[..., None]) for power in (2, 1)]
    np.testing.assert_allclose(Scorer(reference, weights=weights).image(image), expected, rtol=1e-5)
