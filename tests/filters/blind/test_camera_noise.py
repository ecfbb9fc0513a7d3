"""Noise that is not one white sigma: that of cameras, microscopes and compressed files."""

import io

import numpy as np
import pytest
from PIL import Image
from scipy import ndimage
from skimage import data

from denoisebench import denoise, estimate_noise
from denoisebench.core.errors import InputError
from denoisebench.filters.blind.constants import CONSTANTS
from denoisebench.filters.blind.denoise import denoise_visible
from denoisebench.filters.blind.estimation.estimate import measure_noise
from denoisebench.filters.blind.restoration import restore
from denoisebench.metrics import psnr
from denoisebench.noise import add_noise
from tests.samples import clean, noisy

SHAPE = (160, 192)


def gain(picture, corrupted, result=None):
    result = denoise(corrupted) if result is None else result
    return psnr(picture, result) - psnr(picture, corrupted)


def as_bytes(values):
    return np.rint(values).clip(0, 255).astype(np.uint8)


def blotchy(picture, sigma):
    """Noise blurred as demosaicing blurs it: a little in brightness, more in colour."""
    noise = np.random.default_rng(0).normal(size=picture.shape)
    grey = noise.mean(axis=2, keepdims=True)
    noise = ndimage.gaussian_filter(grey, 0.7) + ndimage.gaussian_filter(noise - grey, (2, 2, 0))
    return as_bytes(picture + sigma * noise / noise.std())


def test_a_jpeg_with_subsampled_colour():
    file = io.BytesIO()
    Image.fromarray(noisy(SHAPE, sigma=20, p=0)).save(file, "JPEG", quality=90, subsampling=2)
    assert gain(clean(SHAPE), np.array(Image.open(file))) > 4


def test_noise_shared_by_the_channels():
    corrupted = add_noise(clean(SHAPE), 20, shared_gaussian=True).image
    assert estimate_noise(corrupted).sigma == pytest.approx(20, rel=0.15)
    assert gain(clean(SHAPE), corrupted) > 5


def test_shared_noise_under_impulses():
    picture = clean(SHAPE)
    corrupted = add_noise(picture, 20, 0.2, "salt_pepper", shared_gaussian=True).image
    assert psnr(picture, denoise(corrupted)) > 28


def test_correlated_noise():
    model = measure_noise(blotchy(np.full((*SHAPE, 3), 120), 12))
    assert model.gaussian.correlation == 1
    assert model.noise.sigma == pytest.approx(12, rel=0.2)
    assert gain(clean(SHAPE), blotchy(clean(SHAPE), 12)) > 3


def test_noise_that_rises_with_brightness():
    picture = as_bytes(np.tile(np.linspace(5, 200, 256), (192, 1)))
    corrupted = as_bytes(2 * np.random.default_rng(0).poisson(picture / 2))
    found = measure_noise(corrupted).gaussian
    np.testing.assert_allclose(found.sigma * found.gains, np.sqrt(2 * found.brightnesses), rtol=0.2)
    assert gain(picture, corrupted) > 12


def test_a_picture_in_one_channel_is_treated_as_grey():
    grey = noisy((64, 64), grey=True, sigma=20, p=0)
    green = np.dstack([0 * grey, grey, 0 * grey])
    np.testing.assert_array_equal(denoise(green), np.dstack([0 * grey, denoise(grey), 0 * grey]))


def test_noise_in_one_channel_of_a_colour_picture():
    picture = clean(SHAPE, grey=True)[..., None] // np.array([8, 1, 16], np.uint8)
    noise = np.random.default_rng(0).normal(0, (2, 20, 2), picture.shape)
    assert gain(picture, as_bytes(picture + noise)) > 6.5


def test_a_few_impulses_do_not_make_a_photograph_noisy():
    picture = data.chelsea()[:160, 100:292]
    assert psnr(picture, denoise(add_noise(picture, 0, 0.02, "salt_pepper").image)) > 50


def test_heavy_noise_is_measured_as_before_clipping():
    assert estimate_noise(noisy(SHAPE, sigma=75, p=0)).sigma == pytest.approx(75, rel=0.1)


