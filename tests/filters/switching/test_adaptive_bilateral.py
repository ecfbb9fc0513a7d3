import numpy as np
import pytest

from denoisebench import filters, metrics
from tests.oracles import adaptive_bilateral as oracle
from tests.samples import assert_matches, clean, noisy


@pytest.mark.parametrize("grey", [False, True])
def test_edge_component_matches_its_oracle(grey):
    image = noisy((9, 19), grey)
    result = filters.edge_component(image)
    assert result.dtype == np.float32
    np.testing.assert_allclose(result, oracle.edge_component(image), atol=1e-4)


@pytest.mark.parametrize("grey", [False, True])
@pytest.mark.parametrize("params", [(5, 15, 8, 1, 0.4, 15), (3, 6, 3, 2, 0.7, 60)])
def test_matches_its_oracle_with_and_without_connection(grey, params):
    image = noisy((40, 19) if grey else (9, 12), grey, p=0.3)
    results = [filters.adaptive_bilateral(image, *params, 1, connect) for connect in (False, True)]
    for connect, result in enumerate(results):
        assert_matches(result, oracle.adaptive_bilateral(image, *params, connect))
    assert (results[0] != results[1]).any()


def test_connection_mends_a_thin_line_that_an_impulse_has_cut():
    image = np.full((11, 15), 60, np.uint8)
    image[5], image[5, 7] = 120, 0
    params = {"threshold": 45, "edge_threshold": 10, "sigma_across": 0.2, "iterations": 1}
    assert filters.adaptive_bilateral(image, **params)[5, 7] == 120
    assert filters.adaptive_bilateral(image, **params, connect_edges=False)[5, 7] < 90


@pytest.mark.parametrize("impulses", ["uniform", "salt_pepper"])
def test_more_passes_clear_heavy_noise(impulses):
    image, reference = noisy((64, 64), True, 10, 0.5, impulses), clean((64, 64), True)
    one, six = (filters.adaptive_bilateral(image, iterations=count) for count in (1, 6))
    assert metrics.psnr(reference, six) > metrics.psnr(reference, one) + 2
    assert metrics.psnr(reference, six) > metrics.psnr(reference, image) + 10
