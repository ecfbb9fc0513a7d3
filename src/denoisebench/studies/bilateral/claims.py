"""The claims of Malik and Smolka. Both papers make most of them, each on its own noise."""

from collections.abc import Callable, Iterator
from functools import partial
from itertools import pairwise, product
from statistics import fmean

import numpy as np

from denoisebench.experiment.conditions import Noise
from denoisebench.experiment.plan import Cell, Scope
from denoisebench.experiment.uncertainty import gains, interval
from denoisebench.studies.bilateral.outputs import BF5, BF9, BF_PEERS, MBF5, MBF9, MBF_PEERS
from denoisebench.studies.bilateral.printed import printed_cells
from denoisebench.studies.judging import Case, Claim, Claims, Evidence, NotMeasuredError, Scores

NLM = "nonlocal_means"
PAIRS = ((MBF5, BF5), (MBF9, BF9))
# The papers say "similar", "insensitive" and "good"; these numbers are our reading of the words.
_SIMILAR_DB, _STEADY_RATIO, _GOOD_DB = 1.0, 1.25, 0.2


def _gaussian(noise: Noise) -> bool:
    return noise.impulses == "none"


def _mixed(noise: Noise) -> bool:
    return noise.impulses != "none"


def _strong(noise: Noise) -> bool:
    return noise.p >= 0.2


def _mbf_beats_bf(evidence: Evidence, metric: str = "psnr") -> Iterator[Case]:
    for cell, (mbf, bf) in product(evidence.cells(_strong), PAIRS):
        yield evidence.beats([mbf], [bf], cell, metric=metric)


def _mbf_beats_all(evidence: Evidence) -> Iterator[Case]:
    for cell in evidence.cells(_strong):
        yield evidence.beats([MBF5, MBF9], evidence.others(MBF5, MBF9), cell)


def _similar(evidence: Evidence) -> Iterator[Case]:
    for cell, (mbf, bf) in product(evidence.cells(_gaussian), PAIRS):
        gain = evidence.beats([mbf], [bf], cell).effect
        yield Case(abs(gain) <= _SIMILAR_DB, gain)


def _nlm_best(evidence: Evidence) -> Iterator[Case]:
    for cell in evidence.cells(_gaussian):
        yield evidence.beats([NLM], evidence.others(NLM), cell)


def _nlm_fails(evidence: Evidence) -> Iterator[Case]:
    for cell in evidence.cells(_mixed):
        leads = [evidence.beats([other], [NLM], cell) for other in evidence.others(NLM)]
        if leads:
            yield Case(all(lead.passed for lead in leads), -min(lead.effect for lead in leads))


def _optimum(evidence: Evidence, setting: str, cell: Cell, parameter: str) -> float:
    record = evidence.record(setting, cell)
    if parameter not in record["axes"]:
        raise NotMeasuredError
    return float(record["params"][parameter])


def _h_between(
    low: float, high: float, settings: tuple[str, ...], evidence: Evidence
) -> Iterator[Case]:
    for cell, setting in product(evidence.cells(_mixed), settings):
        h = _optimum(evidence, setting, cell, "h")
        yield Case(low <= h <= high, h)


def _optima(
    evidence: Evidence, parameter: str, wanted: Callable[[Noise], bool], across_images: bool
) -> Iterator[list[float]]:
    """The best values along the images at one noise level, or along the levels on one image."""
    groups: dict[object, list[Cell]] = {}
    for image, noise in evidence.cells(wanted):
        groups.setdefault(noise if across_images else (image, noise.impulses), []).append(
            (image, noise)
        )
    for cells, setting in product(
        groups.values(), (MBF5, MBF9) if parameter == "h" else (BF5, BF9)
    ):
        if len(cells) > 1:
            yield [_optimum(evidence, setting, cell, parameter) for cell in cells]


def _steady(parameter: str, across_images: bool, evidence: Evidence) -> Iterator[Case]:
    for values in _optima(evidence, parameter, _mixed, across_images):
        yield Case(max(values) <= _STEADY_RATIO * min(values), max(values) / min(values))


def _sigma_s_varies(evidence: Evidence) -> Iterator[Case]:
    for values in _optima(evidence, "sigma_s", _gaussian, across_images=False):
        yield Case(max(values) > _STEADY_RATIO * min(values), max(values) / min(values))


def _h_rises(evidence: Evidence) -> Iterator[Case]:
    for values in _optima(evidence, "h", _gaussian, across_images=False):
        yield Case(all(a < b for a, b in pairwise(values)), values[-1] / values[0])


def _h_200_is_good(evidence: Evidence) -> Iterator[Case]:
    for cell, setting in product(evidence.cells(_mixed), (MBF5, MBF9)):
        record = evidence.record(setting, cell)
        curve = sorted((point[0], point[-2]) for point in record["points"] if point[-3] != "sample")
        if record["axes"] != ["h"] or not curve[0][0] <= 200 <= curve[-1][0]:
            raise NotMeasuredError
        loss = float(gains(record["psnr"], np.interp(200, *np.transpose(curve))))
        yield Case(loss <= _GOOD_DB, loss)


