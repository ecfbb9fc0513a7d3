import numpy as np

from denoisebench import write_image
from denoisebench.experiment.conditions import Noise, Protocol
from denoisebench.experiment.corruption import corrupt
from denoisebench.jobs import draws
from tests.samples import clean

NOISE = Noise("uniform", 20, 0.2)
CASES = [
    (clean(), "a", NOISE, Protocol(), 1),
    (255 - clean(), "a", NOISE, Protocol(), 1),
    (clean(), "b", NOISE, Protocol(), 1),
    (clean(), "a", Noise(sigma=20), Protocol(), 1),
    (clean(), "a", NOISE, Protocol(uniform_rate="channel"), 1),
    (clean(), "a", NOISE, Protocol(), 2),
]


def assert_all_right(folder):
    for case in CASES:
        np.testing.assert_array_equal(draws.draw(*case, str(folder)), corrupt(*case).image)


def test_each_draw_is_made_once(tmp_path, monkeypatch):
    assert_all_right(tmp_path)
    monkeypatch.delattr(draws, "corrupt")
    assert_all_right(tmp_path)


def test_a_missing_full_or_damaged_folder_changes_no_pixel(tmp_path, monkeypatch):
    assert_all_right(tmp_path / "missing")
    monkeypatch.setattr(draws, "_MOST_FILES", 2)
    assert_all_right(tmp_path)
    first, second = tmp_path.iterdir()
    first.write_bytes(b"")
    second.write_bytes(second.read_bytes()[:200])
    assert_all_right(tmp_path)


def test_a_file_is_decoded_once_and_again_when_it_changes(tmp_path, monkeypatch):
    file = tmp_path / "a.png"
    for image in clean(), 255 - clean():
        write_image(file, image)
        np.testing.assert_array_equal(draws.decoded(str(file), str(tmp_path)), image)
    monkeypatch.delattr(draws, "read_image")
    np.testing.assert_array_equal(draws.decoded(str(file), str(tmp_path)), image)
