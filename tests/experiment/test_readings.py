"""The open choices of the protocol, and the rule that picks the closest reading."""

import math
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
import yaml
from denoisebench.studies.bilateral.causes.checks import Cell
from denoisebench.studies.bilateral.causes.choices import (
    CHOICES,
    FAMILIES,
    apply,
    candidates,
    names_of,
)
from denoisebench.studies.bilateral.causes.closest import as_config, config_text
from denoisebench.studies.bilateral.causes.effects import mean_changes
from denoisebench.studies.bilateral.causes.running import halved, run_trial
from denoisebench.studies.bilateral.causes.selection import Fit, select

from denoisebench.experiment.cells import run_cell
from denoisebench.experiment.conditions import Method, Noise, Protocol
from denoisebench.experiment.corruption import corrupt
from denoisebench.experiment.settings import resolve_settings
from denoisebench.experiment.tuning.objective import Objective, restore
from denoisebench.filters.registry import find_filter
from denoisebench.studies.bilateral.causes.trials import Trial
from denoisebench.studies.bilateral.printed import printed_cells
from denoisebench.workflow.planning import load_config, make_plan
from tests import samples

ROOT = Path(__file__).parents[2]
BILATERAL = find_filter("bilateral")
BORDERS = ("mirror", "replicate", "zero", "unfiltered", "unscored")
GREY = np.full((300, 300, 3), 128, np.uint8)


def slow_bilateral(image, sigma_s, sigma_i, border="mirror"):
    """5x5 without the centre, pixel by pixel."""
    mode = {"replicate": "edge", "zero": "constant"}.get(border, "reflect")
    padded = np.pad(image.astype(float), [(2, 2), (2, 2), (0, 0)], mode)
    radii = np.add.outer(np.arange(-2, 3) ** 2, np.arange(-2, 3) ** 2)
    result = image.astype(float)
    skipped = 2 if border == "unfiltered" else 0
    for y in range(skipped, image.shape[0] - skipped):
        for x in range(skipped, image.shape[1] - skipped):
            window = padded[y : y + 5, x : x + 5]
            distances = ((window - window[2, 2]) ** 2).sum(axis=2)
            weights = np.exp(-radii / (2 * sigma_s**2) - distances / (2 * sigma_i**2))
            weights[2, 2] = 0
            result[y, x] = np.tensordot(weights, window) / weights.sum()
    return result


def slow_score(clean, result, border="mirror"):
    errors = np.rint(result).clip(0, 255) - clean
    errors = errors[2:-2, 2:-2] if border == "unscored" else errors
    return 10 * math.log10(255**2 / np.mean(errors**2)), np.abs(errors).mean()


@pytest.mark.parametrize("border", BORDERS)
def test_a_border_reading_restores_as_the_slow_filter_does(border):
    noisy, params = samples.noisy(), BILATERAL.check({"sigma_i": 150})
    result = restore(BILATERAL, noisy, params, border)
    samples.assert_matches(result, slow_bilateral(noisy, 2, 150, border))


@pytest.mark.parametrize("border", BORDERS)
@pytest.mark.parametrize("scales", [[2.0], [1.0, 3.0]], ids=["alone", "swept"])
def test_a_border_reading_scores_as_the_slow_filter_does(border, scales):
    clean, noisy = samples.clean(), samples.noisy()
    points = [BILATERAL.check({"sigma_s": scale, "sigma_i": 150}) for scale in scales]
    expected = [slow_score(clean, slow_bilateral(noisy, s, 150, border), border) for s in scales]
    found = Objective(BILATERAL, clean, noisy, border)(points)
    np.testing.assert_allclose(found, expected, atol=0.005)


def test_tuning_without_the_impulses_is_scored_with_them():
    clean, noise, scales = samples.clean(), Noise("uniform", 10.0, 0.2), [30.0, 150.0]
    method = Method({"sigma_s": [2.0], "sigma_i": scales}, refine=False)

    def psnr(level, scale):
        noisy = corrupt(clean, "face", level, Protocol()).image
        return slow_score(clean, slow_bilateral(noisy, 2, scale))[0]

    found = []
    for tuned_on, training in ("same_noise", noise), ("gaussian", Noise(sigma=10.0)):
        record = run_cell(
            BILATERAL, replace(method, tuned_on=tuned_on), Protocol(), "face", noise, clean
        )
        _, best = max((psnr(training, scale), scale) for scale in scales)
        assert record["params"]["sigma_i"] == best
        assert record["psnr"] == pytest.approx(psnr(noise, best), abs=0.005)
        found.append(best)
    assert found == [150, 30]


