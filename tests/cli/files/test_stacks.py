import io
import struct
import tracemalloc
import zlib
from pathlib import Path

import imagecodecs
import numpy as np
import pytest
import tifffile
from numpy.testing import assert_allclose, assert_array_equal
from PIL import Image, ImageSequence

from denoisebench.images import decoders
from denoisebench.images.containers.chunks import PNG_SIGNATURE, png_chunk, png_chunks
from denoisebench.images.encoders import tiff as tiff_encoder

DEEP = np.random.default_rng(0).integers(0, 65536, (2, 5, 3, 10, 14), dtype=np.uint16)
STACK = (DEEP[0, :, 0] >> 8).astype(np.uint8)
COLOUR = np.moveaxis(DEEP[0] >> 8, 1, -1).astype(np.uint8)
IMAGEJ = {"imagej": True, "resolution": (4, 2.5)}
SCALE = {"unit": "um", "spacing": 0.7, "finterval": 2.0, "Labels": list("abcde"), "Info": "lens"}
OME = {"PhysicalSizeX": 0.25, "PhysicalSizeY": 0.5, "Channel": {"Name": ["a", "b", "µ"]}}
GREY = {"photometric": "minisblack"}


def series(path):
    with tifffile.TiffFile(path) as tiff:
        return [(each.axes, each.asarray()) for each in tiff.series]


def assert_mirrored(source, result):
    for (axes, before), (new_axes, after) in zip(series(source), series(result), strict=True):
        assert new_axes == axes and after.dtype == before.dtype
        assert_allclose(after, np.flip(before, axes.index("X")), atol=1e-2)


@pytest.mark.parametrize(
    ("data", "options"),
    [
        (STACK, IMAGEJ | {"metadata": SCALE | {"axes": "ZYX"}}),
        (STACK, IMAGEJ | {"metadata": SCALE | {"axes": "TYX"}, "truncate": True}),
        (DEEP, IMAGEJ | {"metadata": SCALE | {"axes": "TZCYX"}, "byteorder": ">"}),
        (DEEP, IMAGEJ | {"metadata": {"axes": "TZCYX"}, "byteorder": ">", "truncate": True}),
        (DEEP, IMAGEJ | {"metadata": {"axes": "TZCYX"}, "compression": "lzw"}),
        (np.float32(DEEP) - 9, IMAGEJ | {"metadata": {"axes": "TZCYX"}, "truncate": True}),
        (COLOUR, IMAGEJ | {"metadata": {"axes": "TYXS"}, "truncate": True}),
        (DEEP, GREY | {"ome": True, "metadata": OME | {"axes": "TZCYX"}}),
        (DEEP, GREY | {"ome": True, "metadata": {"axes": "CTZYX"}, "bigtiff": True}),
        (DEEP[0], {"ome": True, "photometric": "rgb", "planarconfig": "separate"}),
        (DEEP, GREY | {"metadata": {"axes": "TZCYX", "mine": 3}, "tile": (16, 16)}),
        (DEEP, GREY | {"metadata": {"axes": "TZCYX"}, "truncate": True}),
        (DEEP.view(np.int16), GREY | {"description": "mine"}),
        (STACK, {"metadata": None, "resolution": (300, 300), "photometric": "miniswhite"}),
        (STACK, GREY | {"volumetric": True, "tile": (2, 16, 16), "metadata": {"axes": "ZYX"}}),
        (STACK, GREY | {"volumetric": True, "metadata": None}),
        (STACK, GREY | {"planarconfig": "separate"}),
        (np.moveaxis(STACK, 0, 2), GREY | {"planarconfig": "contig", "metadata": None}),
        (STACK[None, :, None], GREY | {"metadata": {"axes": "TZCYX"}}),
    ],
)
def test_every_frame_comes_out_with_its_axes_and_pixel_size(denoise, data, options):
    tifffile.imwrite("in.tif", data, **options)
    assert not denoise("in.tif out.tif")
    assert_mirrored("in.tif", "out.tif")
    with tifffile.TiffFile("in.tif") as before, tifffile.TiffFile("out.tif") as after:
        for name in ("imagej_metadata", "ome_metadata"):
            assert getattr(after, name) == getattr(before, name)
        for name in ("resolution", "resolutionunit", "photometric"):
            assert getattr(after.pages[0], name) == getattr(before.pages[0], name)
        if "truncate" not in options and "volumetric" not in options:
            assert after.pages[0].description == before.pages[0].description


