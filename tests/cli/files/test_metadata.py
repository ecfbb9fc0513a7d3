import itertools
import struct
import sys
import zlib
from fractions import Fraction
from pathlib import Path

import imagecodecs
import numpy as np
import PIL.ExifTags
import PIL.Image
import pytest
import tifffile
from numpy.testing import assert_allclose, assert_array_equal
from PIL import Image, PngImagePlugin
from PIL.TiffImagePlugin import IFDRational

from denoisebench import read_image
from denoisebench.images.containers import exif
from denoisebench.images.containers import exif as exif_blocks
from denoisebench.images.containers.chunks import png_chunk, png_chunks
from denoisebench.images.metadata import Metadata, Resolution

RGB = np.random.default_rng(0).integers(0, 256, (16, 24, 3), dtype=np.uint8)
XMP = '<x:xmpmeta><rdf:Description tiff:Orientation="6" dc:title="Été"/></x:xmpmeta>'.encode()
CARRIERS = ["jpg", "png", "tif", "webp"]
EXIF, GPS = 0x8769, 0x8825
COLOUR_TAGS = {
    b"gAMA": struct.pack(">I", 100_000),
    b"cHRM": struct.pack(">8I", *range(30_000, 38_000, 1000)),
    b"cICP": bytes([9, 16, 0, 1]),
    b"sRGB": b"\1",
}


def camera_exif(order="<"):
    exif = Image.Exif()
    exif.endian = order
    exif.update({271: "Maker", 274: 6, 306: "2020:01:02 03:04:05", 33432: "Mine"})
    exif.update({282: 300, 283: 150, 296: 2})
    exif[EXIF] = {33434: IFDRational(1, 250), 37500: b"maker's note", 40962: 24, 40963: 16}
    exif[GPS] = {1: "N", 2: (IFDRational(52), IFDRational(30), IFDRational(1, 3))}
    return exif


def save_photograph(suffix):
    exif, options = camera_exif(), {"xmp": XMP}
    if suffix == "png":
        options = {"pnginfo": PngImagePlugin.PngInfo()}
        options["pnginfo"].add_itxt("XML:com.adobe.xmp", XMP.decode(), zip=True)
    elif suffix == "tif":
        exif[700] = XMP
    Image.fromarray(RGB).save(f"in.{suffix}", exif=exif.tobytes(), dpi=(300, 150), **options)


def with_chunks(png, chunks):
    return png[:33] + b"".join(itertools.starmap(png_chunk, chunks.items())) + png[33:]


def chunks_of(path):
    with Path(path).open("rb") as file:
        return {chunk.kind: chunk.read(file) for chunk in png_chunks(file)}


@pytest.mark.parametrize("target", CARRIERS)
@pytest.mark.parametrize("source", CARRIERS)
def test_exif_xmp_and_resolution_cross_all_formats(denoise, source, target):
    save_photograph(source)
    assert not denoise(f"in.{source} out.{target}")
    with Image.open(f"out.{target}") as image:
        exif = image.getexif()
        assert image.size == (16, 24) and exif.get(274, 1) == 1
        assert [exif[code] for code in (271, 306, 33432)] == [
            "Maker",
            "2020:01:02 03:04:05",
            "Mine",
        ]
        turned = {40962: 16, 40963: 24}
        assert exif.get_ifd(EXIF) == camera_exif()[EXIF] | turned
        assert exif.get_ifd(GPS) == camera_exif()[GPS]
        assert image.info["xmp"] == XMP.replace(b'"6"', b'"1"')
        dpi = (exif[282], exif[283]) if target == "webp" else image.info["dpi"]
        assert_allclose(np.array(dpi, float), (150, 300), atol=0.02)


@pytest.mark.parametrize("target", [*CARRIERS, "bmp", "ppm"])
@pytest.mark.parametrize("source", CARRIERS)
def test_stripping_leaves_nothing(denoise, source, target):
    save_photograph(source)
    assert not denoise(f"in.{source} out.{target} --strip-metadata")
    content = Path(f"out.{target}").read_bytes()
    assert not [word for word in (b"Maker", b"xmpmeta", b"Exif", b"pHYs") if word in content]
    with Image.open(f"out.{target}") as image:
        assert image.size == (16, 24) and max(image.info.get("dpi", [0])) <= 1


