"""Folders of results and real pairs, which `compare` must score as `score` does."""

import json
import warnings
from pathlib import Path

import numpy as np
import pytest

import denoisebench
from denoisebench import read_image, write_image
from denoisebench.cli import main
from denoisebench.cli.pipeline.comparing import _print_ranking
from denoisebench.core.arrays import convert
from denoisebench.core.errors import InputError
from denoisebench.metrics import psnr
from denoisebench.plugins.outside import short_hash
from denoisebench.render.table import Entry, Row, Table
from denoisebench.render.table_formats import write_table
from denoisebench.workflow.planning import load_config, make_plan
from tests.samples import clean

IMAGES = {"1": clean((24, 28)), "10": clean((24, 30), grey=True)}
NOISE = [{"sigma": 4}]


def compare(methods, images="clean", **options):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        options = {"baselines": [], "progress": False} | options
        result = denoisebench.compare(methods, images, **options)
    return result, "\n".join(str(each.message) for each in caught)


@pytest.fixture
def exported():
    """The noisy images by their stems, and their PSNRs."""
    for name, image in IMAGES.items():
        write_image(f"clean/{name}.png", image)
    Path("noise.yaml").write_text(json.dumps({"noise": NOISE}))
    assert main(["export", "out", "--images", "clean", "--configfile", "noise.yaml"]) == 0
    Path("mine/deeper").mkdir(parents=True)
    files = {name: next(Path("out").glob(f"{name}_*")) for name in IMAGES}
    scores = [psnr(IMAGES[name], read_image(file)) for name, file in files.items()]
    return {file.stem: read_image(file) for file in files.values()}, pytest.approx(scores, abs=1e-4)


def test_results_are_found_by_their_hash_and_read_as_they_are_stored(exported):
    (first, colour), (second, grey) = exported[0].items()
    np.save(f"mine/deeper/denoised_{first}_x1.npy", colour.transpose(2, 0, 1)[None] * 1.0)
    write_image(f"mine/{second.upper()}_SwinIR.PNG", np.dstack([grey] * 3))
    result, notes = compare(["mine"], noise=NOISE, metrics="psnr,rmse")
    assert result.scores.psnr.tolist() == exported[1]
    assert (20 * np.log10(255 / result.scores.rmse)).tolist() == exported[1]
    assert all(part in notes for part in ("by the hash", "0..255", "as grey", "rounded to 8 bits"))
    write_image(f"mine/{second}_DnCNN.png", grey)
    with pytest.raises(InputError, match=r"1 ambiguous.*SwinIR.PNG or .*DnCNN"):
        compare(["mine"], noise=NOISE)


@pytest.mark.parametrize("name", ["{}_sigma4_bm3d.png", "sigma4/{}.png"])
def test_results_without_hashes_are_paired_by_name_and_level(exported, name):
    for image, pixels in zip(IMAGES, exported[0].values(), strict=True):
        write_image(Path("mine", name.format(image)), pixels)
    result, notes = compare(["mine"], noise=NOISE)
    assert result.scores.psnr.tolist() == exported[1] and "nothing shows" in notes
    with pytest.raises(InputError, match="2 missing"):
        compare(["mine"], noise=[{"sigma": 40}])


def test_results_without_hashes_may_bear_the_names_of_the_users_files():
    for name in "my photo", "été":
        write_image(f"clean/{name}.png", IMAGES["1"])
        write_image(f"mine/{name}_sigma4_net.png", IMAGES["1"] ^ 1)
    result, _ = compare(["mine"], noise=NOISE)
    assert result.scores.psnr.tolist() == pytest.approx([20 * np.log10(255)] * 2, abs=1e-3)


def test_a_filter_that_is_declared_by_an_assignment_is_not_dropped_in_silence():
    Path("two.py").write_text(
        "from denoisebench import declare_filter\n"
        "@declare_filter()\ndef same(image): return image\n"
        "other = declare_filter()(lambda image: image)\n"
    )
    assert "other is left out" in compare(["two.py"], IMAGES, noise=NOISE)[1]


def test_a_slip_keeps_its_score_and_gets_a_hint(exported):
    for stem, pixels in exported[0].items():
        write_image(f"mine/{stem}.png", pixels[..., ::-1] if pixels.ndim == 3 else pixels)
    result, notes = compare(["mine"], noise=NOISE)
    assert result.scores.psnr[0] < 20 and "red and blue" in notes and len(notes.splitlines()) == 1