@pytest.mark.parametrize(
    "options",
    [IMAGEJ | {"metadata": SCALE | {"axes": "TZCYX"}}]
    + [GREY | {"ome": ome, "metadata": OME | {"axes": "ZTCYX"}} for ome in (True, False)],
)
def test_stripping_leaves_the_axes_alone(denoise, options):
    tifffile.imwrite("in.tif", DEEP, **options)
    assert not denoise("in.tif out.tif --strip-metadata")
    assert_mirrored("in.tif", "out.tif")
    for word in (b"spacing", b"PhysicalSize", b"Channel"):
        assert word not in Path("out.tif").read_bytes()
    with tifffile.TiffFile("out.tif") as tiff:
        assert tiff.pages[0].resolution == (1, 1) and 50839 not in tiff.pages[0].tags


@pytest.mark.parametrize("ome", [True, False])
def test_series_of_different_shapes(denoise, ome):
    with tifffile.TiffWriter("in.tif", ome=ome) as tiff:
        for data in (STACK, COLOUR[0, :7], np.float32(DEEP[1, :2, 0])):
            tiff.write(data)
    assert not denoise("in.tif out.tif")
    assert_mirrored("in.tif", "out.tif")


def test_each_page_keeps_its_own_tags_and_orientation(denoise):
    with tifffile.TiffWriter("in.tif") as tiff:
        for page, turn in enumerate((1, 8)):
            tags = [(285, "s", 0, f"page {page}"), (274, "H", 1, turn)]
            tiff.write(STACK[page], extratags=tags, resolution=(100, 200), metadata=None)
    assert not denoise("in.tif out.tif")
    with Image.open("out.tif") as pages:
        got = [(np.array(p), p.tag_v2[285], p.info["dpi"]) for p in ImageSequence.Iterator(pages)]
    assert [each[1:] for each in got] == [("page 0", (100, 200)), ("page 1", (200, 100))]
    assert_array_equal(got[1][0], np.rot90(STACK[1])[:, ::-1])


@pytest.mark.parametrize("data", [STACK, DEEP[0, :, 0]])
def test_false_colours_stay_a_way_to_show_the_values(denoise, data):
    lookup = np.random.default_rng(1).integers(0, 256, (3, 256), dtype=np.uint16) << 8
    tifffile.imwrite("in.tif", data, imagej=True, colormap=lookup)
    assert not denoise("in.tif out.tif")
    assert_mirrored("in.tif", "out.tif")
    with tifffile.TiffFile("out.tif") as tiff:
        assert_array_equal(tiff.pages[0].colormap, lookup)


def test_a_pyramid_is_dropped_with_a_warning(denoise):
    with tifffile.TiffWriter("in.tif", ome=True) as tiff:
        tiff.write(STACK, subifds=1)
        tiff.write(STACK[:, ::2, ::2], subfiletype=1)
    assert denoise("in.tif out.tif").count("pyramid") == 1
    assert_mirrored("in.tif", "out.tif")


def test_ome_names_the_new_file(denoise):
    planes = '<TiffData><UUID FileName="in.tif">urn:uuid:1</UUID></TiffData>'
    text = f'<OME UUID="urn:uuid:1"><Image><Pixels >{planes}</Pixels></Image></OME>'
    tifffile.imwrite("in.tif", STACK, description=text, metadata=None)
    denoise("in.tif 'a&b.tif'")
    assert tifffile.tiffcomment("a&b.tif") == text.replace("in.tif", "a&amp;b.tif")


def test_a_metamorph_stack_in_one_page(denoise):
    tags = [(33628, "I", 2, (0, 0)), (33629, "2I", 15, (1, 1, 2451545, 0, 2451545, 0) * 5)]
    tifffile.imwrite("in.tif", STACK[0], extratags=tags, metadata=None)
    content = bytearray(Path("in.tif").read_bytes() + STACK[1:].tobytes())
    with tifffile.TiffFile(io.BytesIO(content), is_stk=False) as tiff:
        entry = next(at for at in range(10, 300, 12) if content[at : at + 2] == b"\x5d\x83")
        assert tiff.pages[0].dataoffsets[0] == len(content) - STACK.size
    struct.pack_into("<I", content, entry + 4, 5)  # It counts planes, not values.
    Path("in.stk").write_bytes(content)
    assert "MetaMorph metadata" in denoise("in.stk out.tif")
    assert_array_equal(tifffile.imread("out.tif"), STACK[..., ::-1])