def test_formats_without_metadata_say_so(denoise):
    save_photograph("jpg")
    assert "cannot hold the EXIF or XMP of" in denoise("in.jpg out.bmp")
    assert "EXIF or XMP or resolution" in denoise("in.jpg out.ppm")
    assert not denoise("out.bmp back.png")
    with Image.open("back.png") as image:
        assert_allclose(image.info["dpi"], (150, 300), atol=0.02)


@pytest.mark.parametrize("order", "<>")
def test_an_upright_exif_block_is_copied_to_the_byte(denoise, order):
    exif = camera_exif(order)
    exif[274] = 1
    block = exif.tobytes() + b"data that a maker's note points to"
    Image.fromarray(RGB).save("in.jpg", exif=block)
    for result in ("out.jpg", "out.png", "out.webp"):
        denoise(f"in.jpg {result}")
        assert block[6:] in Path(result).read_bytes()
    denoise("in.jpg out.tif")
    with tifffile.TiffFile("out.tif") as tiff:
        assert tiff.pages[0].tags["ExifTag"].value["ExposureTime"] == (1, 250)
        assert_array_equal(tiff.asarray(), read_image("in.jpg")[:, ::-1])


@pytest.mark.parametrize("pixels", [RGB, RGB * np.uint16(257)])
def test_png_keeps_colour_tags_and_text_or_names_them(denoise, pixels):
    chunks = COLOUR_TAGS | {b"tEXt": b"Author\0Me", b"miNe": b"1", b"bKGD": bytes(6)}
    chunks[b"pHYs"] = struct.pack(">IIB", 23622, 4_000_001, 1)
    Path("in.png").write_bytes(with_chunks(imagecodecs.png_encode(pixels), chunks))
    assert not denoise("in.png out.png")
    assert chunks.items() <= chunks_of("out.png").items()
    warning = denoise("in.png out.tif")
    assert all(name in warning for name in ("gAMA", "cHRM", "cICP", "sRGB", "PNG text", "miNe"))
    assert not denoise("in.png out.png --strip-metadata")
    assert set(chunks_of("out.png")) == {b"IHDR", b"IDAT"}


def test_what_depends_on_the_old_pixels_is_named(denoise):
    Path("in.png").write_bytes(with_chunks(imagecodecs.png_encode(RGB), {b"caBX": b"signed"}))
    assert "caBX" in denoise("in.png out.png") and b"caBX" not in chunks_of("out.png")
    picture = Image.fromarray(RGB)
    picture.save("in.jpg", format="MPO", save_all=True, append_images=[picture])
    assert "what follows the main picture" in denoise("in.jpg out.jpg")
    assert b"MPF" not in Path("out.jpg").read_bytes()


def test_exif_in_imagemagicks_text_chunk(denoise):
    block = camera_exif().tobytes()
    text = zlib.compress(f"\nexif\n{len(block):8}\n{block.hex()}\n".encode())
    chunks = {b"zTXt": b"Raw profile type exif\0\0" + text}
    Path("in.png").write_bytes(with_chunks(imagecodecs.png_encode(RGB), chunks))
    assert not denoise("in.png out.jpg")
    with Image.open("out.jpg") as image:
        assert (image.size, image.getexif()[271], image.getexif()[274]) == ((16, 24), "Maker", 1)


def test_large_xmp_is_read_and_kept_where_it_fits(denoise):
    xmp = b"<x:xmpmeta>" + b"<layer/>" * 400_000 + b"</x:xmpmeta>"
    chunks = {b"iTXt": b"XML:com.adobe.xmp\0\1\0\0\0" + zlib.compress(xmp)}
    Path("in.png").write_bytes(with_chunks(imagecodecs.png_encode(RGB), chunks))
    for result in ("out.png", "out.tif", "out.webp"):
        assert not denoise(f"in.png {result}")
        assert xmp in Path(result).read_bytes()
    assert "JPEG cannot hold the XMP" in denoise("in.png out.jpg")


