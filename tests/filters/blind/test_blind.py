"""What a user may expect of `denoise` and `estimate_noise`."""

import tracemalloc

import numpy as np
import pytest
from PIL import Image, ImageDraw
from skimage import data

from denoisebench import denoise, estimate_noise
from denoisebench.core.arrays import convert
from denoisebench.core.errors import InputError
from denoisebench.filters.blind.blending import map_blended
from denoisebench.filters.blind.estimation.estimate import measure_noise
from denoisebench.filters.blind.restoration import restore
from denoisebench.metrics import psnr
from denoisebench.noise import add_noise
from denoisebench.plugins.noise_models import two_impulses
from tests.samples import clean, noisy

SHAPE = (160, 192)
IMPULSES = ["salt_pepper", "uniform"]


def printed_page(mode, smooth):
    page = Image.new(mode, (200, 160), "white")
    pen = ImageDraw.Draw(page)
    pen.fontmode = "L" if smooth else "1"
    for row in range(10):
        pen.text((2, 11 * row), "The quick brown fox jumps over the lazy dog", fill="black")
    for row in range(4):
        pen.line((2, 115 + 4 * row, 198, 115 + 14 * row), fill="black")
    return np.array(page)


@pytest.mark.parametrize("grey", [False, True])
@pytest.mark.parametrize("impulses", ["none", *IMPULSES])
@pytest.mark.parametrize(("sigma", "p"), [(10, 0.1), (30, 0.3)])
def test_estimates_are_close(grey, impulses, sigma, p):
    found = estimate_noise(noisy((256, 256), grey, sigma, p, impulses))
    assert found.sigma == pytest.approx(sigma, rel=0.15)
    assert found.p == pytest.approx(0 if impulses == "none" else p, abs=0.03)
    assert found.impulses == impulses


@pytest.mark.parametrize("grey", [False, True])
@pytest.mark.parametrize(
    ("salt_pepper", "uniform", "commoner"),
    [(0.25, 0.05, "salt_pepper"), (0.03, 0.2, "uniform"), (0, 0.1, "uniform")],
)
def test_both_kinds_of_impulse_in_single_values(grey, salt_pepper, uniform, commoner):
    picture = clean(SHAPE, grey)

    def corrupt(*rates):
        return convert(two_impulses(picture / 255, np.random.default_rng(0), 10, *rates), np.uint8)

    corrupted = corrupt(salt_pepper, uniform)
    hit = 1 - (1 - salt_pepper - uniform) ** (1 if grey else 3)
    assert estimate_noise(corrupted) == (
        pytest.approx(10, rel=0.2),
        pytest.approx(hit, abs=0.04),
        commoner,
    )
    # Salt and pepper in the same places gives itself away, so that is a ceiling.
    ceiling = psnr(picture, denoise(corrupt(salt_pepper + uniform, 0)))
    assert psnr(picture, denoise(corrupted)) > ceiling - 3


def test_uniform_pixels_under_salt_and_pepper():
    corrupted = add_noise(noisy(SHAPE, False, 10, 0.1, "uniform"), 0, 0.3, "salt_pepper", 9).image
    uniform, salt_pepper = measure_noise(corrupted).impulses
    assert uniform == (pytest.approx(0.1, abs=0.03), True)
    assert salt_pepper == (pytest.approx(1 - 0.7 ** (1 / 3), abs=0.02), False)
    assert psnr(clean(SHAPE), denoise(corrupted)) > 32


def test_the_tails_of_strong_noise_are_no_impulses_in_single_channels():
    corrupted = add_noise(data.chelsea()[:200, :200], 70).image
    assert measure_noise(corrupted).impulses.rate < 0.1


@pytest.mark.parametrize("hot_pixels", [0, 1, 400])
@pytest.mark.parametrize("offset", [0, 100, 30_000])
def test_a_dim_deep_frame_is_denoised(hot_pixels, offset):
    random = np.random.default_rng(0)
    photons = clean(SHAPE, grey=True) / 255 * 60
    frame = (random.poisson(photons) + offset).astype(np.uint16)
    frame.flat[random.choice(frame.size, hot_pixels, replace=False)] = 65535
    before, after = (
        np.mean((x - photons - offset)[frame < 65535] ** 2) for x in (frame, denoise(frame))
    )
    assert after < before / 3


def test_a_star_in_a_dim_frame_keeps_its_height():
    squares = np.square(np.mgrid[-80:80, -96:96]).sum(axis=0)
    frame = np.random.default_rng(0).poisson(500 + 20_000 * np.exp(-squares)).astype(np.uint16)
    result = denoise(frame)
    np.testing.assert_array_equal(result[squares <= 2], frame[squares <= 2])
    assert result[:40].std() < frame[:40].std() / 4


@pytest.mark.parametrize(("impulses", "p"), [("salt_pepper", 0.02), ("uniform", 0.03)])
def test_few_impulses_in_a_small_picture_are_found(impulses, p):
    picture = clean((64, 64), grey=True)
    found = [estimate_noise(add_noise(picture, 5, p, impulses, seed).image) for seed in range(20)]
    assert sum(each.impulses == impulses for each in found) >= 19


def test_estimate_refuses_what_is_no_image():
    with pytest.raises(InputError, match="divide by 255"):
        estimate_noise(np.full((20, 20), 200.0))


@pytest.mark.parametrize(
    ("noise", "least"),
    [
        ((20, 0, "none"), 31),
        ((20, 0.2, "salt_pepper"), 31),
        ((20, 0.2, "uniform"), 30),
        ((0, 0.6, "salt_pepper"), 36),
        ((0, 0.6, "uniform"), 27),
    ],
)
def test_restores(noise, least):
    assert psnr(clean(SHAPE), denoise(noisy(SHAPE, False, *noise))) > least


