import numpy as np
import pytest

from denoisebench.kernels.simd.networks import apply, selecting, sorting, stacked_medians


def _columns(count):
    """Random problems side by side, half of them with many ties."""
    values = np.random.default_rng(count).random((count, 400))
    values[:, ::2] = np.round(3 * values[:, ::2])
    return values


def _results(network, values, count):
    rows = list(values)
    apply(network, rows)
    return np.array(rows[:count])


@pytest.mark.parametrize("inputs", [1, 2, 3, 8, 9, 24, 25, 49])
def test_networks_sort_and_select(inputs):
    values = _columns(inputs)
    for count in range(1, inputs + 1):
        smallest = np.sort(values, axis=0)[:count]
        np.testing.assert_array_equal(_results(sorting(inputs, count), values, count), smallest)
        selected = _results(selecting(inputs, count), values, count)
        np.testing.assert_array_equal(np.sort(selected, axis=0), smallest)


@pytest.mark.parametrize(("side", "windows"), [(3, 1), (3, 2), (5, 4), (7, 4), (9, 3), (11, 4)])
def test_stacked_medians_are_those_of_each_window(side, windows):
    network = stacked_medians(side, windows, "float32")
    values = _columns(network.inputs)
    expected = [np.median(values[side * top :][: side**2], axis=0) for top in range(windows)]
    np.testing.assert_array_equal(_results(network, values, windows), expected)