def test_unclipped_noise_is_the_same_noise_and_reaches_the_filter():
    clean, noise = samples.clean(), Noise(sigma=80.0)
    clipped = corrupt(clean, "face", noise, Protocol()).image
    unclipped = np.rint(255 * corrupt(clean, "face", noise, Protocol(clip=False)).image)
    assert unclipped.min() < 0 and unclipped.max() > 255
    np.testing.assert_array_equal(unclipped.clip(0, 255), clipped)
    method = Method({"sigma_s": [2.0], "sigma_i": [300.0]})
    record = run_cell(BILATERAL, method, Protocol(clip=False), "face", noise, clean, clipped)
    expected, _ = slow_score(clean, slow_bilateral(unclipped, 2, 300))
    assert record["psnr"] == pytest.approx(expected, abs=0.005)


def independent(rate):
    return [math.comb(3, hits) * rate**hits * (1 - rate) ** (3 - hits) for hits in range(4)]


@pytest.mark.parametrize(
    ("impulses", "keys", "shares"),
    [
        ("salt_pepper", {}, independent(1 - 0.7 ** (1 / 3))),
        ("salt_pepper", {"salt_pepper_rate": "third"}, independent(0.1)),
        ("salt_pepper", {"salt_pepper_rate": "half"}, independent(0.15)),
        ("salt_pepper", {"salt_pepper_rate": "channel"}, independent(0.3)),
        ("salt_pepper", {"salt_pepper_rate": "correlated"}, [0.7, 0.225, 0, 0.075]),
        ("salt_pepper", {"uniform_rate": "channel"}, independent(1 - 0.7 ** (1 / 3))),
        ("uniform", {}, [0.7, 0, 0, 0.3]),
        ("uniform", {"uniform_rate": "channel"}, independent(0.3)),
        ("uniform", {"salt_pepper_rate": "half"}, [0.7, 0, 0, 0.3]),
    ],
)
def test_a_rate_gives_its_shares_of_pixels_with_0_to_3_channels_hit(impulses, keys, shares):
    image, hit = corrupt(GREY, "grey", Noise(impulses, p=0.3), Protocol(**keys))
    counts = np.bincount(hit.sum(axis=2).ravel(), minlength=4)
    np.testing.assert_allclose(counts / counts.sum(), shares, atol=0.005)
    np.testing.assert_allclose(hit.mean(axis=(0, 1)), hit.mean(), atol=0.005)
    assert (image[~hit] == 128).all()
    assert len(np.unique(image[hit])) == (256 if impulses == "uniform" else 2)
    assert image[hit].mean() == pytest.approx(127.5, abs=3)


def test_a_correlated_hit_on_all_channels_is_black_or_white():
    noise, protocol = Noise("salt_pepper", p=0.3), Protocol(salt_pepper_rate="correlated")
    image, hit = corrupt(GREY, "grey", noise, protocol)
    assert np.unique(image[hit.all(axis=2)], axis=0).tolist() == [[0, 0, 0], [255, 255, 255]]


@pytest.mark.parametrize("impulses", ["salt_pepper", "uniform"])
def test_a_grey_image_is_hit_at_rate_p_under_the_colour_readings(impulses):
    protocol = Protocol(salt_pepper_rate="correlated", uniform_rate="channel")
    image, hit = corrupt(GREY[..., 0], "grey", Noise(impulses, p=0.3), protocol)
    assert hit.mean() == pytest.approx(0.3, abs=0.005)
    assert np.mean(image != 128) == pytest.approx(0.3, abs=0.005)


@pytest.mark.parametrize(
    ("channels", "noise", "correlation"),
    [
        ("independent", Noise(sigma=20.0), 0),
        ("shared", Noise(sigma=20.0), 1),
        ("shared", Noise("uniform", 20.0, 0.1), 0),
    ],
)
def test_channels_share_gaussian_noise_only_without_impulses(channels, noise, correlation):
    image, hit = corrupt(GREY, "grey", noise, Protocol(gaussian_channels=channels))
    spared = image[~hit.any(axis=2)].T.astype(float)
    np.testing.assert_allclose(spared.std(axis=1), 20, atol=0.2)
    np.testing.assert_allclose(np.corrcoef(spared)[np.triu_indices(3, 1)], correlation, atol=0.02)


def test_a_half_size_trial_runs_on_the_means_of_blocks():
    clean, noise = samples.clean(), Noise(sigma=20.0)
    corners = [clean[y:18:2, x:22:2].astype(float) for y in (0, 1) for x in (0, 1)]
    np.testing.assert_array_equal(halved(clean), np.rint(sum(corners) / 4))
    setting = resolve_settings(load_config())["vector_median"]
    reading = tuple(choice for choice in CHOICES if choice.half_size)
    found = run_trial(setting, reading, Protocol(), "face", noise, clean)
    assert found.psnr == run_trial(setting, (), Protocol(), "face", noise, halved(clean)).psnr


