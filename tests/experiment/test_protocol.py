"""What the papers leave open: borders, tuning, and the forms of the noise."""

import math
from dataclasses import replace

import numpy as np
import pytest

from denoisebench.experiment.cells import run_cell
from denoisebench.experiment.conditions import Noise, Procedure, Protocol
from denoisebench.experiment.corruption import corrupt, filter_input
from denoisebench.experiment.tuning.objective import Objective, restore
from denoisebench.filters.registry import find_filter
from denoisebench.kernels.scoring import Scorer
from tests import samples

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


@pytest.mark.parametrize("border", BORDERS)
@pytest.mark.parametrize(("name", "axis"), [("trilateral", "iterations"), ("peer_group", "peers")])
def test_the_best_result_is_kept_and_any_other_is_made_again(border, name, axis):
    declared, noisy, calls = find_filter(name), samples.noisy(), []

    def counted(image, **params):
        calls.append(params)
        return declared.unchecked(image, **params)

    watched = replace(declared, unchecked=counted)
    objective = Objective(watched, samples.clean(), noisy, border, keeping=True)
    points = [declared.check({axis: value}) for value in (1, 2, 3, 6)]
    best = points[np.argmax([score.psnr for score in objective(points)])]
    calls.clear()
    for point in points:
        assert np.array_equal(objective.result(point), restore(declared, noisy, point, border))
    assert calls == [point for point in points if point is not best]


def test_errors_are_summed_exactly_along_a_very_long_row():
    black = np.zeros((2, 40_000, 3), np.uint8)
    assert Scorer(black).image(black + 255) == (black.size * 255**2, black.size * 255)


def test_tuning_without_the_impulses_is_scored_with_them():
    clean, noise, scales = samples.clean(), Noise("uniform", 10.0, 0.2), [30.0, 150.0]
    method = Procedure({"sigma_s": [2.0], "sigma_i": scales}, refine=False)

    def psnr(level, scale):
        noisy = corrupt(clean, "face", level, Protocol()).image
        return slow_score(clean, slow_bilateral(noisy, 2, scale))[0]

    found = []
    for tuned_on, training in ("same_noise", noise), ("gaussian", Noise(sigma=10.0)):
        record, _ = run_cell(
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
    method = Procedure({"sigma_s": [2.0], "sigma_i": [300.0]})
    record, _ = run_cell(BILATERAL, method, Protocol(clip=False), "face", noise, clean)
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


def test_correlated_hits_keep_a_rate_that_is_given_per_channel():
    noise = Noise("salt_pepper", p=0.1, per_channel=True)
    _, hit = corrupt(GREY, "grey", noise, Protocol(channel_hits="correlated"))
    assert hit.mean() == pytest.approx(0.1, abs=0.003)
    assert hit.all(axis=2).mean() == pytest.approx(0.05, abs=0.003)


@pytest.mark.parametrize(("given", "deviation"), [("clean", 20), ("noisy", 20 * math.sqrt(2))])
def test_a_filter_that_adds_noise_draws_it_anew_for_each_channel(given, deviation):
    noise = Noise(sigma=20.0)
    noisy = corrupt(GREY, "grey", noise, Protocol()).image
    seen = 255 * filter_input(f"{given}_plus_noise", GREY, noisy, "grey", noise, 0)
    np.testing.assert_allclose(seen.std(axis=(0, 1)), deviation, atol=0.3)
    assert np.corrcoef(seen[..., 0].ravel(), seen[..., 1].ravel())[0, 1] == pytest.approx(
        0, abs=0.02
    )


def test_a_parameter_follows_sigma_from_the_nearest_level_listed():
    method = Procedure({"h": [1, 2]}, by_sigma={"h": {10: 18.5, 30: 46}})
    found = [method.at(Noise(sigma=sigma)).grid["h"] for sigma in (5.0, 10.0, 30.0, 60.0)]
    assert found == [[9.25], [18.5], [46], [92]]
