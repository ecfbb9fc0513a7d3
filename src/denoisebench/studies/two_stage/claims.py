"""The claims of Jain and Mahajan, who print no numbers."""

from collections.abc import Iterator
from functools import partial
from statistics import fmean

from denoisebench.experiment.uncertainty import gains
from denoisebench.studies.judging import (
    BEYOND_SLACK,
    NOISY,
    TUNING_SLACK,
    Case,
    Claim,
    Claims,
    Evidence,
    noisy_scores,
)
from denoisebench.studies.two_stage.outputs import TWO_STAGE

DETECTION = "two_stage_trilateral_detection"
_OUR_READING = "Tested on our reading of a filter that the paper leaves incomplete."


def _road_separates(evidence: Evidence) -> Iterator[Case]:
    for row in evidence.rows(DETECTION):
        if row["statistic"] == "ROAD":
            gap = float(row["corrupted_mean"]) - float(row["clean_mean"])
            yield Case(gap > float(row["clean_deviation"]), gap)


def _rold_detects_better(evidence: Evidence) -> Iterator[Case]:
    rates = {
        (row["image"], row["p"], row["statistic"]): float(row["detected_equal"])
        for row in evidence.rows(DETECTION)
    }
    for (image, p, statistic), rate in rates.items():
        if statistic == "ROLD" and float(p) >= 0.4:
            gain = 100 * (rate - rates[image, p, "ROAD"])
            yield Case(gain > 0, gain)


def _finds_the_ratio(evidence: Evidence) -> Iterator[Case]:
    for row in evidence.rows(DETECTION):
        if row["statistic"] == "ROLD":
            error = abs(float(row["estimated_p"]) - float(row["p"]))
            yield Case(error <= 0.05, error)


def _beats(rivals: tuple[str, ...], evidence: Evidence) -> Iterator[Case]:
    for cell in evidence.cells():
        yield evidence.beats([TWO_STAGE], rivals, cell, TUNING_SLACK)


def _copes_with_heavy_noise(evidence: Evidence) -> Iterator[Case]:
    for cell in evidence.cells(lambda noise: noise.p >= 0.6):
        gain = fmean(gains(evidence.score(TWO_STAGE, cell), evidence.score(NOISY, cell)))
        yield Case(gain > 6, gain)


_LISTED = (
    Claim(
        "road_separates",
        "Impulses have a much higher ROAD than clean pixels",
        _road_separates,
        "difference of the mean ROADs",
        "it exceeds the clean pixels' standard deviation",
    ),
    Claim(
        "rold_detects_better",
        "ROLD detects better than ROAD at high p",
        _rold_detects_better,
        "gain in detection rate when as many pixels are flagged as were hit, p >= 40% (points)",
        "the gain is positive",
    ),
    Claim(
        "beats_trilateral",
        "The two-stage filter beats the trilateral filter",
        partial(_beats, ("trilateral",)),
        "PSNR gain (dB)",
        BEYOND_SLACK,
        note=_OUR_READING,
    ),
    Claim(
        "beats_median_and_bilateral",
        "It beats the median and the bilateral filter",
        partial(_beats, ("marginal_median", "bilateral_with_center")),
        "PSNR gain over the better of them (dB)",
        BEYOND_SLACK,
        note=_OUR_READING,
    ),
    Claim(
        "heavy_noise",
        "At p = 60% it still removes most of the noise",
        _copes_with_heavy_noise,
        "PSNR gain over the noisy image (dB)",
        "the gain is above 6 dB, which halves the RMSE",
        note=_OUR_READING,
    ),
    Claim(
        "finds_the_ratio",
        "The impulse ratio can be detected from the image",
        _finds_the_ratio,
        "error of the estimated p",
        "it is at most 0.05",
        note="The paper gives no estimator; this one is ours.",
    ),
)
CLAIMS = Claims(_LISTED, measure=noisy_scores)
