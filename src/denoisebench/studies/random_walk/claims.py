"""The claims of Plataniotis and others, on the calibrated noise that matches their image's."""

import math
from collections.abc import Iterator
from functools import partial

from denoisebench.jobs.results import Results
from denoisebench.metrics import ncd
from denoisebench.plans.plan import Scope
from denoisebench.render.published import published_table
from denoisebench.studies.claims import NOISY, Case, Claim, Claims, Evidence, Scores, noisy_scores

MEDIANS = ("median_3x3", "vector_median_l1", "vector_median_l2")
TABLE = "studies/random_walk/values/random_walk_table{}.csv"
FORMS = ("random_walk", "random_walk_printed")

# Our reading of the paper's "significantly".
_CLEARLY_DB = 1
_CALIBRATED = "On the calibrated noise rate."
_OUR_FORM = f"{_CALIBRATED} The centre is left out of its rivals' sums, which is our reading."


def _beats_medians(form: str, evidence: Evidence) -> Iterator[Case]:
    for cell in evidence.cells(lambda noise: noise.rmse):
        yield evidence.beats([form], MEDIANS, cell, margin=_CLEARLY_DB)


def _beats_all(evidence: Evidence) -> Iterator[Case]:
    for cell in evidence.cells(lambda noise: noise.rmse):
        yield evidence.beats(FORMS[:1], evidence.others(*FORMS), cell)


def _keeps_colour(evidence: Evidence) -> Iterator[Case]:
    for cell in evidence.cells(lambda noise: noise.rmse):
        [ours] = evidence.score(FORMS[0], cell, "ncd")
        theirs = min(evidence.score(median, cell, "ncd")[0] for median in MEDIANS)
        yield Case(ours < theirs, ours / theirs if theirs else 1.0)


def _noise_is_as_stated(evidence: Evidence) -> Iterator[Case]:
    stated = max(noise.rmse for noise in evidence.scope.noises)
    for cell in evidence.cells(lambda noise: not noise.rmse):
        [rmse] = evidence.score(NOISY, cell, "rmse")
        yield Case(abs(rmse / stated - 1) <= 0.03, rmse)


_LISTED = (
    Claim(
        "beats_medians",
        "The random-walk filter does significantly better than the median filters",
        partial(_beats_medians, FORMS[0]),
        "PSNR gain over the best of them (dB)",
        f"the 95% interval of the gain is above {_CLEARLY_DB} dB",
        note=_OUR_FORM,
        aside=("With the formula as printed", partial(_beats_medians, FORMS[1])),
    ),
    Claim(
        "beats_all",
        "It does better than the standard colour filters",
        _beats_all,
        "PSNR gain over the best of them (dB)",
        note=f"{_OUR_FORM} BFMA is a reconstruction.",
    ),
    Claim(
        "keeps_colour",
        "It has a lower colour error than the median family",
        _keeps_colour,
        "its NCD over the best median filter's",
        "the ratio is below 1",
        note=_OUR_FORM,
    ),
    Claim(
        "noise_level",
        "The tables' noisy image has 4% impulses",
        _noise_is_as_stated,
        "RMSE of the image with salt and pepper in 4% of its channels",
        "it is within 3% of the tables' RMSE",
        note="The paper does not define its noise.",
        ours="With our reading of its noise",
    ),
    Claim("fast", "It is fast", None, "the paper gives no time and nothing to compare with"),
)


def _printed(scope: Scope) -> Scores:
    first, second = (published_table(TABLE.format(number)) for number in (1, 2))
    printed = {key: each.value for key, each in first.items()}
    # Table 2 has NMSE only; Table 1's proposed filter gives the offset to PSNR.
    offset = printed[FORMS[0], "psnr"] + 10 * math.log10(printed[FORMS[0], "nmse"])
    for (setting, _), each in second.items():
        printed.setdefault((setting, "psnr"), offset - 10 * math.log10(each.value))
    return {
        (metric, setting, *cell): [value]
        for (setting, metric), value in printed.items()
        for cell in scope.cells
    }


def _measure(results: Results, scope: Scope) -> Scores:
    return noisy_scores(results, scope) | {
        ("ncd", setting, image, noise): [
            ncd(results.clean(image), results.restored(setting, image, noise))
        ]
        for image, noise in scope.cells
        for setting in (FORMS[0], *MEDIANS)
        if noise.rmse and setting in scope.settings
    }


CLAIMS = Claims(_LISTED, _printed, _measure)
