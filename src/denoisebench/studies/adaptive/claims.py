"""The claims in the abstract and introduction of Zhang, Tian and Ren."""

from collections import defaultdict
from collections.abc import Iterator
from functools import partial

import numpy as np

from denoisebench.experiment.uncertainty import gains
from denoisebench.studies.claims import (
    BEYOND_TUNING,
    TUNING_ERROR,
    Case,
    Claim,
    Claims,
    Evidence,
    above,
)

ABF, BY_DESCENT, UNCONNECTED, UNTUNED = ABLATION = (
    "adaptive_bilateral",
    "adaptive_bilateral_descent",
    "adaptive_bilateral_unconnected",
    "adaptive_bilateral_untuned",
)
TUNERS = "adaptive_bilateral_tuners"
MIXED_NOISE_RIVALS = ("signal_dependent_rank_ordered_mean", "trilateral", "switching_bilateral")
_OURS = "On our reconstruction"
_NOTE = "Tested on a reconstruction from two pages, which cannot judge the authors' own method."


def _beats_all(evidence: Evidence) -> Iterator[Case]:
    for cell in evidence.cells():
        yield evidence.beats([ABF], evidence.others(ABF), cell)


def _copes_with_heavy_noise(evidence: Evidence) -> Iterator[Case]:
    for cell in evidence.cells(lambda noise: noise.sigma and noise.p >= 0.4):
        yield evidence.beats([ABF], MIXED_NOISE_RIVALS, cell)


def _part_helps(whole: str, without: str, evidence: Evidence) -> Iterator[Case]:
    for noise in evidence.scope.noises:  # the ablation covers the first image
        yield evidence.beats([whole], [without], (evidence.scope.images[0], noise), TUNING_ERROR)


def _iabc_beats_abc(evidence: Evidence) -> Iterator[Case]:
    curves: dict[tuple[str, str], dict[str, list[float]]] = defaultdict(lambda: defaultdict(list))
    for row in evidence.rows(TUNERS):
        curves[row["setting"], row["tuner"]][row["seed"]].append(float(row["psnr"]))
    for setting in dict.fromkeys(setting for setting, _ in curves):
        improved, plain = (list(curves[setting, tuner].values()) for tuner in ("IABC", "ABC"))
        yield above(0, np.mean(gains(improved, plain), axis=1))


_LISTED = (
    Claim(
        "beats_all",
        "The adaptive bilateral filter beats its five rivals under every kind of noise",
        _beats_all,
        "PSNR gain over the best rival (dB)",
        note=_NOTE,
        ours=_OURS,
    ),
    Claim(
        "heavy_mixed_noise",
        "Under heavy mixed noise it beats SD-ROM, the trilateral filter and SBF",
        _copes_with_heavy_noise,
        "PSNR gain over the best of them (dB)",
        note=_NOTE,
        ours=_OURS,
    ),
    Claim(
        "edge_connection",
        "Edge connection improves it",
        partial(_part_helps, BY_DESCENT, UNCONNECTED),
        "PSNR gain (dB)",
        BEYOND_TUNING,
        tie_within=TUNING_ERROR,
        note=_NOTE,
        ours=_OURS,
    ),
    Claim(
        "colony",
        "Tuning by the bee colony improves it",
        partial(_part_helps, ABF, UNTUNED),
        "PSNR gain of the colony, refined by our search, over our default parameters (dB)",
        BEYOND_TUNING,
        tie_within=TUNING_ERROR,
        note=_NOTE,
        ours=_OURS,
    ),
    Claim(
        "iabc_beats_abc",
        "The improved colony beats the plain one",
        _iabc_beats_abc,
        "gain in best PSNR so far, averaged over the evaluations (dB)",
        note=_NOTE,
        ours=_OURS,
    ),
    Claim(
        "printed_results",
        "The filter reaches the figures that the paper reports",
        None,
        "only the paper's first two pages were available",
    ),
)
CLAIMS = Claims(_LISTED)
