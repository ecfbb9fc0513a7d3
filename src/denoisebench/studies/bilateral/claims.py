"""The claims of Malik and Smolka. One that both papers make is tested once, with the second."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from itertools import product

from denoisebench.experiment.uncertainty import gains
from denoisebench.plans.plan import Scope
from denoisebench.studies.bilateral import sensitivity
from denoisebench.studies.bilateral.printed import (
    BF5,
    BF9,
    BF_PEERS,
    FVMF,
    IMPROVED_H,
    MBF5,
    MBF9,
    MBF_PEERS,
    MODIFIED_H,
    printed_cells,
)
from denoisebench.studies.bilateral.sensitivity import (
    GOOD_DB,
    as_printed,
    gaussian,
    is_strong,
    mixed,
)
from denoisebench.studies.claims import Case, Claim, Claims, Evidence, Scores, above

NLM, MBF = "nonlocal_means", (MBF5, MBF9)
PAIRS = ((MBF5, BF5), (MBF9, BF9))
# Our reading of the papers' "similar", and of "fails": twice the squared error.
_SIMILAR_DB, _FAILING_DB = 1, 3


def _mbf_beats_bf(evidence: Evidence, metric: str = "psnr") -> Iterator[Case]:
    for cell, (mbf, bf) in product(evidence.cells(is_strong), PAIRS):
        yield evidence.beats([mbf], [bf], cell, metric=metric)


def _mbf_beats_all(evidence: Evidence) -> Iterator[Case]:
    for cell in evidence.cells(is_strong):
        yield evidence.beats(MBF, evidence.others(*MBF), cell)


def _mbf_beats_tuned_fvmf(evidence: Evidence) -> Iterator[Case]:
    for cell in evidence.cells(is_strong):
        yield evidence.beats(MBF, [as_printed(evidence, FVMF, cell)], cell)


def _similar(evidence: Evidence) -> Iterator[Case]:
    for cell, (mbf, bf) in product(evidence.cells(gaussian), PAIRS):
        gain = evidence.beats([mbf], [bf], cell)
        yield gain._replace(passed=abs(gain.effect) <= _SIMILAR_DB)


def _nlm_best(evidence: Evidence) -> Iterator[Case]:
    for cell in evidence.cells(gaussian):
        yield evidence.beats([NLM], evidence.others(NLM), cell)


def _nlm_fails(evidence: Evidence) -> Iterator[Case]:
    for cell in evidence.cells(mixed):
        if others := evidence.others(NLM):
            yield evidence.beats(others, [NLM], cell, _FAILING_DB)


def _peers_help_mbf_more(evidence: Evidence) -> Iterator[Case]:
    for cell in evidence.cells(mixed):
        mbf, bf = (
            gains(
                evidence.score(after, cell),
                evidence.score(as_printed(evidence, before, cell), cell),
            )
            for after, before in ((MBF_PEERS, MBF5), (BF_PEERS, BF5))
        )
        yield above(0, gains(mbf, bf))


_PLAIN_MBF = "Under both readings on MBF as printed, without its centre."
_SMALL_LOSS = f"the loss is at most {GOOD_DB} dB"


def _insensitive(key: str, text: str, parameter: str, across: str) -> Claim:
    settings = MBF if parameter == "h" else (BF5, BF9)
    check = partial(sensitivity.one_value_serves, settings, parameter, across)
    return Claim(key, text, check, f"PSNR lost with one {parameter} for all (dB)", _SMALL_LOSS)


def _h_serves(key: str, text: str, settings: tuple[str, ...], low: int, high: int) -> Claim:
    check = partial(sensitivity.h_serves, settings, low, high)
    return Claim(
        key, text, check, "PSNR lost against the best h (dB)", _SMALL_LOSS, note=_PLAIN_MBF
    )


_OF_BOTH = (
    Claim(
        "mbf_beats_bf",
        "MBF does better than BF under medium and heavy mixed noise",
        _mbf_beats_bf,
        "PSNR gain at equal windows (dB)",
    ),
    Claim(
        "mbf_beats_all",
        "MBF does better than the table's other filters under medium and heavy mixed noise",
        _mbf_beats_all,
        "PSNR gain over the best of them (dB)",
        aside=("Against a tuned FVMF alone", _mbf_beats_tuned_fvmf),
    ),
    Claim(
        "similar_under_gaussian",
        "MBF and BF do about equally well under Gaussian noise",
        _similar,
        "PSNR gain of MBF (dB)",
        f"they differ by at most {_SIMILAR_DB} dB",
    ),
    Claim(
        "nlm_best",
        "NLM is best under Gaussian noise",
        _nlm_best,
        "PSNR gain over the best other filter (dB)",
        note="Our search can miss NLM's best parameters. It does on GOLDHILL under G(10) in the "
        "literal reading, so a loss there is our fault, not the paper's.",
    ),
    Claim(
        "nlm_fails",
        "NLM fails when there are impulses",
        _nlm_fails,
        "PSNR by which it trails the table's best filter (dB)",
        f"it trails by more than {_FAILING_DB} dB, which is twice the squared error",
    ),
    _insensitive(
        "h_steady_across_images",
        "Under mixed noise the best h hardly depends on the image",
        "h",
        "images",
    ),
    _insensitive(
        "h_steady_across_levels",
        "The best h is not very sensitive to the level of mixed noise",
        "h",
        "levels",
    ),
    Claim(
        "h_rises",
        "The best h changes with the level of Gaussian noise",
        sensitivity.h_rises,
        "best h at the highest level over that at the lowest",
        "it rises at every step, as the first paper adds",
    ),
    _insensitive(
        "sigma_s_steady",
        "The best sigma_s is fairly insensitive to the level of mixed noise",
        "sigma_s",
        "levels",
    ),
    Claim(
        "sigma_s_varies",
        "Under Gaussian noise sigma_s has to be tuned to the level",
        partial(sensitivity.needs_tuning, (BF5, BF9), "sigma_s"),
        "most PSNR lost with one sigma_s for all levels (dB)",
        f"the loss is above {GOOD_DB} dB",
    ),
    Claim(
        "peer_group_step",
        "The impulses that are left are easier to remove after MBF than after BF",
        _peers_help_mbf_more,
        "gain of the peer-group step after MBF minus that after BF (dB)",
        note="The two steps are tuned together; the papers do not say how they chose the values.",
    ),
    Claim("looks_better", "MBF's results look more pleasing", None, "a matter of taste"),
)

_IMPROVED = (
    _h_serves(
        "h_range", "Under mixed noise an h of 150 to 250 gives the best PSNR", MBF, *IMPROVED_H
    ),
    _h_serves("h_default", "h = 200 is a good default under mixed noise", MBF, 200, 200),
    Claim(
        "mbf_keeps_detail",
        "MBF keeps detail better than BF under medium and heavy mixed noise",
        partial(_mbf_beats_bf, metric="mae"),
        "fall in MAE, the paper's measure of detail (grey levels)",
    ),
    Claim(
        "real_photograph",
        "MBF beats BF on a really noisy photograph",
        None,
        "its photograph has no clean version; docs/benchmarks.md has a test on real pairs",
    ),
)

_MODIFIED = (
    *(replace(claim, also_in="improved_bilateral") for claim in _OF_BOTH),
    _h_serves(
        "h_range",
        "Under mixed noise an h of about 200 to 250 gives the best PSNR at 5x5",
        (MBF5,),
        *MODIFIED_H,
    ),
    Claim(
        "sigma_i_matters_more",
        "BF's PSNR depends more on sigma_i than on sigma_s",
        partial(sensitivity.sigma_i_matters_more, BF5),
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