def test_grey_with_a_coloured_mark():
    picture, grey = clean(SHAPE, grey=True), noisy(SHAPE, grey=True, sigma=20, p=0)
    marked = np.dstack([grey] * 3)
    marked[-12:-8, 10:50] = (255, 255, 0)
    result = denoise(marked)
    assert psnr(picture[:-16], result[:-16, :, 1]) > psnr(picture[:-16], denoise(grey)[:-16]) - 0.3
    assert np.abs(result[-12:-8, 10:50] - np.array([255, 255, 0])).mean() < 3


@pytest.mark.parametrize("surround", ["flat", "white", "hidden"])
def test_a_surround_is_left_out_of_the_estimate(surround):
    outside = np.hypot(*np.mgrid[-80:80, -96:96]) > 55
    corrupted = noisy(SHAPE, sigma=20, p=0)
    fillings = {"flat": 90, "white": 255, "hidden": clean(SHAPE)[outside]}
    corrupted[outside] = fillings[surround]
    result, model = denoise_visible(corrupted, 1.0, outside if surround == "hidden" else None)
    assert model.noise.sigma == pytest.approx(20, rel=0.15)
    assert gain(*(image[~outside][None] for image in (clean(SHAPE), corrupted, result))) > 6
    if surround == "hidden":
        np.testing.assert_array_equal(result[outside], corrupted[outside])


@pytest.mark.parametrize("bits", [10, 12, 14])
def test_few_bits_in_sixteen(bits):
    corrupted, scale = noisy((64, 64), sigma=20, p=0), (2**bits - 1) / 255
    deep = np.rint(corrupted * scale).astype(np.uint16)
    assert estimate_noise(deep).sigma == pytest.approx(estimate_noise(corrupted).sigma, rel=0.01)
    assert np.abs(denoise(deep) / scale - denoise(corrupted)).mean() < 0.5


def test_unclipped_floats_are_not_taken_for_clipped():
    picture = clean(SHAPE)
    picture[:50] = 5
    corrupted = add_noise(picture, 25, clip=False).image
    result, model = denoise_visible(corrupted, 1.0)
    assert model.noise == (pytest.approx(25, rel=0.05), 0, "none")
    assert 255 * result[:44].mean() == pytest.approx(5, abs=0.5)


def test_texture_is_not_taken_for_noise():
    gravel = np.array(Image.fromarray(data.gravel()).resize((300, 300), Image.LANCZOS))
    tinted = as_bytes(gravel[..., None] * [0.8, 0.95, 0.55])
    for picture in data.grass()[:256, :256], gravel, tinted, data.coffee()[144:, 344:]:
        assert psnr(picture, denoise(picture)) > 36


def test_strength():
    corrupted = noisy((64, 64), sigma=20, p=0)
    changes = [np.std(denoise(corrupted, x) - corrupted.astype(float)) for x in (0, 0.5, 1, 2)]
    assert changes[0] == 0
    assert changes == sorted(set(changes))
    dotted = noisy((64, 64), sigma=10, p=0.1, impulses="salt_pepper")
    assert 0.9 < np.mean(denoise(dotted, 0) == dotted) < 1
    with pytest.raises(InputError, match="strength"):
        denoise(corrupted, -1)


def test_tiles_leave_no_seams_in_correlated_noise():
    picture = clean((256, 256))
    corrupted = blotchy(picture, 12)
    model = measure_noise(corrupted)
    whole, tiled = (restore(corrupted, model, tile_side=side) for side in (128, 64))
    assert psnr(picture[126:130], tiled[126:130]) > psnr(picture[126:130], whole[126:130]) - 0.1


def test_very_strong_noise_leaves_no_weave_on_a_flat_picture():
    corrupted = add_noise(np.full((*SHAPE, 3), 128, np.uint8), 70).image
    model = measure_noise(corrupted)

    def roughness(tuning):
        return np.abs(np.diff(restore(corrupted, model, constants=tuning).astype(int), 2, 0)).mean()

    assert roughness(CONSTANTS) < 0.7 * roughness(CONSTANTS._replace(weave=0))
