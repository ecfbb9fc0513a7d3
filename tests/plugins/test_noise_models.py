import numpy as np
import pytest

from denoisebench.experiment.conditions import Protocol
from denoisebench.experiment.corruption import corrupt
from denoisebench.plans.levels import level_of

GREY = np.full((300, 300, 3), 100, np.uint8)


def draw(model, protocol=None, **params):
    protocol = protocol or Protocol(clip=False, round=False)
    return corrupt(GREY, "a", level_of(model, params), protocol).image


@pytest.mark.parametrize(
    ("model", "params", "variance"),
    [
        ("poisson_gaussian", {"photons": 30, "sigma": 10}, 100 * 255 / 30 + 10**2),
        ("speckle", {"variance": 0.04}, 100**2 * 0.04),
        ("two_impulses", {"sigma": 10}, 10**2),
    ],
)
def test_a_model_keeps_the_mean_and_has_its_variance(model, params, variance):
    levels = 255 * draw(model, **params)
    assert levels.mean() == pytest.approx(100, abs=0.2)
    assert levels.var() == pytest.approx(variance, rel=0.02)
    np.testing.assert_array_equal(levels, 255 * draw(model, **params))


def test_two_impulses_hit_their_shares_of_the_values():
    noisy = draw("two_impulses", Protocol(), salt_pepper=0.25, uniform=0.05)
    assert noisy.dtype == np.uint8
    shares = [np.mean(noisy == 0), np.mean(noisy == 255), np.mean(noisy != 100)]
    assert shares == pytest.approx([0.125, 0.125, 0.3], abs=0.004)


def test_a_level_has_one_name_however_it_is_written():
    names = {level_of("speckle", {"variance": value}).name for value in (0.04, "4e-2")}
    assert names == {"speckle_variance0.04"}
    odd = level_of(lambda image, rng, text="": image, {"text": "../a b"}).name
    assert "/" not in odd and " " not in odd
