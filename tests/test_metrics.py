import math

import numpy as np
import pytest
from pytest import approx
from skimage.metrics import structural_similarity

from denoisebench import metrics
from denoisebench.core.errors import InputError

pytestmark = pytest.mark.filterwarnings("error")

PERFECT = {"psnr": math.inf, "mae": 0, "rmse": 0, "nmse": 0, "ncd": 0, "ssim": 1, "ms_ssim": 1}
every_metric = pytest.mark.parametrize("metric", [getattr(metrics, name) for name in PERFECT])


def pair(*shape):
    rng = np.random.default_rng(0)
    clean = rng.integers(1, 256, shape, dtype=np.uint8)
    return clean, np.clip(clean + rng.normal(0, 60, shape), 0, 255).astype(np.uint8)


@pytest.mark.parametrize("shape", [(300, 130, 3), (300, 130)])
def test_sums_over_bands_equal_the_whole_image_formulas(shape):
    clean, noisy = pair(*shape)
    error = clean.astype(float) - noisy
    assert metrics.mae(clean, noisy) == approx(np.abs(error).mean(), rel=1e-12)
    assert metrics.rmse(clean, noisy) == approx(np.mean(error**2) ** 0.5, rel=1e-12)
    assert metrics.psnr(clean, noisy) == approx(10 * np.log10(255**2 / np.mean(error**2)))
    assert metrics.nmse(clean, noisy) == approx(np.sum(error**2) / np.sum(clean**2.0))
    whole = structural_similarity(
        clean,
        noisy,
        gaussian_weights=True,
        use_sample_covariance=False,
        channel_axis=2 if len(shape) == 3 else None,
    )
    assert metrics.ssim(clean, noisy) == approx(whole, abs=1e-6)


def test_ncd_of_red_and_white():
    red, white = np.array([53.24, 175.01, 37.76]), np.array([100, 0, 0])  # In Luv.
    expected = np.linalg.norm(red - white) / np.linalg.norm(red)
    got = metrics.ncd(np.uint8([[[255, 0, 0]]]), np.uint8([[[255, 255, 255]]]))
    assert got == approx(expected, rel=1e-3)


def test_ncd_takes_grey_as_three_equal_channels():
    clean, noisy = pair(5, 3)
    assert metrics.ncd(clean, noisy) == metrics.ncd(np.dstack([clean] * 3), np.dstack([noisy] * 3))


@every_metric
def test_dtypes_share_one_scale(metric):
    clean, noisy = pair(16, 20, 3)
    expected = metric(clean, noisy)
    assert type(expected) is float
    assert metric(clean * np.uint16(257), noisy) == approx(expected)
    assert metric(clean, np.float32(noisy / 255)) == approx(expected)


@every_metric
@pytest.mark.parametrize("shape", [(1, 1), (1, 1, 3), (2, 30), (30, 4, 3), (12, 12)])
def test_any_size(metric, shape):
    clean, noisy = pair(*shape)
    assert metric(clean, clean) == approx(PERFECT[metric.__name__])
    assert math.isfinite(metric(clean, noisy))
    assert metric(clean, noisy) != approx(PERFECT[metric.__name__])


@pytest.mark.parametrize("metric", [metrics.nmse, metrics.ncd])
def test_black_reference(metric):
    black = np.zeros((4, 4, 3), np.uint8)
    assert metric(black, black) == 0
    assert metric(black, black + 9) == math.inf


@every_metric
def test_bad_input(metric):
    with pytest.raises(InputError, match=r"\(3, 3\).*\(3, 3, 3\)"):
        metric(np.zeros((3, 3)), np.zeros((3, 3, 3)))
    with pytest.raises(InputError, match="NaN"):
        metric(np.zeros((3, 3)), np.full((3, 3), np.nan))