@pytest.mark.parametrize("name", ["astronaut", "camera", "chelsea", "coffee", "page", "horse"])
def test_clean_pictures_are_nearly_untouched(name):
    picture = getattr(data, name)()
    picture = picture.astype(float) if picture.dtype == bool else picture
    assert psnr(picture, denoise(picture)) >= 40


@pytest.mark.parametrize("mode", ["L", "RGB"])
@pytest.mark.parametrize("smooth", [False, True])
def test_clean_print_is_untouched(mode, smooth):
    page = printed_page(mode, smooth)
    np.testing.assert_array_equal(denoise(page), page)


@pytest.mark.parametrize("impulses", IMPULSES)
def test_print_survives_the_removal_of_impulses(impulses):
    page = printed_page("RGB", smooth=False)
    result = denoise(add_noise(page, 0, 0.1, impulses).image)
    assert np.mean(result[page == 0] < 128) > 0.85
    assert np.mean(result[page == 255] > 128) > 0.99


@pytest.mark.parametrize("impulses", ["none", *IMPULSES])
def test_saturated_sky_and_black_border_keep_their_level(impulses):
    picture = clean(SHAPE)
    picture[:50], picture[:, :20] = 255, 0
    assert estimate_noise(picture).impulses == "none"
    corrupted = add_noise(picture, 20, 0.2, impulses).image
    assert estimate_noise(corrupted).p == pytest.approx(0.2 * (impulses != "none"), abs=0.03)
    # Clipping moves both means by 8 levels.
    result = denoise(corrupted)
    assert result[:46, 24:].mean() > 252
    assert result[:, :16].mean() < 3


def test_a_thin_line_in_one_channel_is_not_pepper():
    picture = clean(SHAPE)
    picture[0, :, 1] = 0
    result = denoise(add_noise(picture, 0, 0.15, "salt_pepper").image)
    assert np.mean(result[0, :, 1] < 10) > 0.9


def test_black_and_white_dots_on_a_colour_picture():
    picture, draws = clean(SHAPE), np.random.default_rng(0).random(SHAPE)
    dotted = picture.copy()
    dotted[draws < 0.05], dotted[draws > 0.95] = 0, 255
    found = estimate_noise(dotted)
    assert (found.impulses, found.p) == ("pixel_salt_pepper", pytest.approx(0.1, abs=0.03))
    assert psnr(picture, denoise(dotted)) > 38


def test_a_noise_free_frame_does_not_hide_the_noise():
    framed = np.pad(noisy((300, 200), sigma=20), ((40, 40), (0, 0), (0, 0)))
    found = estimate_noise(framed)
    assert found.sigma == pytest.approx(20, rel=0.15)
    assert found.impulses == "uniform"
    assert found.p > 0.1


def test_grey_stored_as_colour_is_treated_as_grey():
    grey = noisy((64, 64), grey=True)
    np.testing.assert_array_equal(denoise(np.dstack([grey] * 3)), np.dstack([denoise(grey)] * 3))


@pytest.mark.parametrize("shape", [(12, 12), (12, 9000, 3), (3000, 13), (64, 64, 3)])
@pytest.mark.parametrize("levels", [2, 256])
def test_pure_noise_of_any_shape_gives_finite_output(shape, levels):
    image = np.random.default_rng(0).integers(0, levels, shape) / (levels - 1)
    assert np.isfinite(denoise(image)).all()


@pytest.mark.parametrize("sigma", [25, 50])
def test_tiles_leave_no_seams(sigma):
    sky = np.linspace([60, 90, 200], [120, 160, 220], 256)[None].repeat(256, axis=0)
    corrupted = (sky + np.random.default_rng(0).normal(0, sigma, sky.shape)) / 255
    error = 255 * restore(corrupted, measure_noise(corrupted), tile_side=64) - sky
    for axis in 0, 1:
        steps = np.abs(np.diff(error, axis=axis)).mean(axis=(1 - axis, 2))[16:-16]
        assert steps.max() < 2.2 * np.median(steps)


@pytest.mark.parametrize("dtype", [np.uint8, np.uint16, np.float32])
def test_blending_tiles_that_agree_changes_nothing(dtype):
    image = convert(noisy((70, 101)), dtype)
    result = map_blended(lambda tile: tile.pixels, image, 8, (32, 32))
    np.testing.assert_allclose(result, image, atol=1e-6)


def test_tiles_fade_into_each_other_along_both_axes():
    def stage(tile):
        return np.full_like(tile.pixels, 80 * bool(tile.region.top) + 160 * bool(tile.region.left))

    ramp = np.clip((np.arange(64) - 27.5) / 8, 0, 1)
    result = map_blended(stage, np.zeros((64, 64)), 8, (32, 32))
    np.testing.assert_allclose(255 * result, 80 * ramp[:, None] + 160 * ramp, atol=1e-3)


def test_memory_does_not_grow_with_the_image(monkeypatch):
    monkeypatch.setenv("NUMBA_NUM_THREADS", "1")
    tile, peaks = noisy((288, 300), grey=True, p=0), []
    denoise(tile)
    for copies in (10, 25):
        image = np.tile(tile, (copies, 1))
        tracemalloc.start()
        denoise(image)
        peaks.append(tracemalloc.get_traced_memory()[1] - image.nbytes)
        tracemalloc.stop()
    assert peaks[1] < 1.1 * peaks[0]
