from pathlib import Path

import numpy as np
import pytest
import tifffile
from numpy.testing import assert_allclose, assert_array_equal

from denoisebench import read_image
from denoisebench.images.units import filter_in_own_units

CLEAN = np.add.outer(np.linspace(0.2, 0.6, 48), np.linspace(0, 0.2, 64))
NOISY = CLEAN + np.random.default_rng(0).normal(0, 0.05, CLEAN.shape)


def error(image, clean):
    return np.sqrt(np.mean((image.astype(float) - clean) ** 2))


@pytest.mark.parametrize(
    ("dtype", "gain", "offset"),
    [
        (np.float32, 1, 0),
        (np.float32, 1e-9, 0),
        (np.float32, 3000, -5000),
        (np.float64, 1, 1e9),
        (np.float16, 255, 0),
        (np.int16, 2000, -1000),
        (np.uint32, 1e9, 0),
    ],
)
def test_denoised_in_the_same_units(denoise, dtype, gain, offset):
    tifffile.imwrite("in.tif", (NOISY * gain + offset).astype(dtype))
    assert "warning" not in denoise("in.tif out.tif --filter denoise")
    result = tifffile.imread("out.tif")
    assert result.dtype == dtype
    assert error(result, CLEAN * gain + offset) < 0.02 * gain


def test_what_the_filter_leaves_alone_stays_to_the_bit():
    values = np.float32(NOISY * 777 - 1e3)
    values[3, 4] = 1e12
    assert_array_equal(filter_in_own_units(np.copy, values), values, strict=True)


@pytest.mark.parametrize("value", [0, -3, 1e-30, 0.5, 7])
def test_a_flat_image(value):
    flat = np.full((4, 4), value, np.float32)
    assert_array_equal(filter_in_own_units(np.copy, flat), flat)


def test_a_star_neither_hides_the_noise_nor_is_cut_off(denoise):
    sky = np.float32(NOISY * 100)
    sky[20, 30] = 1e6
    tifffile.imwrite("in.tif", sky)
    denoise("in.tif out.tif --filter bilateral --param sigma_i=25 include_center=true")
    result = tifffile.imread("out.tif")
    assert result[20, 30] == 1e6 and error(result[:18], CLEAN[:18] * 100) < 3
    denoise("in.tif out.tif --filter vector_median")
    assert abs(tifffile.imread("out.tif")[20, 30] - CLEAN[20, 30] * 100) < 10


@pytest.mark.parametrize("bad", [np.nan, -np.inf])
def test_nan_names_its_frame_and_leaves_no_file(denoise, bad):
    stack = np.float32([NOISY] * 5)
    stack[3, 1, 1] = bad
    tifffile.imwrite("in.tif", stack)
    assert "in.tif: frame 4 holds NaN or infinity; replace" in denoise("in.tif out.tif", code=2)
    assert {path.name for path in Path().glob("*.*") if path.suffix != ".py"} == {"in.tif"}


def test_other_formats_say_what_became_of_the_units(denoise):
    tifffile.imwrite("in.tif", np.float32([[-2, 0, 6]]))
    assert "float32 values (-2 becomes black and 6 white)" in denoise("in.tif out.png")
    assert_allclose(read_image("out.png"), [[65535, 16384, 0]], atol=1)


def test_pixels_without_data_neither_change_nor_spread(denoise):
    terrain = np.float32(NOISY * 100)
    terrain[:, :20] = -9999
    tifffile.imwrite("in.tif", terrain, extratags=[(42113, "s", 0, "-9999")])
    denoise("in.tif out.tif --filter bilateral --param sigma_i=100")
    result = tifffile.imread("out.tif")
    assert (result[:, :20] == -9999).all() and error(result[:, 20:], CLEAN[:, 20:] * 100) < 3
