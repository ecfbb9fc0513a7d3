"""The real package cannot be a dependency, so a stand-in records how it is called."""

import sys
from importlib import import_module
from importlib.metadata import PackageNotFoundError
from types import SimpleNamespace

import numpy as np
import pytest

from denoisebench import filters
from denoisebench.core.errors import InputError
from denoisebench.plans.settings import resolve_settings
from denoisebench.workflow.planning import load_config
from tests.samples import assert_matches, noisy

MODULE = import_module("denoisebench.filters.gaussian.bm3d")


def setting():
    return resolve_settings(load_config({"baselines": ["bm3d"]}))["bm3d"]


@pytest.fixture
def calls(monkeypatch):
    made = []

    def halving(name):
        def call(image, sigma, profile):
            made.append((name, image.shape[:2], sigma, profile.num_threads))
            return np.squeeze(image) / 2

        return call

    functions = {name: halving(name) for name in ("bm3d", "bm3d_rgb")}
    package = SimpleNamespace(BM3DProfile=SimpleNamespace, **functions)
    monkeypatch.setitem(sys.modules, "bm3d", package)
    monkeypatch.setattr(MODULE, "version", lambda name: "4.0.3")
    return made


@pytest.mark.parametrize(
    ("image", "function"),
    [
        (noisy((5, 20)), "bm3d_rgb"),
        (noisy((5, 20), grey=True), "bm3d"),
        (np.dstack([noisy((5, 20), grey=True)] * 3), "bm3d"),
    ],
)
def test_the_package_gets_what_it_can_take(calls, image, function):
    result = filters.bm3d(image, 51)
    assert calls == [(function, (16, 20), 0.2, 1)]
    assert result.dtype == np.uint8
    assert_matches(result, image / 2)


def test_sigma_is_stretched_with_twelve_bit_data(calls):
    image = noisy(impulses="salt_pepper").astype(np.uint16) * 16
    assert_matches(filters.bm3d(image, 1) / 16, image / 32)
    assert calls[0][2] == pytest.approx(257 / 4095)


def test_no_noise_leaves_the_image_as_it_is(calls):
    np.testing.assert_array_equal(filters.bm3d(noisy(), 0), noisy())
    assert not calls


def test_another_version_of_the_package_makes_results_stale(calls, monkeypatch):
    before = setting().code
    monkeypatch.setattr(MODULE, "version", lambda name: "5")
    assert setting().code != before


@pytest.mark.parametrize("use", [setting, lambda: filters.bm3d(noisy(), 10)])
def test_a_missing_package_is_named_with_its_licence(monkeypatch, use):
    def missing(name):
        raise PackageNotFoundError(name)

    monkeypatch.setattr(MODULE, "version", missing)
    with pytest.raises(InputError, match=r"non-commercial.*pip install bm3d"):
        use()
