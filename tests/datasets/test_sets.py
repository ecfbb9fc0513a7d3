import hashlib
import subprocess
import sys

import numpy as np
import pytest
import skimage.data

from denoisebench import read_image, write_image
from denoisebench.core.fingerprint import file_digest
from denoisebench.datasets.bundled import bundled_file
from denoisebench.datasets.originals import ORIGINALS, Original
from denoisebench.datasets.sets import paper_set
from tests.samples import noisy

PIXELS = {name: noisy(seed=seed) for seed, name in enumerate(ORIGINALS)}


@pytest.fixture
def served(server, tmp_path, monkeypatch):
    """Stand-ins for the originals, each with a dead address and a live one."""
    for name, pixels in PIXELS.items():
        write_image(file := tmp_path / f"{name}.png", pixels)
        server.files[file.name] = file.read_bytes()
        mirrors = {f"{server.address}/{way}{file.name}": file_digest(file) for way in ("gone/", "")}
        original = Original(file.name, hashlib.sha256(pixels).hexdigest(), mirrors)
        monkeypatch.setitem(ORIGINALS, name, original)
    return server


def test_a_download_tries_each_mirror_and_is_then_cached(served, monkeypatch):
    assert paper_set(None).kind == "paper"
    monkeypatch.setenv("DENOISEBENCH_OFFLINE", "1")
    cached = paper_set(None)
    assert (cached.kind, cached.notices) == ("paper", ())
    cached.files["lena"].write_bytes(b"damaged")
    assert paper_set(None).kind == "bundled"


def test_offline_nothing_is_fetched(served, monkeypatch):
    monkeypatch.setenv("DENOISEBENCH_OFFLINE", "1")
    images = paper_set(None)
    assert images.main == ("astronaut", "chelsea", "coffee")
    assert all(file.is_file() for file in images.files.values())
    assert not served.requests


def test_a_file_with_the_wrong_hash_is_not_used(served):
    served.files["peppers.png"] = served.files["lena.png"]
    images = paper_set(None)
    assert images.kind == "bundled"
    assert "peppers.png: download failed (the file has the wrong hash)" in images.notices[0]


def test_a_bundled_photograph_is_what_scikit_image_returns_wherever_it_keeps_it(
    served, monkeypatch
):
    monkeypatch.setattr(skimage.data, "coffee", lambda: PIXELS["lena"])
    bundled_file("coffee").write_bytes(b"damaged")
    np.testing.assert_array_equal(read_image(bundled_file("coffee")), PIXELS["lena"])

    script = (
        "import sys, denoisebench.datasets.sets as s; s.bundled_file('coffee'); print(*sys.modules)"
    )
    imported = subprocess.check_output([sys.executable, "-c", script], text=True).split()
    assert not {"numpy", "skimage", "requests"} & {*imported}


def test_a_folder_is_searched_by_name_and_content_and_other_versions_are_flagged(
    served, tmp_path, monkeypatch
):
    folder = tmp_path / "mine"
    write_image(folder / "Lena.bmp", PIXELS["lena"])
    write_image(folder / "scan 7.tif", PIXELS["peppers"])
    write_image(folder / "goldhill.png", PIXELS["goldhill"][:9])
    monkeypatch.setenv("DENOISEBENCH_IMAGES", str(folder))
    images = paper_set(None)
    assert [file.name for file in images.files.values()] == [
        "Lena.bmp",
        "scan 7.tif",
        "goldhill.png",
        "barbara.png",
    ]
    assert images.files["barbara"].is_relative_to(tmp_path / "cache")
    assert images.other_versions == ("goldhill",)
