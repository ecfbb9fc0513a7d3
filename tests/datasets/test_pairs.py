import pytest

from denoisebench import write_image
from denoisebench.core.errors import InputError
from denoisebench.datasets.sets import image_set
from tests.samples import noisy


@pytest.fixture
def put(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def put(*names, shape=(8, 12)):
        for name in names:
            write_image(tmp_path / name, noisy(shape))

    return put


def test_pairs_match_by_name_in_any_case_and_format(put):
    put("clean/A.png", "clean/b_1.png", "noisy/a.tif", "noisy/B_1.bmp")
    images = image_set("clean", "noisy")
    assert images.main == ("a", "b_1")
    assert [file.name for file in images.noisy.values()] == ["a.tif", "B_1.bmp"]


@pytest.mark.parametrize("ending", ["_gt", ""])
def test_an_ending_that_marks_a_side_does_not_count(put, ending):
    put(f"x_1{ending}.png", f"y_1{ending}.png", "x_1_real.tif", "y_1_real.tif")
    images = image_set("*.png", "*.tif")
    assert images.main == ("x_1", "y_1")
    assert images.noisy["y_1"].name == "y_1_real.tif"


def test_unmatched_files_are_named(put):
    put("clean/a.png", "clean/b.png", "noisy/a.png", "noisy/c.png")
    with pytest.raises(InputError, match=r"no noisy .*clean/b\.png; no clean .*noisy/c\.png"):
        image_set("clean", "noisy")


def test_numbered_files_are_not_taken_for_one_scene(put):
    put("clean/scene_1.png", "noisy/scene_2.png")
    with pytest.raises(InputError, match=r"no noisy image for clean/scene_1\.png"):
        image_set("clean", "noisy")


def test_another_size_is_named(put):
    put("clean/a.png")
    put("noisy/a.png", shape=(12, 8))
    with pytest.raises(InputError, match=r"noisy/a\.png is 8x12 but clean/a\.png is 12x8"):
        image_set("clean", "noisy")


@pytest.mark.parametrize(
    ("images", "cause"), [("clean", "its own partner"), ("paper", "your own"), ("cc15", "your own")]
)
def test_noisy_images_need_clean_ones_of_the_users(put, images, cause):
    put("clean/a.png")
    with pytest.raises(InputError, match=cause):
        image_set(images, "clean", may_download=False)
