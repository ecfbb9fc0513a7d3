import subprocess
import sys

import pytest

from denoisebench.core.errors import InputError
from denoisebench.images.folders import find_images


def touch(folder, *names):
    for name in names:
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).touch()


def test_names_are_lower_case_composed_and_sorted(tmp_path):
    touch(tmp_path, "Zebra.JPG", "cafe\u0301.tif", "it's a_b.v2.png")
    images = find_images(tmp_path).images
    assert list(images) == ["caf\u00e9", "it's a_b.v2", "zebra"]
    assert images["zebra"] == tmp_path / "Zebra.JPG"


def test_each_stray_gets_a_note(tmp_path):
    touch(tmp_path, "a.png", "._a.png", "a.txt", "more.png/b.png")
    (tmp_path / "gone.png").symlink_to("nowhere")
    listing = find_images(tmp_path)
    assert list(listing.images) == ["a"]
    expected = ["._a.png: hidden", "a.txt: not named", "gone.png: a broken", "more.png: a subf"]
    assert all(part in note for part, note in zip(expected, listing.skipped, strict=True))


def test_globs_below_a_folder_with_brackets(tmp_path):
    touch(tmp_path / "set[1]", "a.png", "b.jpg", "deep/c.png")
    assert list(find_images(tmp_path / "set[1]" / "*.png").images) == ["a"]
    assert list(find_images(f"{tmp_path}/set[1]/**/*.png").images) == ["a", "c"]


def test_an_existing_path_is_never_a_glob(tmp_path):
    touch(tmp_path, "a[1].png", "a1.png", "s[1]/b.png", "s1/c.png")
    assert list(find_images(tmp_path / "a[1].png").images) == ["a[1]"]
    assert list(find_images(tmp_path / "s[1]").images) == ["b"]


def test_relative_and_home_patterns(tmp_path, monkeypatch):
    touch(tmp_path, "a.png")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("HOME", str(tmp_path))
    assert list(find_images("*.png").images) == list(find_images("~/*.png").images) == ["a"]


def test_one_stem_twice_is_refused(tmp_path):
    touch(tmp_path, "Cat.png", "cat.jpg")
    with pytest.raises(InputError, match=r"Cat\.png and .*cat\.jpg.*rename"):
        find_images(tmp_path)


@pytest.mark.parametrize(
    ("source", "cause"), [("", "no images"), ("*.png", "no images"), ("gone", "no such file")]
)
def test_nothing_found(tmp_path, source, cause):
    touch(tmp_path, "notes.txt")
    with pytest.raises(InputError, match=cause):
        find_images(tmp_path / source)


def test_imports_neither_numpy_nor_pillow():
    script = "import sys, denoisebench.images.folders; assert not {'numpy', 'PIL'} & {*sys.modules}"
    subprocess.run([sys.executable, "-c", script], check=True)
