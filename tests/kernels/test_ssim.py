import numpy as np
import pytest
from scipy.signal import convolve2d
from skimage.metrics import structural_similarity

from denoisebench.metrics import ms_ssim, ssim
from tests.samples import clean, noisy


def slow_ssim(first, second):
    options = {"gaussian_weights": True, "use_sample_covariance": False, "channel_axis": 2}
    return structural_similarity(*map(np.atleast_3d, (first, second)), **options)


@pytest.mark.parametrize("grey", [False, True])
@pytest.mark.parametrize("shape", [(11, 11), (101, 90)])
def test_agrees_with_scikit_image(shape, grey):
    reference = clean(shape, grey)
    for image in (reference, noisy(shape, grey), noisy(shape, grey, sigma=2, p=0), 255 - reference):
        assert ssim(reference, image) == pytest.approx(slow_ssim(reference, image), abs=2e-5)


def test_keeps_its_precision_near_white():
    first, second = np.random.default_rng(0).integers(253, 256, (2, 30, 30), np.uint8)
    assert ssim(first, second) == pytest.approx(slow_ssim(first, second), abs=1e-4)


def test_ms_ssim_follows_its_equation():
    pair = clean((192, 176), grey=True), noisy((192, 176), grey=True)
    (x, y), expected = np.array(pair, float), 1
    bell = np.exp(-(np.arange(-5, 6) ** 2) / 4.5)
    window = np.outer(bell, bell) / bell.sum() ** 2
    for scale, weight in enumerate((0.0448, 0.2856, 0.3001, 0.2363, 0.1333)):
        mx, my, xx, yy, xy = (convolve2d(z, window, "valid") for z in (x, y, x * x, y * y, x * y))
        term = (2 * (xy - mx * my) + 7.65**2) / (xx - mx**2 + yy - my**2 + 7.65**2)
        if scale == 4:
            term *= (2 * mx * my + 2.55**2) / (mx**2 + my**2 + 2.55**2)
        else:
            x, y = (z.reshape(len(z) // 2, 2, -1, 2).mean(axis=(1, 3)) for z in (x, y))
        expected *= term.mean() ** weight
    assert ms_ssim(*pair) == pytest.approx(expected, abs=1e-9)
