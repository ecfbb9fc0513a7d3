import numpy as np
import pytest

from denoisebench.kernels.ssim import quick_ssim
from denoisebench.metrics import ssim
from tests.samples import clean, noisy


@pytest.mark.parametrize("grey", [False, True])
@pytest.mark.parametrize("shape", [(3, 40), (11, 11), (101, 90)])
def test_agrees_with_the_metric(shape, grey):
    reference = clean(shape, grey)
    for image in (reference, noisy(shape, grey), noisy(shape, grey, sigma=2, p=0), 255 - reference):
        assert quick_ssim(reference, image) == pytest.approx(ssim(reference, image), abs=2e-5)


def test_keeps_its_precision_near_white():
    first, second = np.random.default_rng(0).integers(253, 256, (2, 30, 30), np.uint8)
    assert quick_ssim(first, second) == pytest.approx(ssim(first, second), abs=1e-4)
