import hashlib
import http.server
import socket
import threading
from functools import partial

import pytest

from denoisebench import write_image
from denoisebench.core.fingerprint import file_digest
from denoisebench.images import originals
from denoisebench.images.originals import ORIGINALS, Original
from denoisebench.images.sets import paper_set
from tests.samples import noisy

PIXELS = {name: noisy(seed=seed) for seed, name in enumerate(ORIGINALS)}


@pytest.fixture
def served(tmp_path, monkeypatch):
    """Stand-ins for the originals on a server of our own; returns a way to point elsewhere."""
    folder = tmp_path / "served"
    for name, pixels in PIXELS.items():
        write_image(folder / f"{name}.png", pixels)
    handler = partial(http.server.SimpleHTTPRequestHandler, directory=folder)
    server = http.server.ThreadingHTTPServer(("127.0.0.1", 0), handler)
    threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()

    def point_at(port):
        for name, pixels in PIXELS.items():
            sha256 = file_digest(folder / f"{name}.png")
            mirrors = {
                f"http://127.0.0.1:{port}/{path}{name}.png": sha256 for path in ("gone/", "")
            }
            monkeypatch.setitem(
                ORIGINALS,
                name,
                Original(f"{name}.png", hashlib.sha256(pixels).hexdigest(), mirrors),
            )

    point_at(server.server_port)
    monkeypatch.setenv("DENOISEBENCH_CACHE", str(tmp_path / "cache"))
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    for variable in ("DENOISEBENCH_IMAGES", "DENOISEBENCH_OFFLINE"):
        monkeypatch.delenv(variable, raising=False)
    yield point_at
    server.shutdown()
    server.server_close()


def test_a_download_tries_each_mirror_and_is_then_cached(served, monkeypatch):
    assert paper_set(None).kind == "paper"
    monkeypatch.setenv("DENOISEBENCH_OFFLINE", "1")
    cached = paper_set(None)
    assert (cached.kind, cached.notices) == ("paper", ())
    cached.files["lena"].write_bytes(b"damaged")
    assert paper_set(None).kind == "bundled"


def test_offline_nothing_is_fetched(served, monkeypatch, tmp_path):
    monkeypatch.setenv("DENOISEBENCH_OFFLINE", "1")
    images = paper_set(None)
    assert images.main == ("astronaut", "chelsea", "coffee")
    assert all(file.is_file() for file in images.files.values())
    assert not (tmp_path / "cache").exists()


def test_a_file_with_the_wrong_hash_is_not_used(served, tmp_path):
    write_image(tmp_path / "served/peppers.png", PIXELS["lena"])
    images = paper_set(None)
    assert images.kind == "bundled"
    assert "peppers: download failed (the file has the wrong hash)" in images.notices[0]


@pytest.mark.parametrize(
    ("limit", "cause"), [("SILENCE_SECONDS", "Timeout"), ("DEADLINE_SECONDS", "not finished")]
)
def test_a_server_that_never_answers_does_not_hang_the_run(served, monkeypatch, limit, cause):
    monkeypatch.setattr(originals, limit, 0.2)
    with socket.create_server(("127.0.0.1", 0)) as silent:
        served(silent.getsockname()[1])
        images = paper_set(None)
    assert images.kind == "bundled"
    assert cause in images.notices[0]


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
