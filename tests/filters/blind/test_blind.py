"""What a user may expect of `denoise` and `estimate_noise`."""

import tracemalloc

import numpy as np
import pytest
from PIL import Image, ImageDraw
from skimage import data

from denoisebench import denoise, estimate_noise
from denoisebench.core.errors import InputError
from denoisebench.filters.blind.estimation.estimate import measure_noise
from denoisebench.filters.blind.restoration import restore
from denoisebench.metrics import psnr
from denoisebench.noise import add_noise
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


def test_tiles_leave_no_seams():
    picture, corrupted = clean((192, 192)), noisy((192, 192), sigma=20)
    model = measure_noise(corrupted)
    whole, tiled = (restore(corrupted, model, tile_side=side) for side in (192, 64))
    seams = np.isin(np.arange(192), [63, 64, 127, 128])
    seams = seams[:, None] | seams
    assert psnr(picture[seams][None], tiled[seams][None]) > (
        psnr(picture[seams][None], whole[seams][None]) - 0.2
    )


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
