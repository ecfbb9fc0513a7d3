import json

import numpy as np
import pytest
import tifffile
from skimage.color import rgb2ycbcr

from denoisebench import metrics, write_image
from denoisebench.cli import main

CLEAN = np.random.default_rng(0).integers(0, 200, (16, 20), dtype=np.uint8)


@pytest.fixture(autouse=True)
def clean_file(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write_image("clean.png", CLEAN)


def test_table(capsys):
    write_image("brighter.tif", (CLEAN + 10) * np.uint16(257))
    assert main(["score", "clean.png", "brighter.tif"]) == 0
    rows = dict(line.split(maxsplit=1) for line in capsys.readouterr().out.splitlines())
    assert set(rows) == {"PSNR", "SSIM", "MAE", "RMSE", "NMSE", "NCD"}
    assert (rows["PSNR"], rows["MAE"]) == ("28.131 dB", "10.000")


def test_json_has_every_metric_in_full(capsys):
    write_image("dark.png", CLEAN // 2)
    assert main(["score", "clean.png", "dark.png", "--json"]) == 0
    expected = {
        name: getattr(metrics, name)(CLEAN, CLEAN // 2)
        for name in set(metrics.__all__) - {"ms_ssim"}
    }
    assert json.loads(capsys.readouterr().out) == expected


def test_grey_saved_as_rgb_is_identical_and_the_json_stays_valid(capsys):
    write_image("rgb.webp", CLEAN)
    assert main(["score", "clean.png", "rgb.webp", "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["psnr"] == "inf"


@pytest.mark.parametrize(
    ("name", "cause"),
    [("turned.png", "clean.png is 20x16 but turned.png is 16x20"), ("gone.png", "no such file")],
)
def test_bad_input_is_one_line(capsys, name, cause):
    write_image("turned.png", CLEAN.T)
    assert main(["score", "clean.png", name]) == 2
    out, err = capsys.readouterr()
    assert not out and cause in err and err.count("\n") == 1


@pytest.fixture
def score(capsys):
    def run(arguments):
        assert main(["score", "--json", *arguments.split()]) == 0
        out, err = capsys.readouterr()
        return json.loads(out), err

    return run


@pytest.mark.parametrize("bits", [10, 12, 14])
def test_few_bits_among_sixteen(score, bits):
    peak = 2**bits - 1
    clean = CLEAN * np.uint16(peak // 255)
    write_image("a.tif", clean)
    write_image("b.png", clean + 40)
    assert f"--peak {peak}" in score("a.tif b.png")[1]
    scores, notes = score(f"a.tif b.png --peak {peak}")
    assert scores["psnr"] == pytest.approx(20 * np.log10(peak / 40)) and not notes
    assert "above --peak 100" in score("a.tif b.png --peak 100")[1]


def test_eight_bits_beside_twelve_keep_their_own_white(score):
    write_image("twelve.png", np.rint(CLEAN / 255 * 4095).astype(np.uint16))
    assert score("clean.png twelve.png --peak 4095")[0]["psnr"] > 80


@pytest.mark.parametrize(("gain", "offset"), [(1e-8, 0), (7, -3000), (1, 1e6)])
def test_floats_of_any_range(score, gain, offset):
    write_image("a.tif", CLEAN * float(gain) + offset, keep_float=True)
    write_image("b.tif", (CLEAN + 10.0) * gain + offset, keep_float=True)
    scores, notes = score("a.tif b.tif")
    assert scores["psnr"] == pytest.approx(20 * np.log10(np.ptp(CLEAN) / 10)) and "range" in notes
    scores, notes = score(f"a.tif b.tif --peak {255 * gain}")
    assert scores["mae"] == pytest.approx(10) and not notes


@pytest.mark.parametrize(
    ("reference", "unit"), [("clean.png", 1), ("clean.png", 255), ("a.tif", 255)]
)
def test_unclipped_floats_on_the_usual_scales(score, reference, unit):
    write_image("a.tif", CLEAN / 255, keep_float=True)
    write_image("b.tif", (CLEAN - 60.0) / unit, keep_float=True)
    scores, notes = score(f"{reference} b.tif")
    assert scores["rmse"] == pytest.approx(60)
    assert (f"taken on 0..{255 // unit}" in notes) == (reference == "clean.png")


def test_border(score):
    framed = np.pad(CLEAN[2:-2, 2:-2], 2)
    write_image("framed.png", framed)
    assert score("clean.png framed.png --border 2")[0]["psnr"] == "inf"
    expected = metrics.ssim(CLEAN[1:-1, 1:-1], framed[1:-1, 1:-1])
    assert score("clean.png framed.png --border 1")[0]["ssim"] == expected


def test_luma_is_the_y_of_ycbcr(score):
    pair = np.random.default_rng(1).integers(0, 256, (2, 16, 20, 3), dtype=np.uint8)
    write_image("a.png", pair[0])
    write_image("b.png", pair[1])
    lumas = rgb2ycbcr(pair)[..., 0] / 255
    expected = {name: getattr(metrics, name)(*lumas) for name in set(metrics.__all__) - {"ms_ssim"}}
    assert score("a.png b.png --luma")[0] == pytest.approx(expected)


def test_two_folders_give_each_image_and_the_mean(score, capsys):
    for name, error in (("a", 1), ("b", 10)):
        write_image(f"clean/{name}.png", CLEAN)
        write_image(f"result/{name}.tif", CLEAN + error)
    scores, _ = score("clean result")
    assert scores["mae"] == 5.5 and scores["images"]["b"]["mae"] == 10
    assert main(["score", "clean", "result"]) == 0
    assert capsys.readouterr().out.splitlines()[-1].startswith("Mean of 2  38.131 dB")
    write_image("result/c.png", CLEAN)
    assert main(["score", "clean", "result"]) == 2
    out, err = capsys.readouterr()
    assert not out and "c.png" in err


def test_stacks_give_the_mean_over_frames(score):
    tifffile.imwrite("a.tif", np.array([CLEAN, CLEAN]))
    tifffile.imwrite("b.tif", np.array([CLEAN + 1, CLEAN + 3]), imagej=True, truncate=True)
    scores, notes = score("a.tif b.tif")
    assert scores["mae"] == 2 and "2 frames" in notes
    assert main(["score", "a.tif", "clean.png"]) == 2


@pytest.mark.parametrize("option", ["--peak=0", "--peak=nan", "--border=-1", "--border=8"])
def test_a_bad_option_is_named(capsys, option):
    assert main(["score", "clean.png", "clean.png", option]) == 2
    assert option.replace("=", " ") in capsys.readouterr().err
