import json
import shutil
import tracemalloc
from dataclasses import replace

import numpy as np
import pytest

import denoisebench
from denoisebench import estimate_noise, filters, read_image, write_image
from denoisebench.cli import main
from denoisebench.core.errors import InputError
from denoisebench.datasets.public import public_hashes
from denoisebench.datasets.weights import WEIGHTS
from denoisebench.filters.gaussian import networks
from denoisebench.filters.gaussian.sigma import GRID, unit_sigma
from denoisebench.noise import add_noise
from denoisebench.workflow.planning import load_config, make_plan
from tests.datasets.conftest import server  # noqa: F401
from tests.oracles import networks as oracle
from tests.samples import assert_matches, clean, noisy


def assert_close(result, expected):
    """For `unchecked` results, which are not clipped."""
    np.testing.assert_allclose(result, expected, rtol=0, atol=2e-5)


def unclipped(shape, grey=False):
    return add_noise(clean(shape, grey), 50, clip=False, rounded=False).image.astype(float)


@pytest.mark.parametrize("tile", [(512, 512), (12, 13)], ids=["whole", "in tiles"])
@pytest.mark.parametrize("shape", [(1, 1), (2, 7), (16, 24), (61, 83)])
@pytest.mark.parametrize("kind", ["Gray", "Color"])
def test_both_networks_match_their_oracles(weights, monkeypatch, kind, shape, tile):
    monkeypatch.setattr(networks, "TILE_SHAPE", tile)
    image = unclipped((61, 83), kind == "Gray")[: shape[0], : shape[1]]
    image = image if shape == (61, 83) else image.clip(0.5, 0.99)
    expected = oracle.ffdnet(weights[f"FFDNet_{kind.lower()}.mat"], image, 30)
    assert_close(filters.ffdnet.declaration.unchecked(image, 30), expected)
    expected = oracle.dncnn(weights[f"GD_{kind}_Blind.mat"], image)
    assert_close(filters.dncnn.declaration.unchecked(image), expected)


@pytest.mark.parametrize(
    ("least", "greatest", "asked", "clipped"),
    [
        (0, 0.9, "auto", True),
        (0.1, 1, "auto", True),
        (0.1, 0.9, "auto", False),
        (0, 1.1, "auto", False),
        (0, 1, "unclipped", False),
        (-0.1, 1.1, "clipped", True),
    ],
)
def test_clipped_noise_gets_the_weights_trained_on_it(weights, least, greatest, asked, clipped):
    image = unclipped((40, 40)).clip(least, greatest)
    expected = oracle.ffdnet(weights[f"FFDNet_{'Clip_' * clipped}color.mat"], image, 50)
    assert_close(filters.ffdnet.declaration.unchecked(image, 50, asked), expected)


@pytest.mark.parametrize(("dtype", "white"), [(np.uint16, 65535), (">u2", 65535), (np.float32, 1)])
@pytest.mark.parametrize("function", [filters.ffdnet, filters.dncnn])
def test_every_dtype_gives_the_same_picture(weights, function, dtype, white):
    image = noisy(impulses="salt_pepper")[::-1]
    result = function((image * float(white) / 255).astype(dtype))
    assert result.dtype == np.dtype(dtype)
    assert_matches(function(image), result / white * 255)


@pytest.mark.parametrize("function", [filters.ffdnet, filters.dncnn])
def test_twelve_bits_among_sixteen_are_filtered_like_a_full_range(weights, function):
    image = np.rint(noisy((48, 48), sigma=30, p=0) * (4095 / 255)).astype(np.uint16)
    np.testing.assert_allclose(function(image), 4095 * function(image / 4095), atol=2)


@pytest.mark.parametrize("function", [filters.ffdnet, filters.dncnn])
@pytest.mark.parametrize("level", [0, 100])
def test_a_blank_frame_stays_blank(weights, function, level):
    assert (function(np.full((16, 16), level, np.uint16)) == level).all()