def trials_with(gaps, image="lena"):
    """From {(column, choices): gap, or one per level}, where 30 dB is printed everywhere."""
    return [
        Trial(column, "bilateral", image, noise, "none", tuple(choices.split()), 30 + gap, 0, "")
        for (column, choices), each in gaps.items()
        for noise, gap in zip(("light", "heavy"), np.broadcast_to(each, 2), strict=True)
    ]


def picked(trials):
    thirty = {(trial.image, trial.noise, trial.column): 30.0 for trial in trials}
    return {column: " ".join(fit.choices) for (column, _), fit in select(trials, thirty).items()}


@pytest.mark.parametrize(
    ("gaps", "expected"),
    [
        ({"": 0.3, "center": 0.25}, ""),
        ({"": 0.3, "center": -0.15}, "center"),
        ({"": 1, "center": 0.15, "center border_zero": 0.1}, "center"),
        ({"": 1, "center": 0.25, "center border_zero": 0.1}, "center border_zero"),
        ({"": 0.5, "center": (1, -1)}, ""),
        ({"": 1, "border_unscored": 0}, ""),
        ({"": 0.3, "shared_gaussian": 0.25}, ""),
        ({"": 0.3, "shared_gaussian": 0.15}, "shared_gaussian"),
    ],
)
def test_the_rule_takes_only_departures_that_pay(gaps, expected):
    trials = trials_with({("a", choices): gap for choices, gap in gaps.items()})
    assert picked(trials) == {"a": expected}


def test_all_columns_get_the_same_noise_and_a_hopeless_one_has_no_say():
    gaps = {("a", ""): 0.9, ("a", "shared_gaussian"): 0.0}
    gaps |= {("b", ""): 0.0, ("b", "shared_gaussian"): 0.4, ("b", "shared_gaussian center"): 0.2}
    gaps |= {("c", ""): 2.0, ("c", "shared_gaussian"): 9.0}
    shared = "shared_gaussian"
    assert picked(trials_with(gaps)) == {"a": shared, "b": f"{shared} center", "c": shared}


def test_the_rule_is_blind_to_the_other_images():
    lena = trials_with({("a", ""): 0.0, ("a", "center"): 0.3})
    peppers = trials_with({("a", ""): 9.0, ("a", "center"): 0.0}, "peppers")
    assert picked(lena + peppers) == {"a": ""}


def test_an_effect_is_the_mean_change_under_one_choice():
    gaps = {("a", ""): (1, 2), ("a", "center"): (0, 4), ("a", "center border_zero"): 9}
    assert mean_changes(trials_with(gaps)) == {("none", "Centre included"): {"a": 0.5}}


@pytest.mark.parametrize(
    ("metric", "ours", "met"),
    [("psnr", 20.5, True), ("psnr", 19.4, False), ("mae", 21.1, True), ("mae", 18.7, False)],
)
def test_a_cell_is_met_within_its_tolerance(metric, ours, met):
    assert Cell(metric, "peppers", "", "none", "a", 20, {"x": ours}).met_by("x") is met


def test_cells_of_both_papers_count_once_and_impossible_ones_not_at_all():
    assert len(printed_cells()) == 3 * (9 * 9 + 6)
    assert len(printed_cells("mae")) == 3 * 6 * 7 - 3


@pytest.mark.parametrize("column", ["bilateral_5x5", "vector_median", "anisotropic_diffusion"])
@pytest.mark.parametrize("family", FAMILIES)
def test_a_reading_written_as_a_config_is_the_reading_that_was_tried(column, family):
    literal = resolve_settings(load_config())[column]
    # The last candidates have a noise choice, and between them every other choice.
    for reading in candidates(literal.filter, family)[-13:]:
        overrides = as_config({(column, family): Fit(literal.filter, names_of(reading), 0)})
        plan = make_plan(load_config(overrides | {"images": "bundled", "further_seeds": 0}))
        protocol, method = apply(reading, Protocol(), literal.methods[family])
        assert plan.protocol == protocol
        assert plan.settings[column].methods == literal.methods | {family: method}


def test_the_shipped_config_is_what_the_rule_chooses():
    chosen = config_text(ROOT / "results/reference/causes/trials.csv")
    shipped = (ROOT / "configs/closest.yaml").read_text(encoding="utf-8")
    assert yaml.safe_load(shipped) == yaml.safe_load(chosen)
