import struct
import subprocess
import sys
import zlib

import cv2
import imagecodecs
import numpy as np
import pytest
import tifffile
from numpy.testing import assert_allclose, assert_array_equal
from PIL import Image, ImageOps

from denoisebench.core.errors import InputError
from denoisebench.images.reading import probe_image, read_image, read_picture

pytestmark = pytest.mark.filterwarnings("error")

DEEP = np.random.default_rng(0).integers(0, 65536, (24, 37, 3), dtype=np.uint16)
RGB = (DEEP >> 8).astype(np.uint8)
GREY = RGB[..., 0].copy()
ALPHA = RGB[::-1, :, 1].copy()


def assert_reads_as(path, expected):
    image = read_image(path)
    assert_array_equal(image, expected, strict=True)
    assert image.flags.c_contiguous and image.flags.writeable
    assert probe_image(path) == expected.shape[:2]


def saved(path, image, **options):
    (Image.fromarray(image) if isinstance(image, np.ndarray) else image).save(path, **options)
    return path


def exif_with(orientation):
    exif = Image.Exif()
    exif[0x0112] = orientation
    return exif


def png_chunk(kind, body):
    return struct.pack(">I", len(body)) + kind + body + struct.pack(">I", zlib.crc32(kind + body))


@pytest.mark.parametrize("suffix", ["png", "tif", "bmp", "pnm"])
@pytest.mark.parametrize("image", [RGB, GREY, RGB[:1, :1], GREY[:1], GREY[:, :3]])
def test_plain_files(tmp_path, suffix, image):
    assert_reads_as(saved(tmp_path / f"a.{suffix}", image), image)


def test_content_decides_the_format(tmp_path):
    assert_reads_as(saved(tmp_path / "l'été 1.2.jpg", RGB, format="WebP", lossless=True), RGB)


@pytest.mark.parametrize("suffix", ["png", "tif", "bmp", "pbm"])
def test_one_bit(tmp_path, suffix):
    assert_reads_as(saved(tmp_path / f"a.{suffix}", GREY > 99), (GREY > 99) * np.uint8(255))


@pytest.mark.parametrize("suffix", ["png", "tif", "bmp"])
@pytest.mark.parametrize("grey", [False, True])
def test_palette(tmp_path, suffix, grey):
    entries = np.random.default_rng(1).integers(0, 256, (256, 3), dtype=np.uint8)
    if grey:
        entries[:] = entries[:, :1]
    image = Image.fromarray(GREY)
    image.putpalette(entries.tobytes())
    expected = entries[GREY, 0] if grey else entries[GREY]
    assert_reads_as(saved(tmp_path / f"a.{suffix}", image), expected)


def test_transparent_palette_entry_becomes_alpha(tmp_path):
    path = saved(tmp_path / "a.png", Image.fromarray(GREY).convert("P"), transparency=7)
    assert_reads_as(path, GREY)
    assert_array_equal(read_picture(path).alpha, (GREY != 7) * 255)


@pytest.mark.parametrize("suffix", ["png", "tif"])
@pytest.mark.parametrize("image", [RGB, GREY])
def test_alpha_is_kept_apart(tmp_path, suffix, image):
    path = saved(tmp_path / f"a.{suffix}", np.dstack([image, ALPHA]))
    assert_reads_as(path, image)
    assert_array_equal(read_picture(path).alpha, ALPHA)


@pytest.mark.parametrize("suffix", ["png", "tif", "pnm"])
@pytest.mark.parametrize("image", [DEEP, DEEP[..., 0]])
def test_sixteen_bits(tmp_path, suffix, image):
    path = tmp_path / f"a.{suffix}"
    cv2.imwrite(str(path), image[..., ::-1] if image.ndim == 3 else image)
    assert_reads_as(path, image)


@pytest.mark.parametrize("suffix", ["tif", "jpg"])
@pytest.mark.parametrize("profile", [None, bytes(16) + b"CMYK" + bytes(200)])
def test_cmyk_without_a_usable_profile(tmp_path, suffix, profile):
    inks = Image.frombytes("CMYK", (37, 24), np.dstack([RGB, ALPHA]).tobytes())
    path = saved(tmp_path / f"a.{suffix}", inks, icc_profile=profile)
    with Image.open(path) as twin:
        assert_reads_as(path, np.array(twin.convert("RGB")))
    assert read_picture(path).profile is None


@pytest.mark.parametrize(
    ("mode", "space", "kept"),
    [("L", b"RGB ", True), ("P", b"RGB ", False), ("RGB", b"CMYK", False)],
)
def test_a_profile_that_no_longer_fits_is_dropped_with_a_note(tmp_path, mode, space, kept):
    image, profile = Image.fromarray(GREY).convert(mode), bytes(16) + space
    picture = read_picture(saved(tmp_path / "a.png", image, icc_profile=profile))
    assert (picture.profile, bool(picture.notes)) == ((profile, False) if kept else (None, True))