@pytest.mark.parametrize("options", [IMAGEJ, GREY | {"ome": True}])
def test_beyond_four_gigabytes(denoise, monkeypatch, options):
    monkeypatch.setattr(tiff_encoder, "LARGEST_CLASSIC", 1000)
    tifffile.imwrite("in.tif", DEEP, **options)
    denoise("in.tif out.tif")
    assert_mirrored("in.tif", "out.tif")
    with tifffile.TiffFile("out.tif") as tiff:
        assert (tiff.is_bigtiff, len(tiff.pages)) == ((False, 1) if tiff.is_imagej else (True, 30))


@pytest.mark.parametrize("options", [{"imagej": True, "truncate": True}, {"compression": "zlib"}])
def test_memory_does_not_grow_with_the_stack(denoise, options):
    stack = np.random.default_rng(0).integers(0, 65536, (100, 256, 128), dtype=np.uint16)
    tifffile.imwrite("in.tif", stack, **options)
    tifffile.imwrite("warm.tif", stack[:2], **options)
    denoise("warm.tif out.tif")
    tracemalloc.start()
    try:
        denoise("in.tif out.tif")
        assert tracemalloc.get_traced_memory()[1] < stack.nbytes / 4
    finally:
        tracemalloc.stop()


@pytest.mark.parametrize("kept", [0.7, 0.9])
@pytest.mark.parametrize(
    "options", [{"imagej": True, "truncate": True}, {"compression": "zlib"}, {"metadata": None}]
)
def test_a_cut_stack_is_refused_not_shortened(denoise, options, kept):
    tifffile.imwrite("in.tif", DEEP.reshape(-1, 10, 14), **options)
    content = Path("in.tif").read_bytes()
    Path("in.tif").write_bytes(content[: int(kept * len(content))])
    assert "truncated" in denoise("in.tif out.tif", code=2)
    assert not Path("out.tif").exists()


def test_one_slice_with_its_stacks_description(denoise):
    tifffile.imwrite("in.tif", STACK[0], description="ImageJ=1.5\nimages=5\n", metadata=None)
    assert "counts 5 frames but it holds 1" in denoise("in.tif out.tif")
    assert_array_equal(tifffile.imread("out.tif"), STACK[0, :, ::-1])


@pytest.mark.parametrize("suffix", ["png", "jpg", "webp"])
def test_a_stack_needs_tiff(denoise, suffix):
    tifffile.imwrite("in.tif", STACK)
    assert "5 frames; write TIFF" in denoise(f"in.tif out.{suffix}", code=2)


def save_animation(path, frames):
    first, *rest = map(Image.fromarray, frames)
    durations = [40, 100, 70, 1500, 20]
    first.save(path, save_all=True, append_images=rest, duration=durations, loop=3, lossless=True)


def play(path):
    with Image.open(path) as image:
        frames = [(np.array(f), f.info["duration"]) for f in ImageSequence.Iterator(image)]
        return np.array([f for f, _ in frames]), [d for _, d in frames], image.info["loop"]


@pytest.mark.parametrize("frames", [COLOUR, np.concatenate([COLOUR, STACK[..., None] | 1], axis=3)])
@pytest.mark.parametrize("source", ["in.png", "in.webp"])
def test_animations_keep_frames_and_timing(denoise, source, frames):
    save_animation(source, frames)
    for result in ("out.png", "out.webp"):
        assert not denoise(f"{source} {result}")
        shown, *timing = play(result)
        assert_array_equal(shown[..., :3], COLOUR[:, :, ::-1])
        assert_array_equal(shown[..., 3:], frames[..., 3:])
        assert timing == [[40, 100, 70, 1500, 20], 3]
    assert "timing" in denoise(f"{source} out.tif")
    assert_array_equal(tifffile.imread("out.tif")[..., :3], COLOUR[:, :, ::-1])
    assert "animation of 5 frames" in denoise(f"{source} out.jpg", code=2)