def test_the_grid_brackets_the_noise_of_twelve_bit_data():
    image = np.rint(noisy((48, 48), sigma=5, p=0) * (4095 / 255)).astype(np.uint16)
    assert min(GRID["sigma"]) < 255 * unit_sigma(image, None) < max(GRID["sigma"])


def test_sigma_is_estimated_unless_it_is_given(weights):
    image = noisy((48, 48), p=0) / 255
    result = filters.ffdnet(image)
    np.testing.assert_array_equal(result, filters.ffdnet(image, estimate_noise(image).sigma))
    assert not np.array_equal(result, filters.ffdnet(image, 0))
    with pytest.raises(InputError, match=r"sigma is -1, .* or None to estimate it"):
        filters.ffdnet(image, -1)


def test_memory_does_not_grow_with_the_image(weights, monkeypatch):
    monkeypatch.setattr(networks, "TILE_SHAPE", (32, 32))
    filters.ffdnet(noisy(), 10, "clipped")
    besides_result = []
    for side in (192, 384):
        image = np.zeros((side, side, 3), np.uint8)
        tracemalloc.start()
        filters.ffdnet(image, 10)
        besides_result.append(tracemalloc.get_traced_memory()[1] - image.nbytes)
        tracemalloc.stop()
    assert besides_result[1] < 1.5 * besides_result[0]


def test_the_hashes_of_all_files_are_shipped():
    assert [len(set(public_hashes(name).values())) for name in WEIGHTS] == [4, 2]


def test_weights_are_downloaded_once_checked_and_credited(
    weights,
    server,  # noqa: F811
    tmp_path,
    monkeypatch,
    capsys,
):
    moved = replace(WEIGHTS["dncnn"], address=f"{server.address}/model")
    monkeypatch.setitem(WEIGHTS, "dncnn", moved)
    name, image = "GD_Gray_Blind.mat", noisy(grey=True)
    server.files[f"model/{name}"] = b"another network"
    with pytest.raises(InputError, match=f"DnCNN's weights .*{name}.* wrong hash"):
        filters.dncnn(image)
    server.files[f"model/{name}"] = (tmp_path / "data/weights" / name).read_bytes()
    for _ in range(2):
        assert_matches(filters.dncnn(image), 255 * oracle.dncnn(weights[name], image / 255))
    assert len(server.requests) == 2
    assert "Meng and Zhang 2017; no terms are stated" in capsys.readouterr().err


def test_missing_weights_stop_only_the_runs_that_ask_for_them(weights, tmp_path, monkeypatch):
    monkeypatch.setenv("DENOISEBENCH_CACHE", str(tmp_path / "cache"))
    shutil.rmtree(tmp_path / "data/weights")
    make_plan(load_config({"images": "bundled"}))
    with pytest.raises(InputError, match=r"FFDNet's weights .*cszn/FFDNet .*DENOISEBENCH_DATA"):
        make_plan(load_config({"images": "bundled", "baselines": ["ffdnet"]}))


def test_a_comparison_tells_sigma_or_else_tunes_it(weights, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    noise = [{"sigma": 17}, {"model": "speckle", "variance": 0.04}]
    result = denoisebench.compare({}, {"a": clean()}, noise, ["ffdnet", "dncnn"], progress=False)
    rows = result.scores[result.scores.method == "ffdnet"]
    told, tuned = (json.loads(params)["sigma"] for params in rows.params)
    assert told == 17 and 0 < tuned <= 75 and len(result.scores) == 4


def test_the_command_filters_a_file(weights, tmp_path):
    source, result = tmp_path / "noisy.png", tmp_path / "result.png"
    write_image(source, noisy())
    words = ["--filter", "ffdnet", "--param", "sigma=20"]
    assert main(["denoise", str(source), str(result), *words]) == 0
    np.testing.assert_array_equal(read_image(result), filters.ffdnet(noisy(), 20))
