"""Valid files of unusual kinds are read rightly or called unsupported, never damaged."""

import io
import struct
import zlib

import imagecodecs
import numpy as np
import pytest
import tifffile
from numpy.testing import assert_allclose, assert_array_equal
from PIL import Image

from denoisebench.core.errors import InputError
from denoisebench.images.containers.chunks import PNG_SIGNATURE, png_chunk
from denoisebench.images.reading import read_picture

RGB = np.random.default_rng(0).integers(0, 256, (5, 7, 3), dtype=np.uint8)
RAMP = np.add.outer(np.arange(16), np.arange(24)).astype(np.uint16) * 100


@pytest.fixture
def read(tmp_path):
    def from_bytes(content):
        (tmp_path / "a").write_bytes(content)
        return read_picture(tmp_path / "a")

    return from_bytes


def png(width, height, depth, colour, rows, transparent=b"", interlaced=0):
    header = struct.pack(">IIBBxxB", width, height, depth, colour, interlaced)
    chunks = {b"IHDR": header, b"tRNS": transparent, b"IDAT": zlib.compress(rows)}
    held = [png_chunk(kind, body) for kind, body in chunks.items() if body]
    return b"".join([PNG_SIGNATURE, *held, png_chunk(b"IEND", b"")])


def bmp(words, bits, method, masks=b""):
    rows = b"".join(row.tobytes() + bytes(-row.nbytes % 4) for row in words[::-1])
    header = struct.pack("<IiiHHI20x", 40, words.shape[1], len(words), 1, bits, method) + masks
    return b"BM" + struct.pack("<8xI", 14 + len(header)) + header + rows


def tiff(data, overwrite=(), **options):
    file = io.BytesIO()
    tifffile.imwrite(file, data, **options)
    file.seek(0)
    with tifffile.TiffFile(file) as written:
        for name, value in dict(overwrite).items():
            written.pages[0].tags[name].overwrite(value)
    return file.getvalue()


@pytest.mark.parametrize("depth", [1, 2, 4, 8, 16])
def test_a_transparent_grey_of_any_depth(read, depth):
    brightest, size = 2**depth - 1, max(1, depth // 4)
    row = (brightest << (8 * size - depth)).to_bytes(size)
    picture = read(png(2, 1, depth, 0, b"\0" + row, struct.pack(">H", brightest)))
    full = 65535 if depth == 16 else 255
    assert (picture.pixels.tolist(), picture.alpha.tolist()) == ([[full, 0]], [[0, full]])


@pytest.mark.parametrize("depth", [8, 16])
def test_a_transparent_colour(read, depth):
    rows = b"\0" + np.array([1, 2, 3, 1, 2, 4], f">u{depth // 8}").tobytes()
    picture = read(png(2, 1, depth, 2, rows, struct.pack(">3H", 1, 2, 3)))
    assert picture.alpha.tolist() == [[0, 2**depth - 1]]


def test_a_deep_interlaced_png_is_read_in_silence(read, capfd, caplog):
    passes = b"\0\0\1" + b"\0\0\2" + b"\0\0\3\0\4"
    assert read(png(2, 2, 16, 0, passes, interlaced=1)).pixels.tolist() == [[1, 2], [3, 4]]
    assert not capfd.readouterr().err and not caplog.records


def test_a_damaged_text_chunk_spares_the_pixels(read):
    whole = imagecodecs.png_encode(RGB)
    picture = read(whole[:33] + png_chunk(b"tEXt", b"a\0b")[:-1] + b"?" + whole[33:])
    assert_array_equal(picture.pixels, RGB)
    assert "tEXt" in picture.metadata.notes[0]


@pytest.mark.parametrize(
    ("bits", "shifts", "widths"),
    [
        (32, (24, 4, 16), (8, 8, 8)),
        (32, (20, 10, 0), (10, 10, 10)),
        (32, (0, 24, 8, 16), (8, 8, 8, 8)),
        (16, (8, 4, 0, 12), (4, 4, 4, 4)),
        (16, (11, 5, 0), (5, 6, 5)),
    ],
)
def test_bmp_with_any_bit_fields(read, bits, shifts, widths):
    tops = 2 ** np.array(widths) - 1
    values = np.random.default_rng(0).integers(0, tops + 1, (5, 7, len(tops)))
    words = (values << shifts).sum(axis=2).astype(f"<u{bits // 8}")
    masks = (tops << shifts).astype("<u4").tobytes()
    samples = read(bmp(words, bits, 3 if len(tops) == 3 else 6, masks)).samples()
    full = 65535 if max(widths) > 8 else 255
    assert_allclose(samples, values / tops * full, atol=0.501)


@pytest.mark.parametrize("entries", [256, 65536])
def test_a_palette_keeps_sixteen_bits(read, entries):
    indices = np.arange(256).reshape(16, 16).astype(np.uint8 if entries == 256 else np.uint16)
    palette = np.tile(np.arange(entries) * 16 % 65536, (3, 1)).astype(np.uint16)
    picture = read(tiff(indices, colormap=palette))
    assert_array_equal(picture.pixels, indices * np.uint16(16), strict=True)


@pytest.mark.parametrize("options", [{"level": 100}, {"lossless": True}])
def test_twelve_bit_jpeg(read, options):
    content = bytes(imagecodecs.jpeg8_encode(RAMP, bitspersample=12, **options))
    picture = read(content)
    assert_allclose(picture.pixels, RAMP / 4095 * 65535, atol=40)
    assert "0..4095" in picture.notes[0]
    with pytest.raises(InputError, match="truncated"):
        read(content[:-20])


def test_lossless_jpeg_in_colour(read):
    assert_array_equal(read(imagecodecs.jpeg8_encode(RGB, lossless=True)).pixels, RGB)


def jpeg_with(old, new):
    file = io.BytesIO()
    Image.fromarray(RGB).save(file, "JPEG")
    assert old in file.getvalue()
    return file.getvalue().replace(old, new, 1)


@pytest.mark.parametrize(
    "content",
    [
        jpeg_with(b"\xff\xc0", b"\xff\xc5"),
        jpeg_with(b"\xff\xc0", b"\xff\xf7"),
        jpeg_with(b"\x08\0\5\0\7", b"\x08\0\0\0\7"),
        jpeg_with(b"\1\x22\0\2\x11", b"\1\x32\0\2\x21"),
        bmp(RGB[..., 0], 0, 5),
        bmp(RGB[..., 0].astype("<u8"), 64, 0),
        tiff(RGB, {"Compression": 6}),
        tiff(RGB, {"Compression": 32809}),
        tiff(RGB, {"BitsPerSample": (5, 6, 5)}),
        tiff(RGB, photometric="ycbcr"),
        tiff(RAMP.astype(np.int64)),
    ],
    ids=range(11),
)
def test_unsupported_is_not_damaged(read, content):
    with pytest.raises(InputError, match=r"unsupported.*; export") as refusal:
        read(content)
    assert "damaged" not in str(refusal.value).partition(": ")[2]


def test_bmp_with_more_colours_than_a_pixel_can_name(read):
    content = bytearray(bmp(RGB[..., 0], 8, 0, np.arange(300).astype("u1").repeat(4).tobytes()))
    struct.pack_into("<I", content, 46, 300)
    assert_array_equal(read(content).pixels, RGB[..., 0])
