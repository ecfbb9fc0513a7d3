from pathlib import Path

import numpy as np
import pytest

from denoisebench import write_image
from denoisebench.cli import main
from denoisebench.core.errors import InputError
from denoisebench.datasets.pairs import pair_files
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


def paired(clean, others):
    sides = ({str(Path(n).with_suffix("")).lower(): Path(n) for n in s} for s in (clean, others))
    pairs = pair_files(*sides)
    return {str(pairs.clean[name]): str(pairs.others[name]) for name in pairs.clean}, pairs.notes


@pytest.mark.parametrize(
    "names",
    [["a"], ["1", "10", "4", "25", "100"], ["img", "img_2", "img_2_x4"], ["baby", "bird", "Café"]],
)
@pytest.mark.parametrize(
    ("first", "second"),
    [
        *(("{}", f"{{}}_{end}") for end in ("BM3D", "x4", "sigma25", "dncnn_25", "real_denoised")),
        ("{}", "denoised_{}"),
        ("{}_gt", "out-{}_sigma25"),
        ("clean_{}", "{} (noisy)"),
        ("{}", "{}_sigma25_3f9a0c17be_SwinIR"),
        ("{}_GT_SRGB_010", "{}_NOISY_SRGB_010_bm3d"),
    ],
)
def test_one_rule_pairs_all_names(names, first, second):
    expected = {f"{first.format(n)}.png": f"{second.format(n)}.TIF" for n in names}
    found, [note] = paired(expected, sorted(expected.values()))
    assert found == expected and "such as" in note


@pytest.mark.parametrize(
    "expected",
    [
        {"baby": "babyx4", "bird": "birdx4"},
        {"0801": "0801x4", "0802": "0802x4"},
        {"001": "out1", "010": "out10"},
        {"a": "a_psnr31.25_x", "b": "b_psnr29.80_x"},
        {"a_iso100": "a_iso3200", "b_iso100": "b_iso3200"},
        {"a_s15_3f9a0c17be": "3f9a0c17be", "a_s25_00aa0c17be": "net_00aa0c17be"},
        {"a_2024010112": "a_2024010112_x", "b_2024010112": "b_2024010112_x"},
        {f"batch_{s}/IMG_{s}16Reference": f"batch_{s}/IMG_{s}47Noisy" for s in (1, 2)},
        {"a_s15_3f9a0c17be": "3f9a0c17bex4", "a_s25_00aa0c17be": "00aa0c17bex4"},
        {"a": "a/out", "b": "b/out"},
        {"s1/a": "x/a_out", "s2/b": "y/b_out"},
        {"s1/gt": "s1_denoised", "s10/gt": "s10_denoised"},
        {f"{s}/GT_SRGB_{n}": f"{s}/NOISY_SRGB_{n}" for s in ("01_S6", "02_IP") for n in (10, 11)},
        {f"{s}_001_S6/{s}_GT_SRGB_010": f"{s}_NOISY_SRGB_010" for s in ("0001", "0002")},
        {f"s{s}/gt/gt_{n}": f"s{s}/noisy/noisy_{n}" for s in (1, 2) for n in (1, 2)},
    ],
)
def test_other_layouts(expected):
    expected = {f"{one}.png": f"{other}.png" for one, other in expected.items()}
    assert paired(expected, reversed(expected.values()))[0] == expected


@pytest.mark.parametrize(
    ("clean", "others", "message"),
    [
        ("a b", "a_bm3d a_dncnn b_bm3d b_dncnn", r"ambiguous.*a.png with a_bm3d.png or a_dncnn"),
        ("a b", "a_s15 a_s25 b_s15 b_s25", r"ambiguous.*a_s15.png or a_s25.png"),
        ("1 2", "1_2 2_1", "ambiguous"),
        ("a b", "a b a_x b_x", "no clean image for a_x.png, b_x.png"),
        ("1 2", "10_x 20_x", "no noisy image for 1.png, 2.png"),
        ("1 2 3 4", "1_x4 2_x4 3_x4 5_x4", "for 4.png; no clean image for 5_x4.png;"),
        ("img img_2", "img_2_x img_3_x", "no clean image for img_3_x.png"),
        ("a_1_gt b_2_gt", "a_2_noisy b_1_noisy", "no noisy image for a_1_gt.png, b_2_gt.png"),
        ("a b c", "a_x b_x c_x grid", "^no clean image for grid.png;"),
        ("cat", "dog", "no noisy image for cat.png"),
    ],
)
def test_nothing_is_guessed(clean, others, message):
    with pytest.raises(InputError, match=message):
        paired(*([f"{name}.png" for name in side.split()] for side in (clean, others)))


def test_denoise_keeps_the_folders_of_nested_inputs_and_score_pairs_them(put, capsys):
    put(*(f"sidd/{scene}/{side}_010.PNG" for scene in ("s1", "s2") for side in ("GT", "NOISY")))
    quick = ["--filter", "arithmetic_mean"]
    assert main(["denoise", "sidd/*/*NOISY*", "out", *quick]) == 0
    assert main(["score", "sidd/*/*GT*", "out"]) == 0
    assert "sidd/s1/GT_010.PNG with out/s1/NOISY_010.PNG" in capsys.readouterr().err
    for _ in range(2):
        assert main(["denoise", "out", "out/again", "--overwrite", *quick]) == 0
    made = sorted(file.as_posix() for file in Path("out/again").rglob("*.*"))
    assert made == ["out/again/s1/NOISY_010.PNG", "out/again/s2/NOISY_010.PNG"]


def test_a_table_beside_the_results_is_skipped(put, capsys):
    put("clean/a.png", "clean/b.png", "out/a.png", "out/b.png")
    np.save("out/psnr.npy", np.ones((2, 5)))
    assert main(["score", "clean", "out"]) == 0
    assert "skipped out/psnr.npy" in capsys.readouterr().err


def test_arrays_count_as_images_unless_they_are_other_data_beside_pictures(put):
    put("clean/a.png")
    np.save("clean/a.npy", noisy())
    np.save("clean/b.npy", noisy() * 1.0)
    np.save("clean/scores.npy", np.ones(5))
    images = image_set("clean")
    assert [file.name for file in images.files.values()] == ["a.png", "b.npy"]
    assert len(images.notices) == 2
