"""The claims of Jain and Mahajan, who print no numbers."""

from collections.abc import Iterator
from functools import partial

from denoisebench.studies.claims import (
    BEYOND_TUNING,
    NOISY,
    TUNING_ERROR,
    Case,
    Claim,
    Claims,
    Evidence,
    noisy_scores,
)

TWO_STAGE = "two_stage_trilateral"
DETECTION = "two_stage_trilateral_detection"
_TRILATERAL, _OLDER = ("trilateral",), ("marginal_median", "bilateral_with_center")
_SMALL, _AS_PRINTED = "two_stage_3x3", "With the paper's 3x3 windows"
_OUR_READING = "Tested on our reading of a filter that the paper leaves incomplete, windows tuned."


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


def _beats(rivals: tuple[str, ...], form: str, evidence: Evidence) -> Iterator[Case]:
    for cell in evidence.cells():
        yield evidence.beats([form], rivals, cell, TUNING_ERROR)


def _copes_with_heavy_noise(evidence: Evidence) -> Iterator[Case]:
    for cell in evidence.cells(lambda noise: noise.p >= 0.6):
        yield evidence.beats([TWO_STAGE], [NOISY], cell, margin=6)


_LISTED = (
    Claim(
        "road_separates",
        "Impulses have a much higher ROAD than clean pixels",
        _road_separates,
        "mean ROAD of impulses minus that of clean pixels (grey levels)",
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
        partial(_beats, _TRILATERAL, TWO_STAGE),
        "PSNR gain (dB)",
        BEYOND_TUNING,
        note=_OUR_READING,
        tie_within=TUNING_ERROR,
        aside=(_AS_PRINTED, partial(_beats, _TRILATERAL, _SMALL)),
    ),
    Claim(
        "beats_median_and_bilateral",
        "It beats the median and the bilateral filter",
        partial(_beats, _OLDER, TWO_STAGE),
        "PSNR gain over the better of them (dB)",
        BEYOND_TUNING,
        note=_OUR_READING,
        tie_within=TUNING_ERROR,
        aside=(_AS_PRINTED, partial(_beats, _OLDER, _SMALL)),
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
        note="The paper gives no estimator.",
        ours="With an estimator of ours",
    ),
)
CLAIMS = Claims(_LISTED, measure=noisy_scores)
