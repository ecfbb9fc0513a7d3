import numpy as np
import pytest
from scipy.ndimage import median_filter

from denoisebench import filters


def _assert_exact(image, window):
    expected = median_filter(image, (window, window, 1)[: image.ndim], mode="mirror")
    np.testing.assert_array_equal(filters.marginal_median(image, window), expected)


@pytest.mark.parametrize("window", [3, 5, 7, 11, 13])
@pytest.mark.parametrize("shape", [(1, 1), (2, 70, 3), (41, 3), (131, 23, 3), (6, 1030)])
def test_medians_of_bytes_are_exact_across_tiles_and_borders(window, shape):
    _assert_exact(np.random.default_rng(window).integers(0, 256, shape, np.uint8), window)


@pytest.mark.parametrize(("dtype", "white"), [("u2", 65535), ("f4", 1), ("f8", 1)])
def test_medians_of_other_dtypes_are_exact(dtype, white):
    _assert_exact((white * np.random.default_rng(0).random((21, 30, 3))).astype(dtype), 3)