def test_jpeg_keeps_comments_and_iptc(denoise):
    iptc = b"Photoshop 3.0\08BIM\4\4\0\0\0\0\0\x08\x1c\2\x78\0\3Cat"
    extra = b"\xff\xed" + struct.pack(">H", len(iptc) + 2) + iptc
    Image.fromarray(RGB).save("in.jpg", comment="A cat", extra=extra)
    assert not denoise("in.jpg out.jpg")
    with Image.open("out.jpg") as image:
        assert image.info["comment"] == b"A cat" and ("APP13", iptc) in image.applist
    assert "IPTC and Photoshop data or comment" in denoise("in.jpg out.png")


def test_tiff_keeps_tags_that_we_know_nothing_of(denoise):
    tags = [(33550, "d", 3, (30.0, 30.0, 0.0)), (65000, "s", 0, "mine"), (37724, 7, 4, b"8BIM")]
    tifffile.imwrite("in.tif", RGB, extratags=tags, byteorder=">")
    assert "Photoshop layers" in denoise("in.tif out.tif")
    with tifffile.TiffFile("out.tif") as tiff:
        values = [tiff.pages[0].tags.valueof(code) for code, *_ in tags]
    assert values == [(30, 30, 0), "mine", None]
    assert "GeoTIFF tags or TIFF tag 65000" in denoise("in.tif out.png")


@pytest.mark.parametrize(
    "options",
    [
        {"imagej": True, "resolution": (4, 2), "metadata": {"unit": "micron"}},
        {"ome": True, "metadata": {"PhysicalSizeX": 0.25, "PhysicalSizeY": 0.5}},
    ],
)
def test_a_microscopes_pixel_size_reaches_other_formats(denoise, options):
    tifffile.imwrite("in.tif", RGB[..., 0], **options)
    assert "description" in denoise("in.tif out.png")
    assert chunks_of("out.png")[b"pHYs"] == struct.pack(">IIB", 4_000_000, 2_000_000, 1)
    denoise("in.tif out.jpg")
    with Image.open("out.jpg") as image:
        assert image.getexif()[282] == 101_600


def test_a_resolution_that_whole_numbers_cannot_say(denoise):
    tifffile.imwrite("in.tif", RGB, resolution=(1 / 3000, 1 / 3000), resolutionunit="CENTIMETER")
    assert "cannot hold the resolution" in denoise("in.tif out.png")
    assert not denoise("in.tif out.jpg")
    with Image.open("out.jpg") as image:
        assert image.getexif()[282] == IFDRational(1, 3000)


def test_damaged_exif_never_stops_a_photograph(denoise):
    rng, block = np.random.default_rng(0), camera_exif().tobytes()
    for trial in range(60):
        broken = np.frombuffer(block, np.uint8)[: rng.integers(8, 2 * len(block))].copy()
        broken[rng.integers(6, len(broken), 6)] = rng.choice([0, 1, 5, 12, 16, 43, 255], 6)
        Image.fromarray(RGB).save("in.webp", exif=broken.tobytes(), lossless=True)
        result = f"out.{CARRIERS[trial % 4]}"
        denoise(f"in.webp {result}")
        assert read_image(result).size == RGB.size


def test_a_thumbnail_that_would_lie_on_its_side_is_unlinked():

    def link_after(turn):
        block = b"II*\0" + struct.pack("<IHHHIII", 8, 1, 274, 3, 1, turn, 26) + bytes(6)
        return exif_blocks.upright(Metadata(block), turn).exif[22]

    assert (link_after(1), link_after(6)) == (26, 0)


@pytest.mark.parametrize(
    ("turn", "result", "is_dropped"), [(1, "jpg", False), (6, "jpg", True), (1, "tif", True)]
)
def test_a_dropped_thumbnail_is_named(denoise, turn, result, is_dropped):
    block = b"Exif\0\0II*\0" + struct.pack("<IHHHIII", 8, 1, 274, 3, 1, turn, 26) + bytes(6)
    Image.fromarray(RGB).save("in.jpg", exif=block)
    assert ("thumbnail" in denoise(f"in.jpg out.{result}")) == is_dropped


