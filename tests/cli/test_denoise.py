import shlex
from pathlib import Path

import numpy as np
import pytest
import tifffile
from numpy.testing import assert_array_equal
from PIL import Image, ImageCms

from denoisebench import filters, read_image, write_image
from denoisebench.cli import main
from denoisebench.images.reading import read_picture

DEEP = np.random.default_rng(0).integers(0, 65536, (12, 17, 4), dtype=np.uint16)
RGB = (DEEP[..., :3] >> 8).astype(np.uint8)
SRGB = ImageCms.ImageCmsProfile(ImageCms.createProfile("sRGB")).tobytes()
PLUGIN = """
from pathlib import Path
from denoisebench import declare_filter

@declare_filter()
def negative(image, rival=""):
    if rival:
        Path(rival).write_text("theirs")
    return 1 - image[:, :, :]
"""


@pytest.fixture(autouse=True)
def photographs(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write_image("in/a.png", RGB)
    Path("negative.py").write_text(PLUGIN)


def denoise(arguments):
    return main(["denoise", "--filter", "negative.py", *shlex.split(arguments)])


def all_files():
    return {path: path.is_file() and path.read_bytes() for path in Path().rglob("*")}


def test_parameters_reach_a_built_in_filter():
    params = "--param window=3 sigma_i=1e2 --param include_center=true"
    assert denoise(f"in/a.png new/b.tif --filter bilateral {params}") == 0
    expected = filters.bilateral(RGB, window=3, sigma_i=100, include_center=True)
    assert_array_equal(read_image("new/b.tif"), expected, strict=True)


@pytest.mark.parametrize("output", ["out.png", "out.tif"])
def test_keeps_depth_alpha_profile_and_the_way_up(output, capsys):
    tifffile.imwrite("deep.tif", DEEP, iccprofile=SRGB, extratags=[(274, "H", 1, 8)])
    assert denoise(f"deep.tif {output}") == 0
    picture, upright = read_picture(output), np.rot90(DEEP)
    assert_array_equal(picture.pixels, 65535 - upright[..., :3], strict=True)
    assert_array_equal(picture.alpha, upright[..., 3], strict=True)
    assert picture.profile == SRGB and not capsys.readouterr().err


def test_says_what_the_format_cannot_hold(capsys):
    tifffile.imwrite("deep.tif", DEEP, iccprofile=SRGB)
    assert denoise("deep.tif out.bmp") == 0
    assert "16-bit depth or alpha channel or colour profile" in capsys.readouterr().err


def test_a_cmyk_profile_stays_behind(capsys):
    Image.fromarray(RGB).convert("CMYK").save("ink.jpg", icc_profile=bytes(16) + b"CMYK")
    assert denoise("ink.jpg out.jpg") == 0
    with Image.open("out.jpg") as written:
        assert written.mode == "RGB" and "icc_profile" not in written.info
    assert "CMYK is converted" in capsys.readouterr().err


@pytest.mark.parametrize("arguments", ["in out", "'in/*.png' out", "in/a.png out/"])
def test_into_a_folder(arguments):
    assert denoise(arguments) == 0
    assert_array_equal(read_image("out/a.png"), 255 - RGB)


def test_a_folder_goes_on_past_bad_files(capsys):
    Path("in/0 empty.png").touch()
    Path("in/1 cut.png").write_bytes(Path("in/a.png").read_bytes()[:200])
    Path("in/notes.txt").touch()
    write_image("in/2 grey.png", RGB[..., 0])  # The plug-in fails on grey.
    write_image("in/a.tif", RGB)
    write_image("in/l'été.v2.bmp", RGB)
    assert denoise("in out") == 1
    assert {path.name for path in Path("out").iterdir()} == {"a.png", "a.tif", "l'été.v2.bmp"}
    out, err = capsys.readouterr()
    assert "3 of 6" in out and "100%" in err
    for part in ("empty.png: the file is empty", "cut.png: truncated", "grey.png: ", "notes.txt"):
        assert part in err


@pytest.mark.parametrize(
    "arguments",
    [
        "in/a.png in/a.png",
        "in/a.png in",
        "in in",
        "in linked",
        "in in/new/..",
        "in/a.png soft.png",
        "soft.png in/a.png",
        "in/a.png hard.png",
        "in crossed",
    ],
)
def test_never_overwrites_an_input(arguments, capsys):
    write_image("crossed/a.png", RGB)
    Path("in/b.png").symlink_to("../crossed/a.png")
    Path("linked").symlink_to("in")
    Path("soft.png").symlink_to("in/a.png")
    Path("hard.png").hardlink_to("in/a.png")
    before = all_files()
    assert denoise(f"{arguments} --overwrite") == 2
    assert "would overwrite the input" in capsys.readouterr().err
    assert all_files() == before


def test_an_existing_output_stops_everything_unless_told(capsys):
    write_image("in/b.png", RGB)
    write_image("out/b.png", RGB)
    before = all_files()
    assert denoise("in out") == 2
    assert "--overwrite" in capsys.readouterr().err and all_files() == before
    assert denoise("in out --overwrite") == 0
    assert_array_equal(read_image("out/b.png"), 255 - RGB)


def test_an_output_that_appears_meanwhile_is_kept():
    assert denoise("in/a.png out.png --param rival=out.png") == 2
    assert Path("out.png").read_text() == "theirs"


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("gone.png out.png", "no such file"),
        ("negative.py out.png", "not a PNG"),
        ("in/a.png out.gif", "suffix"),
        ("in negative.py", "a folder is needed"),
        ("in out.png", "several images need a folder"),
        ("other out", "both be written"),
        ("in out --filter bilaterl", "did you mean 'bilateral'"),
        ("in out --filter bilateral --param sigma_s=0", "sigma_s"),
        ("in out --param rivals=1", "did you mean 'rival'"),
        ("in out --param rival", "key=value"),
        ("in out --param rival=1 rival=2", "twice"),
    ],
)
def test_bad_input_is_one_line_and_writes_nothing(arguments, cause, capsys):
    write_image("other/a.png", RGB)
    Path("other/a.heic").touch()
    before = all_files()
    assert denoise(arguments) == 2
    err = capsys.readouterr().err
    assert cause in err and err.count("\n") == 1
    assert all_files() == before