def deep_pair(white, dtype):
    truth = (clean((24, 28), grey=True) / 255).clip(0.3, 0.8) * 2 - 0.6
    noisy = truth + np.random.default_rng(0).normal(0, 0.001, truth.shape)
    pair = [each * white for each in (truth, noisy)]
    return [(x.clip(0, white).round() if dtype == "u2" else x).astype(dtype) for x in pair]


@pytest.mark.parametrize(
    ("white", "dtype", "peak"),
    [
        (65535, "u2", None),
        (4095, "u2", 4095),
        (1, "f4", None),
        (255, "f8", None),
        (900, "f4", None),
    ],
)
def test_deep_pairs_score_as_in_score(capsys, white, dtype, peak):
    for side, pixels in zip(("clean", "noisy"), deep_pair(white, dtype), strict=True):
        write_image(f"{side}/a.tif", pixels, keep_float=True)
    assert main(["score", "clean", "noisy", "--json", *[f"--peak={peak}"] * bool(peak)]) == 0
    expected = json.loads(capsys.readouterr().out)
    write_image("mine/a_denoised.tif", read_image("noisy/a.tif"), keep_float=True)
    config = {"noisy": "noisy", "peak": peak, "plugins": ["mine"]}
    result, notes = compare({"same": lambda image: image}, config=config)
    assert expected["psnr"] > 59 and "keep their depth" in notes
    for metric in "psnr", "ssim":
        assert result.scores[metric].tolist() == pytest.approx([expected[metric]] * 2, abs=1e-3)
    assert result.restored("same").dtype == np.uint16
    assert any("16 bits" in note for note in result.table().notes)


def test_a_baseline_is_tuned_and_scored_at_the_depth_of_the_pairs():
    truth, noisy = deep_pair(65535, "u2")
    for scene in "ab":
        write_image(f"pairs/{scene}/GT.PNG", truth)
        write_image(f"pairs/{scene}/NOISY.PNG", noisy)
    config = {"noisy": "pairs/*/NOISY*"}
    result, _ = compare([], "pairs/*/GT*", baselines=["bilateral_5x5"], config=config)
    assert result.scores.image.tolist() == ["a/gt", "b/gt"]
    restored = result.restored("bilateral_5x5", "a/gt")
    assert result.scores.psnr[0] == pytest.approx(psnr(truth, restored), abs=1e-3)
    assert (restored % 257).any()
    result.save("paper", images=True)


def test_results_of_a_deep_pair_that_was_exported_on_8_bits_still_open():
    truth, noisy = deep_pair(65535, "u2")
    write_image("clean/a.png", truth)
    write_image("noisy/a.png", noisy)
    old = convert(noisy, np.uint8)
    write_image(f"mine/a_real_{short_hash(old)}.png", old)
    result, _ = compare(["mine"], config={"noisy": "noisy"})
    assert result.scores.psnr[0] == pytest.approx(psnr(truth, old), abs=1e-3)


def test_arrays_are_taken_as_files_are():
    same, image = {"same": lambda image: image}, IMAGES["1"]
    plain, silence = compare(same, {"a": image / 255}, noise=NOISE)
    tensor, notes = compare(same, {"a": image.transpose(2, 0, 1)[None] * 0.9999}, noise=NOISE)
    assert plain.scores.equals(tensor.scores) and not silence
    assert "0..255 and is rounded to 8 bits" in notes


def test_two_sets_of_one_name_are_refused_by_the_call_and_the_command(capsys):
    for folder in "one/set", "two/set":
        write_image(f"{folder}/a.png", IMAGES["1"])
    with pytest.raises(InputError, match="same name"):
        compare([], ["one/set", "two/set"], baselines=["arithmetic_mean"])
    assert main(["compare", "--images", "one/set", "--images", "two/set"]) == 2
    assert "same name" in capsys.readouterr().err


def test_the_terminals_ranking_shows_a_label_as_typed(capsys):
    label = r"<b>mine</b> $5 **x** a\b"
    table = Table(("Rank", "Filter"), ["PSNR"], [Row(("1", label), [Entry(30.0, bold=True)])])
    write_image("clean/a.png", IMAGES["1"])
    plan = make_plan(load_config({"images": "clean"}))
    write_table(table, "Ranking.", files := plan.outputs["cross_paper_ranking"].files)
    _print_ranking(plan, None, {"cross_paper_ranking": files[0]}, plan.layout.results)
    assert f"| {label} |" in capsys.readouterr().out
