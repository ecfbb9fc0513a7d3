import numpy as np
import pytest

from denoisebench.kernels.compiling import kernel
from denoisebench.kernels.simd import lanes
from denoisebench.kernels.simd.lanes import load, store


@pytest.fixture(autouse=True)
def own_cache(tmp_path, monkeypatch):
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path))


def _powers(values, powers, logarithms):
    for p in range(0, len(values), lanes.LANES):
        store(powers, p, lanes.exp2(load(values, p)))
        store(logarithms, p, lanes.log2(load(powers, p)))


def _quick_powers(values, powers):
    for p in range(0, len(values), lanes.LANES):
        store(powers, p, lanes.quick_exp2(load(values, p)))


def _mixture(colours, result):
    a, b = load(colours, 0), lanes.gather(colours, 29.0 - lanes.lane_numbers(), 2)
    room = lanes.slots(2, a)
    room[0], room[1] = lanes.minimum(a, b) / 3, lanes.maximum(-a, 2 - lanes.channel(b, 1))
    chosen = lanes.where(((a < b) | (a >= 200)) & ~(b <= 50), room[0], abs(room[1]))
    if lanes.any_lane(a > 100):
        chosen += lanes.rint(lanes.sqrt(lanes.channel_sum(a * b)))
    if lanes.any_lane(a > 300):
        chosen = lanes.zero_like(chosen)
    store(result, 0, chosen)


def test_exp2_and_log2_are_as_exact_as_float32():
    values = np.linspace(-120, 20, 16 * 5000, dtype=np.float32)
    powers, logarithms = np.empty_like(values), np.empty_like(values)
    kernel(_powers)(values, powers, logarithms)
    floored = np.maximum(values, lanes.EXP2_FLOOR).astype(float)
    np.testing.assert_allclose(powers, np.exp2(floored), rtol=3e-7)
    np.testing.assert_allclose(logarithms, floored, rtol=2e-7, atol=5e-7)


def test_quick_exp2_keeps_its_bound_and_its_floor():
    values = np.linspace(-120, 20, 16 * 5000, dtype=np.float32)
    values[:2] = 0, -np.inf
    powers = np.empty_like(values)
    kernel(_quick_powers)(values, powers)
    assert powers[0] == 1
    np.testing.assert_allclose(powers, lanes.exp2(values.astype(float)), rtol=2e-5)


def test_compiled_operations_equal_their_numpy_definitions():
    colours = np.random.default_rng(0).integers(0, 256, (3, 32)).astype(np.float32)
    compiled, plain = np.zeros_like(colours), np.zeros_like(colours)
    kernel(_mixture)(colours, compiled)
    _mixture(colours, plain)
    assert plain.any()
    np.testing.assert_allclose(compiled, plain, rtol=1e-6)
