"""`score` on results as their makers store them: other scales, channels, axes and formats."""

import json

import h5py
import numpy as np
import pytest
import tifffile
from scipy.io import savemat
from skimage.color import rgb2ycbcr

from denoisebench import read_image, write_image
from denoisebench.cli import main
from denoisebench.core.errors import InputError
from denoisebench.images.slips import likely_slip
from denoisebench.metrics import psnr
from tests.samples import clean, noisy

SHAPE = (40, 48)
CLEAN, RESULT = clean(SHAPE), noisy(SHAPE, sigma=4, p=0)
GREY, GREY_RESULT = CLEAN[..., 1], RESULT[..., 1]
TRUE = psnr(CLEAN, RESULT)


@pytest.fixture(autouse=True)
def score(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    write_image("clean.png", CLEAN)
    write_image("grey.png", GREY)

    def run(arguments, code=0):
        assert main(["score", "--json", *arguments.split()]) == code
        out, err = capsys.readouterr()
        return pytest.approx(json.loads(out)["psnr"], abs=0.01) if out else None, err

    return run


def save_matlab_7_3(path, **variables):
    with h5py.File(path, "w", userblock_size=512) as file:
        for name, values in variables.items():
            kind = {"float64": "double"}.get(values.dtype.name, values.dtype.name)
            file.create_dataset(name, data=values.T).attrs["MATLAB_class"] = np.bytes_(kind)
    with open(path, "r+b") as file:  # noqa: PTH123
        file.write(b"MATLAB 7.0 MAT-file".ljust(124) + b"\0\2IM")


@pytest.mark.parametrize("option", ["", "--peak 255"])
@pytest.mark.parametrize("name", ["result.tif", "result.npy"])
def test_a_stack_has_one_scale_however_dim_a_frame_is(score, name, option):
    frames = np.array([GREY // divisor for divisor in (1, 2, 8, 100)])
    tifffile.imwrite("stack.tif", frames, photometric="minisblack")
    tifffile.imwrite("result.tif", frames + np.float32(0.5), photometric="minisblack")
    np.save("result.npy", frames + 0.5)
    got, notes = score(f"stack.tif {name} {option}")
    assert got == 20 * np.log10(255 / 0.5) and "taken on 0..255" in notes


@pytest.mark.parametrize("reference", [1, 255, None])
@pytest.mark.parametrize("white", [1, 255, 65535])
def test_floats_on_any_usual_scale(score, reference, white):
    np.save("clean.npy", CLEAN * (reference / 255) if reference else CLEAN)
    np.save("result.npy", RESULT * (white / 255))
    got, notes = score("clean.npy result.npy")
    assert got == TRUE and "scored as it is" not in notes
    assert (f"float64 values are taken on 0..{white}" in notes) != (reference == white == 1)


def test_further_channels_and_the_border_count_for_the_range(score):
    values = np.dstack([CLEAN, GREY, GREY]) * np.float32(3)
    values[0, 0, 3:] = -1000, 1000
    for name, error in ("a.tif", 0), ("b.tif", 20):
        tifffile.imwrite(name, values + error, photometric="rgb", extrasamples=[0, 0])
    assert score("a.tif b.tif --border 2")[0] == 40


def test_a_noisy_result_of_a_dark_scene_is_not_scaled_to_black(score):
    dark = GREY // 60
    result = dark / 255 + np.random.default_rng(0).normal(0, 0.1, SHAPE)
    write_image("dark.png", dark)
    np.save("result.npy", result)
    assert score("dark.png result.npy")[0] == psnr(dark / 255, result, peak=1)


@pytest.mark.parametrize(("dimming", "gain"), [(40, 1), (1, 30)])
def test_a_result_that_fits_no_scale_keeps_its_own(score, dimming, gain):
    np.save("clean.npy", wanted := CLEAN / 255 / dimming)
    np.save("result.npy", result := RESULT / 255 * gain)
    got, notes = score("clean.npy result.npy --peak 1")
    assert got == psnr(wanted, result, peak=1) and "another scale" in notes


def test_dim_colours_are_not_taken_for_grey(score):
    write_image("colour.png", colour := CLEAN.astype(np.uint16))
    write_image("dim.png", grey := GREY.astype(np.uint16))
    for files in "colour.png dim.png", "dim.png colour.png":
        assert score(files)[0] == psnr(colour, np.dstack([grey] * 3))


@pytest.mark.parametrize(
    ("white", "dtype"), [(4095, "u2"), (65535, "u2"), (4095, "f4"), (1, "f4"), (4095 / 65535, "f4")]
)
def test_results_of_twelve_bits_among_sixteen(score, white, dtype):
    write_image("twelve.png", np.rint(CLEAN * (4095 / 255)).astype(np.uint16))
    result = RESULT * (white / 255)
    np.save("result.npy", (np.rint(result) if dtype == "u2" else result).astype(dtype))
    got, notes = score("twelve.png result.npy --peak 4095")
    assert got == TRUE and "above" not in notes


@pytest.mark.parametrize("studio", [True, False])
def test_a_grey_result_of_a_colour_image_is_converted_to_y_at_most_once(score, studio):
    wanted, got = (rgb2ycbcr(each)[..., 0] / 255 for each in (CLEAN, RESULT))
    np.save("y.npy", got if studio else (got * 255 - 16) / 219)
    found, notes = score("clean.png y.npy --luma")
    assert found == psnr(wanted, got) and ("as the Y plane" in notes) == studio
    assert "--luma" in score("clean.png y.npy")[1]


@pytest.mark.parametrize("option", ["", "--luma"])
def test_grey_stored_as_rgb_scores_as_grey(score, option):
    write_image("rgb.png", np.dstack([GREY_RESULT] * 3))
    for files in "grey.png rgb.png", "rgb.png grey.png":
        got, notes = score(f"{files} {option}")
        assert got == psnr(GREY, GREY_RESULT) and "rgb.png: RGB with equal" in notes


@pytest.mark.parametrize(
    ("slip", "hint"),
    [
        (lambda x: x[..., ::-1], "red and blue"),
        (lambda x: np.roll(x, 1, axis=1), "1 pixel left"),
        (lambda x: np.roll(x, (-2, 1), axis=(0, 1))[..., ::-1], "2 pixels down, 1 pixel left"),
        (lambda x: x[::-1], "upside down"),
        (lambda x: x.astype(np.uint16), "times 257"),
        (lambda x: x / 127.5 - 1, "+0.5 of white"),
    ],
)
def test_a_slip_keeps_its_score_and_gets_a_hint(score, slip, hint):
    np.save("result.npy", result := slip(RESULT))
    got, notes = score("clean.png result.npy")
    white = {"uint8": 255, "uint16": 65535}.get(result.dtype.name, 1)
    assert got == psnr(CLEAN / 255, result / white, peak=1)
    assert hint in notes and f"about {TRUE:.0f} dB" in notes


@pytest.mark.parametrize("sigma", [0, 5, 50])
def test_a_merely_poor_result_gets_no_hint(sigma):
    from scipy.ndimage import gaussian_filter

    result = noisy(SHAPE, sigma=sigma, p=0)
    assert likely_slip(CLEAN, result) is None
    assert likely_slip(CLEAN, gaussian_filter(result, (2, 2, 0))) is None


@pytest.mark.parametrize(
    "store",
    [
        lambda x: x.transpose(2, 0, 1),
        lambda x: x.transpose(2, 0, 1)[None] / np.float32(255),
        lambda x: np.asfortranarray(x[None].astype(">i8")),
        lambda x: np.dstack([x, GREY]),
        lambda x: np.dstack([x, GREY]).transpose(2, 0, 1),
    ],
)
def test_the_axes_of_an_array(score, store):
    np.save("result.npy", store(RESULT))
    got, notes = score("clean.png result.npy")
    assert got == TRUE and ("alpha is ignored" in notes) == (4 in store(RESULT).shape)


def test_an_array_of_grey_with_alpha(score):
    np.save("result.npy", np.dstack([GREY_RESULT, GREY]))
    got, notes = score("grey.png result.npy")
    assert got == psnr(GREY, GREY_RESULT) and "alpha is ignored" in notes


def test_blocks_of_several_scenes_are_a_stack(score):
    levels = np.arange(6, dtype=np.uint8).reshape(2, 3, 1, 1, 1)
    savemat("blocks.mat", {"blocks": (blocks := CLEAN // 2 + 20 * levels)})
    np.save("result.npy", blocks.reshape(6, *CLEAN.shape) + 1)
    got, notes = score("blocks.mat result.npy")
    assert got == 20 * np.log10(255) and "6 frames" in notes


def test_a_batch_is_a_stack(score):
    np.save("clean.npy", np.array([CLEAN, CLEAN]))
    np.save("batch.npy", np.array([RESULT, RESULT]).transpose(0, 3, 1, 2) / 255)
    savemat("batch.mat", {"x": np.stack([RESULT, RESULT], axis=3)})
    assert score("clean.npy batch.npy")[0] == TRUE == score("clean.npy batch.mat")[0]
    assert "1 frames but batch.npy has 2" in score("clean.png batch.npy", 2)[1]


@pytest.mark.parametrize(
    "save",
    [
        lambda path, **variables: savemat(path, variables, appendmat=False, do_compression=True),
        lambda path, **variables: np.savez(open(path, "wb"), **variables),  # noqa: PTH123, SIM115
        save_matlab_7_3,
    ],
)
def test_a_file_of_variables_needs_exactly_one_image(save):
    for image in RESULT, GREY / 255:
        save("A.MAT", sigma=np.array([[25.0]]), out=image, curve=np.ones((1, 9)))
        np.testing.assert_array_equal(read_image("A.MAT"), image, strict=True)
    save("two.mat", noisy=RESULT, out=GREY)
    with pytest.raises(InputError, match=r"2 images.*noisy \(40x48x3 uint8\), out \(40x48 uint8\)"):
        read_image("two.mat")


def test_pickles_and_damaged_arrays_are_refused(tmp_path):
    np.save("pickled.npy", np.array({"image": GREY}))
    with pytest.raises(InputError, match="pickles are never loaded"):
        read_image("pickled.npy")
    np.save("cut.npy", GREY)
    (tmp_path / "cut.npy").write_bytes((tmp_path / "cut.npy").read_bytes()[:-9])
    with pytest.raises(InputError, match=r"cut\.npy: truncated or damaged"):
        read_image("cut.npy")