@pytest.mark.parametrize(("disposal", "left"), [(0, [150, 255]), (1, [0, 0]), (2, [100, 255])])
def test_frames_that_draw_on_earlier_ones(denoise, disposal, left):
    """Grey 100, then a half-transparent 200 over the left pixel, then an opaque 7 on the right."""
    numbers = (struct.pack(">I", number) for number in range(9))
    chunks = [(b"IHDR", struct.pack(">IIBB3x", 2, 1, 8, 4)), (b"acTL", struct.pack(">II", 3, 0))]
    for x, row, after in ((0, [100, 255] * 2, 0), (0, [200, 128], disposal), (1, [7, 255], 0)):
        control = struct.pack(">4I2H2B", len(row) // 2, 1, x, 0, 1, 10, after, 1)
        data = zlib.compress(bytes([0, *row]))
        chunks.append((b"fcTL", next(numbers) + control))
        chunks.append((b"IDAT", data) if len(row) == 4 else (b"fdAT", next(numbers) + data))
    Path("in.png").write_bytes(PNG_SIGNATURE + b"".join(png_chunk(*each) for each in chunks))
    denoise("in.png out.png --filter unchanged.py")
    assert play("out.png")[0][1:, 0].tolist() == [[[150, 255], [100, 255]], [left, [7, 255]]]


def test_a_deep_animation(denoise):
    frames = np.moveaxis(DEEP[0], 1, -1).copy()
    Path("in.png").write_bytes(imagecodecs.apng_encode(frames))
    denoise("in.png out.png")
    assert_array_equal(imagecodecs.apng_decode(Path("out.png").read_bytes()), frames[:, :, ::-1])


@pytest.mark.parametrize(("limit", "value"), [("MAX_FRAMES", 4), ("MAX_STACK_PIXELS", 600)])
@pytest.mark.parametrize("name", ["pages.tif", "packed.tif", "in.png", "in.webp"])
def test_limits_refuse_before_anything_is_decoded(denoise, monkeypatch, name, limit, value):
    if name.endswith("tif"):
        tifffile.imwrite(name, STACK, imagej=True, truncate=name == "packed.tif")
    else:
        save_animation(name, COLOUR)
    monkeypatch.setattr(decoders, limit, value)
    monkeypatch.setattr("denoisebench.images.reading.ImageFile.frames", None)
    assert f"above the limit of {value}" in denoise(f"{name} out.tif", code=2)


def test_headers_that_promise_billions_of_frames(denoise):
    tifffile.imwrite("in.tif", STACK, description=f"ImageJ=1\nimages={10**12}\n", metadata=None)
    save_animation("in.png", COLOUR)
    with Path("in.png").open("r+b") as file:
        file.seek(next(each.start for each in png_chunks(file) if each.kind == b"acTL") - 8)
        file.write(png_chunk(b"acTL", struct.pack(">II", 2**31 - 1, 0)))
    for name in ("in.tif", "in.png"):
        assert "above the limit of 100,000 frames" in denoise(f"{name} out.tif", code=2)


def test_thumbnails_that_ome_lists_keep_their_place(denoise):
    with tifffile.TiffWriter("in.tif", ome=True) as tiff:
        tiff.write(COLOUR[0, :6], subfiletype=1)
        tiff.write(STACK)
    denoise("in.tif out.tif")
    assert_mirrored("in.tif", "out.tif")


def test_imagejs_description_on_every_page(denoise):
    first, *rest = map(Image.fromarray, STACK)
    first.save("in.tif", save_all=True, append_images=rest, description="ImageJ=1\nimages=5\n")
    assert not denoise("in.tif out.tif")
    assert_array_equal(tifffile.imread("out.tif"), STACK[..., ::-1])


def test_a_zeiss_stack_between_its_thumbnails(denoise):
    info = np.zeros(1, tifffile.TIFF.CZ_LSMINFO)
    sizes = {"X": 14, "Y": 10, "Z": 5, "Channels": 3, "Time": 2}
    values = {"MagicNumber": 67127628, "StructureSize": info.nbytes, "ScanType": 6}
    values |= {"VoxelSizeX": 2.5e-7, "VoxelSizeY": 5e-7}
    for name, value in (values | {f"Dimension{axis}": n for axis, n in sizes.items()}).items():
        info[name] = value
    planar = {"photometric": "rgb", "planarconfig": "separate", "metadata": None}
    with tifffile.TiffWriter("in.lsm") as tiff:
        for index, frame in enumerate(DEEP.reshape(10, 3, 10, 14)):
            tags = [] if index else [(34412, "B", info.nbytes, info.tobytes())]
            tiff.write(frame, extratags=tags, **planar)
            tiff.write(np.zeros((3, 4, 4), np.uint8), subfiletype=1, **planar)
    assert "Zeiss LSM metadata" in denoise("in.lsm out.tif")
    with tifffile.TiffFile("out.tif") as tiff:
        assert tiff.series[0].axes == "TZSYX"
        assert_array_equal(tiff.asarray(), DEEP[..., ::-1])
        assert tiff.pages[0].resolution == tiff.pages[-1].resolution == (101_600, 50_800)