def _sigma_i_matters_more(evidence: Evidence) -> Iterator[Case]:
    for cell in evidence.cells():
        record = evidence.record(BF5, cell)
        if record["axes"] != ["sigma_i", "sigma_s"]:
            raise NotMeasuredError
        grid = [point for point in record["points"] if point[2] == "grid"] or record["points"]
        best = max(grid, key=lambda point: point[-2])
        lowest = [min(point[-2] for point in grid if point[held] == best[held]) for held in (1, 0)]
        over_sigma_i, over_sigma_s = gains(best[-2], lowest)
        yield Case(over_sigma_i > over_sigma_s, float(over_sigma_i - over_sigma_s))


def _peers_help_mbf_more(evidence: Evidence) -> Iterator[Case]:
    for cell in evidence.cells(_mixed):
        mbf, bf = (
            gains(evidence.score(after, cell), evidence.score(before, cell))
            for after, before in ((MBF_PEERS, MBF5), (BF_PEERS, BF5))
        )
        yield Case(interval(gains(mbf, bf)).low > 0, fmean(gains(mbf, bf)))


_RATIO = "largest best {0} over smallest"
_STEADY = f"the ratio is at most {_STEADY_RATIO}"
_SHARED = (
    Claim(
        "mbf_beats_bf",
        "MBF beats BF under medium and heavy mixed noise",
        _mbf_beats_bf,
        "PSNR gain at equal windows (dB)",
    ),
    Claim(
        "mbf_beats_all",
        "MBF beats all the other filters of the table under medium and heavy mixed noise",
        _mbf_beats_all,
        "PSNR gain over the best other filter (dB)",
    ),
    Claim(
        "similar_under_gaussian",
        "MBF and BF do about equally well under Gaussian noise",
        _similar,
        "PSNR gain of MBF (dB)",
        f"they differ by at most {_SIMILAR_DB:g} dB",
    ),
    Claim(
        "nlm_best",
        "NLM is best under Gaussian noise",
        _nlm_best,
        "PSNR gain over the best other filter (dB)",
    ),
    Claim(
        "nlm_fails",
        "NLM breaks down under impulses: it is the table's worst filter",
        _nlm_fails,
        "PSNR gain over the worst other filter (dB)",
        "every other filter of the table beats it",
    ),
    Claim(
        "h_steady_across_images",
        "Under mixed noise the best h hardly depends on the image",
        partial(_steady, "h", True),
        _RATIO.format("h"),
        _STEADY,
    ),
    Claim(
        "h_steady_across_levels",
        "The best h is insensitive to the level of mixed noise",
        partial(_steady, "h", False),
        _RATIO.format("h"),
        _STEADY,
    ),
    Claim(
        "h_rises",
        "The best h rises with the level of Gaussian noise",
        _h_rises,
        "best h at the highest level over that at the lowest",
        "it rises at every step",
    ),
    Claim(
        "sigma_s_steady",
        "The best sigma_s is insensitive to the level of mixed noise",
        partial(_steady, "sigma_s", False),
        _RATIO.format("sigma_s"),
        _STEADY,
    ),
    Claim(
        "sigma_s_varies",
        "Under Gaussian noise sigma_s has to be tuned to the level",
        _sigma_s_varies,
        _RATIO.format("sigma_s"),
        f"the ratio is above {_STEADY_RATIO}",
    ),
    Claim(
        "peer_group_step",
        "The peer-group step helps MBF more than BF",
        _peers_help_mbf_more,
        "its gain after MBF minus its gain after BF (dB)",
        note="The two steps are tuned together; the paper does not say how it chose their values.",
    ),
    Claim("looks_better", "MBF's results look more pleasing", None, "a matter of taste"),
)

_IMPROVED = (
    *_SHARED,
    Claim(
        "h_range",
        "Under mixed noise the best h lies in 150 to 250",
        partial(_h_between, 150, 250, (MBF5, MBF9)),
        "best h",
        "it lies in the range",
        stated="150 to 250",
    ),
    Claim(
        "h_default",
        "h = 200 is a good default under mixed noise",
        _h_200_is_good,
        "PSNR lost against the best h (dB)",
        f"the loss is at most {_GOOD_DB} dB",
    ),
    Claim(
        "mbf_keeps_detail",
        "MBF keeps detail better than BF under medium and heavy mixed noise",
        partial(_mbf_beats_bf, metric="mae"),
        "fall in MAE, the paper's measure of detail",
    ),
    Claim(
        "real_photograph",
        "MBF beats BF on a really noisy photograph",
        None,
        "such a photograph has no clean version to score against",
    ),
)

_MODIFIED = (
    *_SHARED,
    Claim(
        "h_range",
        "Under mixed noise the best h at 5x5 lies in about 200 to 250",
        partial(_h_between, 200, 250, (MBF5,)),
        "best h",
        "it lies in the range",
        stated="200 to 250",
    ),
    Claim(
        "sigma_i_matters_more",
        "BF's PSNR depends more on sigma_i than on sigma_s",
        _sigma_i_matters_more,
        "range of PSNR along the grid of sigma_i minus that along sigma_s (dB)",
        "the difference is positive",
    ),
)


def _printed(scope: Scope) -> Scores:
    noises = {noise.name: noise for noise in scope.noises}
    return {
        (metric, setting, image, noises[noise]): [value]
        for metric in ("psnr", "mae")
        for (image, noise, setting), value in printed_cells(metric).items()
        if noise in noises
    }


IMPROVED_BILATERAL, MODIFIED_BILATERAL = Claims(_IMPROVED, _printed), Claims(_MODIFIED, _printed)