class TestHeic:
    @pytest.fixture(autouse=True)
    def library(self, denoise):
        self.heif = pytest.importorskip("pillow_heif")

    def save(self, path, mode, pixels, **options):
        picture = self.heif.from_bytes(mode, pixels.shape[1::-1], pixels.tobytes())
        picture.save(path, quality=-1, chroma=444, matrix_coefficients=0, **options)

    def test_a_phones_folder_becomes_upright_png(self, denoise):
        Path("in").mkdir()
        self.save("in/a.HEIC", "RGB", RGB, exif=camera_exif().tobytes(), xmp=XMP)
        assert "warning" not in denoise("in out")
        with Image.open("out/a.png") as image:
            assert_array_equal(image, np.rot90(RGB, -1)[:, ::-1])
            assert (image.getexif()[271], image.getexif()[274]) == ("Maker", 1)
            assert image.info["xmp"] == XMP.replace(b'"6"', b'"1"')
        assert "read but not written" in denoise("in/a.HEIC out.heic", code=2)

    def test_ten_bits_and_their_colour_space(self, denoise):
        deep = RGB * np.uint16(257)
        self.save("in.heic", "RGB;16", deep, color_primaries=9, transfer_characteristics=16)
        assert not denoise("in.heic out.png")
        assert_allclose(read_image("out.png"), deep[:, ::-1], atol=64)
        assert read_image("out.png").max() == 65535
        assert chunks_of("out.png")[b"cICP"] == COLOUR_TAGS[b"cICP"]

    def test_further_pictures_are_named(self, denoise):
        both = self.heif.from_pillow(Image.fromarray(RGB))
        both.add_from_pillow(Image.fromarray(RGB[::-1]))
        both.save("in.heic")
        assert "other pictures" in denoise("in.heic out.png")


def test_heic_without_its_library_names_the_extra(denoise, monkeypatch):
    monkeypatch.setitem(sys.modules, "pillow_heif", None)
    Path("in.heic").write_bytes(b"\0\0\0\x18ftypmif1\0\0\0\0mif1heic")
    assert "pip install pillow-heif" in denoise("in.heic out.png", code=2)


def with_thumbnail(tmp_path, segment=b"", orientation=1):
    """A JPEG at 300 dpi by its JFIF segment and 72 by its EXIF, which links to a thumbnail."""
    dialect = exif.Dialect("<")
    tags = exif.resolution_tags(dialect, Resolution(Fraction(72), Fraction(72), 2))
    block = bytearray(exif.assemble([*tags, dialect.tag(274, 3, orientation)], "<"))
    dialect.offset.pack_into(block, 8 + dialect.link_position(4), len(block))
    small = [dialect.tag(513, 4, len(block) + 30), dialect.tag(514, 4, 5)]
    block += dialect.encode(small, len(block)) + b"small"
    file = tmp_path / "in.jpg"
    PIL.Image.new("RGB", (8, 6)).save(file, dpi=(300, 300), exif=exif.PREFIX + block)
    content = file.read_bytes()
    app0 = b"\xff\xe0" + (len(segment) + 2).to_bytes(2) + segment if segment else b""
    file.write_bytes(content[:20] + app0 + content[20:])


def test_an_exif_thumbnail_outlasts_a_new_resolution(denoise, tmp_path):
    with_thumbnail(tmp_path)
    assert not denoise("in.jpg out.webp")
    with PIL.Image.open("out.webp") as image:
        small = image.getexif().get_ifd(PIL.ExifTags.IFD.IFD1)
        assert image.getexif()[282] == 300
        assert image.info["exif"][small[513] :][: small[514]] == b"small"


def test_a_jfxx_thumbnail_is_kept_or_named(denoise, tmp_path):
    segment = b"JFXX\0\x13\1\1abc"
    with_thumbnail(tmp_path, segment)
    assert not denoise("in.jpg out.jpg")
    assert (tmp_path / "out.jpg").read_bytes()[24:].startswith(segment)
    assert "JFXX thumbnail" in denoise("in.jpg out.png")
    with_thumbnail(tmp_path, segment, orientation=6)
    assert "dropped: the JFXX thumbnail" in denoise("in.jpg out.jpg")
    assert segment not in (tmp_path / "out.jpg").read_bytes()