def press_profile():
    """A CMYK profile in which only black ink shows, and lightness falls in step with it."""
    ramp = bytes(range(256))
    corners = bytes([255, 128, 128, 0, 128, 128]) * 8
    identity = struct.pack(">9i", *(np.eye(3, dtype=int).ravel() << 16))
    table = b"mft1" + bytes(4) + bytes([4, 3, 2, 0]) + identity + ramp * 4 + corners + ramp * 3
    header = struct.pack(">I4xI", 144 + len(table), 0x02100000) + b"prtrCMYKLab " + bytes(12)
    tags = struct.pack(">I4sII", 1, b"A2B0", 144, len(table))
    return (header + b"acsp").ljust(128, b"\0") + tags + table


@pytest.mark.parametrize("dtype", [np.uint8, np.uint16])
def test_cmyk_goes_through_its_profile(tmp_path, dtype):
    full = np.iinfo(dtype).max
    inks = np.array([[[full, 0, 0, 0], [0, 0, 0, full // 2], [0, 0, 0, full]]], dtype)
    tifffile.imwrite(tmp_path / "a.tif", inks, photometric="separated", iccprofile=press_profile())
    picture = read_picture(tmp_path / "a.tif")
    assert picture.pixels.dtype == dtype and picture.profile is None
    assert_allclose(picture.pixels[0] / full * 255, [[255] * 3, [119] * 3, [0] * 3], atol=2)


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        (b"P5 # scan\n3 1\n# of 15\n15\n\x00\x0a\x0f", np.uint8([[0, 170, 255]])),
        (b"P5 2 1 255\n\n#", np.uint8([[10, 35]])),
        (b"P6 1 1 1023\n\x00\x00\x01\x55\x03\xff", np.uint16([[[0, 21845, 65535]]])),
        (b"P3\r\n1 1\r\n1000\r\n0 200 # note\r\n1000\r\n", np.uint16([[[0, 13107, 65535]]])),
        (b"P2 2 1 100 20 100", np.uint8([[51, 255]])),
        (b"P1 2 2\n10\n0 1\n", np.uint8([[0, 255], [255, 0]])),
    ],
)
def test_pnm_variants(tmp_path, content, expected):
    (tmp_path / "a.pnm").write_bytes(content)
    assert_reads_as(tmp_path / "a.pnm", expected)


@pytest.mark.parametrize(
    ("stored", "options", "expected"),
    [
        (np.moveaxis(DEEP, 2, 0), {"photometric": "rgb", "planarconfig": "separate"}, DEEP),
        (DEEP, {"byteorder": ">", "bigtiff": True}, DEEP),
        (DEEP, {"compression": "lzw", "tile": (16, 16)}, DEEP),
        (255 - GREY, {"photometric": "miniswhite"}, GREY),
        (GREY > 99, {"photometric": "miniswhite"}, (GREY <= 99) * np.uint8(255)),
        (GREY >> 4, {"bitspersample": 4}, (GREY >> 4) * 17),
        (
            np.dstack([RGB // 5, np.full_like(GREY, 51)]),
            {"extrasamples": ["assocalpha"]},
            RGB // 5 * 5,
        ),
    ],
)
def test_tiff_variants(tmp_path, stored, options, expected):
    tifffile.imwrite(tmp_path / "a.tif", stored, **options)
    assert_reads_as(tmp_path / "a.tif", expected)


def test_jpeg_inside_tiff(tmp_path):
    orange = np.full((32, 32, 3), (220, 120, 20), np.uint8)
    tifffile.imwrite(tmp_path / "a.tif", orange, compression="jpeg")
    assert_allclose(read_image(tmp_path / "a.tif"), orange, atol=3)


@pytest.mark.parametrize(("code", "is_alpha"), [(999, True), (0, False)])
def test_tiff_with_an_odd_extra_sample(tmp_path, caplog, code, is_alpha):
    path = saved(tmp_path / "a.tif", np.dstack([GREY, ALPHA]))
    with tifffile.TiffFile(path, mode="r+") as tiff:
        tiff.pages[0].tags["ExtraSamples"].overwrite(code)
    assert_reads_as(path, GREY)
    assert (read_picture(path).alpha is not None) == is_alpha
    assert not caplog.records


def test_a_tiff_thumbnail_is_not_a_page(tmp_path):
    with tifffile.TiffWriter(tmp_path / "a.tif") as tiff:
        tiff.write(RGB[::4, ::4], subfiletype=1)
        tiff.write(RGB)
    assert_reads_as(tmp_path / "a.tif", RGB)


@pytest.mark.parametrize("orientation", range(1, 9))
@pytest.mark.parametrize("suffix", ["png", "tif", "webp", "jpg"])
def test_orientation(tmp_path, suffix, orientation):
    path = saved(tmp_path / f"a.{suffix}", RGB, exif=exif_with(orientation))
    with Image.open(path) as twin:
        assert_reads_as(path, np.array(ImageOps.exif_transpose(twin)))


def test_exif_after_the_pixels_turns_a_deep_png_and_its_alpha(tmp_path):
    png = imagecodecs.png_encode(DEEP[..., :2].copy())
    exif = png_chunk(b"eXIf", exif_with(8).tobytes().removeprefix(b"Exif\0\0"))
    (tmp_path / "a.png").write_bytes(png[:-12] + exif + png[-12:])
    assert_reads_as(tmp_path / "a.png", np.rot90(DEEP[..., 0]))
    assert_array_equal(read_picture(tmp_path / "a.png").alpha, np.rot90(DEEP[..., 1]))


@pytest.mark.parametrize("exif", [b"Exif\0\0rubbish!", b"Exif\0\0II*\0\x08\0\0\0\x09\0"])
@pytest.mark.parametrize("suffix", ["png", "jpg"])
def test_damaged_exif_is_ignored(tmp_path, suffix, exif):
    twin = read_image(saved(tmp_path / f"twin.{suffix}", RGB))
    assert_reads_as(saved(tmp_path / f"a.{suffix}", RGB, exif=exif), twin)


def test_a_phones_mpo_is_one_photograph(tmp_path):
    more = {"save_all": True, "append_images": [Image.fromarray(GREY)]}
    twin = read_image(saved(tmp_path / "twin.jpg", RGB))
    assert_reads_as(saved(tmp_path / "a.jpg", RGB, format="MPO", **more), twin)


@pytest.mark.parametrize("read", [read_image, probe_image])
class TestRefusedFromTheHeader:
    @pytest.mark.parametrize(
        ("content", "cause"),
        [
            (b"", "empty"),
            (b"<html>Not found</html>", "not a PNG"),
            (b"\x89PNG\r\n", "truncated"),
            (b"P5 0 0 255\n", "no pixels"),
            (b"P5 1 1 255\na" * 2, "multi-page"),
            (b"P5 20000 20000 255\n", "20000x20000, above the limit"),
            (
                b"\x89PNG\r\n\x1a\n"
                + png_chunk(b"IHDR", struct.pack(">IIB4x", 30_000, 20_000, 8))
                + png_chunk(b"IDAT", b""),
                "30000x20000, above the limit",
            ),
        ],
    )
    def test_bad_content(self, tmp_path, read, content, cause):
        (tmp_path / "bad.png").write_bytes(content)
        with pytest.raises(InputError, match=rf"bad\.png: .*{cause}.*; "):
            read(tmp_path / "bad.png")

    def test_not_a_file(self, tmp_path, read):
        with pytest.raises(InputError, match=r"gone\.png: no such file"):
            read(tmp_path / "gone.png")
        with pytest.raises(InputError, match="is a folder"):
            read(tmp_path)

    @pytest.mark.parametrize("suffix", ["tif", "png", "webp"])
    def test_several_pages(self, tmp_path, read, suffix):
        more = {"save_all": True, "append_images": [Image.fromarray(255 - RGB)]}
        with pytest.raises(InputError, match=r"multi-page.* 2 pages"):
            read(saved(tmp_path / f"a.{suffix}", RGB, **more))

    @pytest.mark.parametrize(
        ("stored", "photometric", "cause"),
        [(np.complex64(GREY), "minisblack", "complex64"), (RGB, "cielab", "CIELAB")],
    )
    def test_unsupported_tiff(self, tmp_path, read, stored, photometric, cause):
        tifffile.imwrite(tmp_path / "a.tif", stored, photometric=photometric)
        with pytest.raises(InputError, match=f"{cause}.*export"):
            read(tmp_path / "a.tif")


@pytest.mark.parametrize("kept", [0.02, 0.5, 0.9])
@pytest.mark.parametrize(
    ("suffix", "image"),
    [(suffix, RGB) for suffix in ("png", "jpg", "tif", "bmp", "ppm", "webp")] + [("png", DEEP)],
)
def test_truncated(tmp_path, capfd, suffix, image, kept):
    content = cv2.imencode(f".{suffix}", image)[1].tobytes()
    (tmp_path / "cut").write_bytes(content[: int(len(content) * kept)])
    with pytest.raises(InputError, match="cut: truncated"):
        read_image(tmp_path / "cut")
    assert not capfd.readouterr().err


def test_an_ordinary_png_needs_no_heavy_imports(tmp_path):
    script = (
        "import sys; from denoisebench import read_image, write_image\n"
        "write_image(sys.argv[1], read_image(sys.argv[1]))\n"
        "assert not {'tifffile', 'imagecodecs', 'skimage', 'numba'} & set(sys.modules)"
    )
    subprocess.run([sys.executable, "-c", script, saved(tmp_path / "a.png", RGB)], check=True)
