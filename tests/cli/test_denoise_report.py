"""What the command says of each file, and what it passes to the blind filter."""

import re

import numpy as np
import pytest
import tifffile
from numpy.testing import assert_array_equal
from PIL import Image

from denoisebench import denoise, read_image, write_image
from denoisebench.cli import main
from denoisebench.cli.files import denoise_filter
from denoisebench.noise import add_noise
from tests.samples import clean, noisy

NOISY = noisy((64, 64), sigma=20, p=0)


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    write_image("in/noisy.png", NOISY)

    def command(arguments, code=0):
        assert main(["denoise", "--overwrite", *arguments.split()]) == code
        return capsys.readouterr()

    return command


def test_one_line_for_each_file(run):
    write_image("in/dotted.png", noisy((64, 64), sigma=0, p=0.2, impulses="salt_pepper"))
    write_image("in/flat.png", np.full((32, 32), 90, np.uint8))
    write_image("in/tiny.png", NOISY[:5])
    dotted, flat, grainy, tiny, last = run("in out").out.splitlines()
    assert re.search(r"dotted.png: .*, and salt and pepper on [12]\d\.\d% of the pixels$", dotted)
    assert flat.endswith("flat.png: found white noise of sigma 0.0 in 255; nothing was changed")
    assert re.search(r"noisy.png: found white noise of sigma (19|20|21)\.\d in 255$", grainy)
    assert tiny.endswith("tiny.png: too small to measure its noise; nothing was changed")
    assert last.startswith("wrote 4 of 4")


def test_both_kinds_of_impulse_are_named(run):
    write_image("both.png", add_noise(noisy((96, 96), p=0.2), 0, 0.3, "salt_pepper", 9).image)
    found = r"salt and pepper on [23]\d.\d% of .*, and impulses of any colour on 1\d.\d% of"
    assert re.search(found, run("both.png out.png").out)


def test_the_range_of_a_dim_frame_is_named(run):
    frame = (NOISY[..., 0] // 4).astype(np.uint16) + 300
    write_image("dim.png", frame)
    assert f"as dim, {frame.min()} to {frame.max()}\n" in run("dim.png out.png").out


def test_another_filter_says_only_that_it_changed_nothing(run):
    write_image("flat.png", np.full((32, 32), 90, np.uint8))
    assert run("in/noisy.png out.png --filter bilateral").out == "wrote out.png\n"
    assert run("flat.png out.png --filter bilateral").out.startswith(
        "flat.png: nothing was changed"
    )


def test_a_stack_of_12_bits(run):
    frames = [noisy((64, 64), grey=True, sigma=sigma, p=0) for sigma in (10, 30)]
    tifffile.imwrite("stack.tif", np.stack(frames).astype(np.uint16) * 16)
    line, _ = run("stack.tif out.tif").out.splitlines()
    assert re.search(r"sigma [\d.]+ to [\d.]+ in 255; took the data as 12-bit, 0 to 4095$", line)


def test_strength(run):
    run("in/noisy.png out.png --strength 0.5")
    assert_array_equal(read_image("out.png"), denoise(NOISY, strength=0.5))
    assert "nothing was changed" in run("in/noisy.png out.png --strength 0").out


@pytest.mark.parametrize(
    "options", ["-1", "nan", "much", "2 --filter bilateral", "2 --param strength=1"]
)
def test_a_bad_strength_is_refused(run, options):
    assert "strength" in run(f"in/noisy.png out.png --strength {options}", code=2).err


def test_transparent_pixels_play_no_part(run):
    alpha, results = np.tri(64, dtype=np.uint8) * 255, []
    for behind in (0, clean((64, 64))):
        pixels = np.where(alpha[..., None], NOISY, behind)
        Image.fromarray(np.dstack([pixels, alpha])).save("cut.png")
        run("cut.png out.png")
        result = np.array(Image.open("out.png"))[..., :3]
        assert_array_equal(result[alpha == 0], pixels[alpha == 0])
        results.append(result[alpha > 0])
    assert_array_equal(*results)
    assert np.std(results[0] - clean((64, 64))[alpha > 0].astype(float)) < 10


def test_only_a_large_picture_shows_progress(run, monkeypatch):
    assert not run("in/noisy.png out.png").err
    monkeypatch.setattr(denoise_filter, "LARGE", 64 * 64)
    assert "/4.10k" in run("in/noisy.png out.png").err
