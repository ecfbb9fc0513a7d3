import cv2
import numpy as np
import pytest
import tifffile
from numpy.testing import assert_allclose, assert_array_equal
from PIL import Image, ImageCms

from denoisebench import read_image, write_image
from denoisebench.core.errors import InputError
from denoisebench.images.picture import Picture
from denoisebench.images.reading import read_picture
from denoisebench.images.writing import write_picture

pytestmark = pytest.mark.filterwarnings("error")

DEEP = np.random.default_rng(0).integers(0, 65536, (9, 14, 3), dtype=np.uint16)
RGB = (DEEP >> 8).astype(np.uint8)
SRGB = ImageCms.ImageCmsProfile(ImageCms.createProfile("sRGB")).tobytes()


@pytest.mark.parametrize("suffix", ["png", "TIF", "pnm"])
@pytest.mark.parametrize("depth", [RGB, DEEP, DEEP.astype(">u2")])
@pytest.mark.parametrize("part", [np.s_[:], np.s_[::-2, :, 0], np.s_[:1, :1], np.s_[:3, :3, 0]])
def test_another_library_reads_the_same_pixels(tmp_path, suffix, depth, part):
    path = tmp_path / "new" / "folder" / f"a.{suffix}"
    write_image(path, depth[part])
    theirs = cv2.imread(str(path), cv2.IMREAD_UNCHANGED)
    assert_array_equal(theirs[..., ::-1] if theirs.ndim == 3 else theirs, depth[part])
    assert list(path.parent.iterdir()) == [path]


@pytest.mark.parametrize("suffix", ["bmp", "webp"])
@pytest.mark.parametrize("image", [RGB, RGB / 255, RGB * np.uint16(257)])
def test_eight_bit_formats_take_any_dtype(tmp_path, suffix, image):
    write_image(tmp_path / f"a.{suffix}", image)
    assert_array_equal(read_image(tmp_path / f"a.{suffix}"), RGB, strict=True)


def test_jpeg_keeps_fine_colour_and_the_profile(tmp_path):
    write_picture(tmp_path / "a.jpg", Picture(RGB, profile=SRGB))
    picture = read_picture(tmp_path / "a.jpg")
    assert_allclose(picture.pixels, RGB, atol=25)
    assert picture.profile == SRGB


@pytest.mark.parametrize(
    ("suffix", "pixels"), [("png", RGB), ("png", DEEP), ("tif", RGB), ("tif", DEEP), ("webp", RGB)]
)
def test_alpha_and_profile_survive(tmp_path, suffix, pixels):
    path, alpha = tmp_path / f"a.{suffix}", np.triu(pixels[..., 0])
    write_picture(path, Picture(pixels, alpha, SRGB))
    picture = read_picture(path)
    assert_array_equal(picture.pixels, pixels, strict=True)
    assert_array_equal(picture.alpha, alpha, strict=True)
    with Image.open(path) as theirs:
        assert theirs.info["icc_profile"] == picture.profile == SRGB


@pytest.mark.parametrize("suffix", ["png", "tif"])
@pytest.mark.parametrize("source", [RGB, DEEP])
def test_grey_with_alpha(tmp_path, suffix, source):
    write_picture(tmp_path / f"a.{suffix}", Picture(source[..., 0], source[..., 1]))
    assert_array_equal(read_picture(tmp_path / f"a.{suffix}").samples(), source[..., :2])


@pytest.mark.parametrize(
    ("suffix", "pixels", "lost"),
    [
        (".png", DEEP, []),
        (".jpg", DEEP, ["16-bit depth", "alpha channel"]),
        (".ppm", DEEP, ["alpha channel", "colour profile"]),
        (".webp", DEEP[..., 0], ["16-bit depth", "colour profile"]),
    ],
)
def test_losses_are_named(tmp_path, suffix, pixels, lost):
    assert write_picture(tmp_path / f"a{suffix}", Picture(pixels, DEEP[..., 0], SRGB)) == lost


def test_png_bytes_depend_on_the_pixels_alone(tmp_path):
    write_image(tmp_path / "a.png", RGB)
    write_image(tmp_path / "b.png", np.asfortranarray(RGB))
    assert (tmp_path / "a.png").read_bytes() == (tmp_path / "b.png").read_bytes()


@pytest.mark.parametrize(
    ("name", "image", "cause"),
    [
        ("a.gif", RGB, r"a\.gif.*\.png"),
        ("a.png", RGB.astype(float), "0..1"),
        ("a.webp", np.zeros((1, 20_000), np.uint8), "16,383"),
    ],
)
def test_refusals_leave_nothing(tmp_path, name, image, cause):
    with pytest.raises(InputError, match=cause):
        write_image(tmp_path / "new" / name, image)
    assert not list(tmp_path.iterdir())


def test_a_failed_write_keeps_the_old_file(tmp_path, monkeypatch):
    def fill_the_disk(image, file, *args, **options):
        file.write(b"half")
        raise OSError("no space left")

    write_image(tmp_path / "a.png", RGB)
    monkeypatch.setattr(Image.Image, "save", fill_the_disk)
    with pytest.raises(OSError, match="no space"):
        write_image(tmp_path / "a.png", 255 - RGB)
    assert_array_equal(read_image(tmp_path / "a.png"), RGB)
    assert len(list(tmp_path.iterdir())) == 1


@pytest.mark.parametrize("dtype", [np.float16, np.float32, np.float64])
@pytest.mark.parametrize("part", [np.s_[:], np.s_[..., 0]])
def test_floats_of_any_range_come_back_exactly(tmp_path, dtype, part):
    image = (DEEP[part] / 7 - 3000).astype(dtype)
    write_image(tmp_path / "a.tif", image, keep_float=True)
    assert_array_equal(read_image(tmp_path / "a.tif"), image, strict=True)
    assert_array_equal(tifffile.imread(tmp_path / "a.tif"), image, strict=True)


@pytest.mark.parametrize("image", [RGB, DEEP])
def test_a_tiff_has_no_predictor_since_imagej_ignores_it(tmp_path, image):
    write_image(tmp_path / "a.tif", image)
    with tifffile.TiffFile(tmp_path / "a.tif") as file:
        assert "Predictor" not in file.pages[0].tags


def test_16_bit_colour_is_not_compressed_since_imagej_inflates_it_wrongly(tmp_path):
    for image, compression in (RGB, 8), (RGB * np.uint16(257), 1):
        write_image(tmp_path / "a.tif", image)
        with tifffile.TiffFile(tmp_path / "a.tif") as file:
            assert file.pages[0].compression == compression


def test_floats_are_kept_only_on_request_and_only_in_tiff(tmp_path):
    write_image(tmp_path / "a.tif", RGB / 255)
    assert_array_equal(read_image(tmp_path / "a.tif"), RGB, strict=True)
    with pytest.raises(InputError, match="only TIFF"):
        write_image(tmp_path / "a.png", RGB / 255, keep_float=True)
    with pytest.raises(InputError, match="NaN or infinity"):
        write_image(tmp_path / "a.tif", np.full((2, 2), np.inf), keep_float=True)
