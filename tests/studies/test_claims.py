"""Every check must pass in a made-up world where the papers are right, and fail in its opposite."""

from dataclasses import replace
from itertools import product

import pytest

from denoisebench.experiment.conditions import Noise
from denoisebench.plans.plan import Scope
from denoisebench.studies.claims import Case, Claim, Evidence, verdict
from denoisebench.workflow.planning import load_config, make_plan

PLAN = make_plan(load_config({"images": "bundled"}))
TESTS = PLAN.outputs["claims"].options["tests"]
SCOPES = {test.study: test.scopes[0] for test in TESTS}
CLAIMS = {test.study: test.claims for test in TESTS}
LISTED = [(study, claim) for study in CLAIMS for claim in CLAIMS[study].listed]
CHECKS = [(study, claim) for study, claim in LISTED if claim.check] + [
    (study, replace(claim, check=claim.aside[1])) for study, claim in LISTED if claim.aside
]
LEADS = {
    "modified_bilateral_5x5": 5,
    "modified_bilateral_9x9": 5,
    "modified_bilateral_peer_group": 8,
    "random_walk": 5,
    "random_walk_printed": 5,
    "two_stage_3x3": 5,
    "two_stage_trilateral": 5,
    "adaptive_bilateral": 5,
    "adaptive_bilateral_descent": 5,
    "nonlocal_means": -5,
    "none": -5,
}


def _psnr(setting, noise, right):
    lead = LEADS.get(setting, 0)
    if noise.impulses == "none" and setting == "nonlocal_means":
        lead = 9
    elif noise.impulses == "none" and setting.startswith("modified") and right:
        lead = 0
    return 30 + (lead if right else -lead)


def _record(setting, number, noise, right):
    gaussian = noise.impulses == "none"
    if setting.startswith("modified"):
        if gaussian:
            peak = noise.sigma if right else 40 - noise.sigma
        else:
            peak = 200 if right else 10 * (1 + (number + int(noise.sigma) // 10) % 3)
        values = (10, 20, 30, 100, 200, 400)
        return {"axes": ["h"], "points": [[h, "grid", 30 - _off(h, peak), 0] for h in values]}
    peak = noise.sigma if gaussian == right else 20
    points = [
        [i, s, "grid", 30 - i * (9 if right else 0.1) - _off(s, peak), 0]
        for i, s in product((0, 1), (10, 20, 30, 100))
    ]
    return {"axes": ["sigma_i", "sigma_s"], "points": points}


def _off(value, peak):
    """A plateau at 100 serves cells with different peaks better than any one's own peak does."""
    return 0 if value == peak else 0.5 if value == 100 else 1


def world(scope, right):
    scores, records = {}, {}
    for setting, (image, noise) in product([*PLAN.settings, "none"], scope.cells):
        psnr, key = _psnr(setting, noise, right), (setting, image, noise)
        scores["psnr", *key] = [psnr - 0.01, psnr, psnr + 0.01]
        scores["mae", *key], scores["ncd", *key] = [50 - psnr] * 3, [50 - psnr]
        scores["rmse", *key] = [32 if right else 28]
        records[key] = _record(setting, scope.images.index(image), noise, right)
    common = {"image": "a", "p": 0.5, "clean_mean": 20, "clean_deviation": 10}
    common |= {"corrupted_mean": 90 if right else 22, "estimated_p": 0.5 if right else 0.3}
    detection = [
        common | {"statistic": "ROAD", "detected_equal": 0.8},
        common | {"statistic": "ROLD", "detected_equal": 0.9 if right else 0.7},
    ]
    tuners = [
        {"setting": "a", "tuner": tuner, "seed": seed, "psnr": 30 + ((tuner == "IABC") == right)}
        for tuner, seed in product(("IABC", "ABC"), range(3))
    ]
    data = {"two_stage_trilateral_detection": detection, "adaptive_bilateral_tuners": tuners}
    return Evidence(scope, scores, records, data)


@pytest.mark.parametrize(("study", "claim"), CHECKS, ids=[f"{s}-{c.key}" for s, c in CHECKS])
def test_each_check_can_hold_fail_and_lack_evidence(study, claim):
    assert verdict(claim.cases(world(SCOPES[study], right=True))) == "holds"
    assert verdict(claim.cases(world(SCOPES[study], right=False))) == "fails"
    assert verdict(claim.cases(Evidence(SCOPES[study], {}))) == "cannot be tested"


@pytest.mark.parametrize(
    ("passed", "expected"), [(20, "holds"), (18, "holds"), (17, "holds in part"), (4, "fails")]
)
def test_verdicts_follow_the_share_of_cases(passed, expected):
    assert verdict([Case(number < passed, 0) for number in range(20)]) == expected


@pytest.mark.parametrize(
    ("effects", "outcome"),
    [([0.2, -0.1, 0, 0], "tie"), ([0.9, 0, 0, 0], "holds in part"), ([-0.2] * 4, "fails")],
)
def test_a_mean_lead_within_the_error_of_tuning_is_a_tie(effects, outcome):
    claim = Claim("key", "text", None, "gain", tie_within=0.05)
    assert claim.outcome([Case(effect > 0.05, effect) for effect in effects]) == outcome


def test_no_claim_is_counted_twice():
    texts = [claim.text for _, claim in LISTED]
    assert len(texts) == len(set(texts))


def test_a_lead_must_be_paired_and_clear_of_the_seeds_scatter():
    cell = ("a", Noise())
    seeds = {"base": [30, 32, 28], "steady": [30.1, 32.1, 28.11], "lucky": [31, 31.5, 28.1]}
    evidence = Evidence(Scope(), {("psnr", name, *cell): values for name, values in seeds.items()})
    assert evidence.beats(["steady"], ["base"], cell).passed
    assert not evidence.beats(["lucky"], ["base"], cell).passed


def test_the_same_check_gives_the_papers_own_effect():
    scope = SCOPES["modified_bilateral"]
    scope = Scope(
        ("lena",), [n for n in scope.noises if n.impulses == "salt_pepper"], scope.settings
    )
    printed = Evidence(scope, CLAIMS["modified_bilateral"].printed(scope))
    claim = next(
        claim for claim in CLAIMS["modified_bilateral"].listed if claim.key == "mbf_beats_bf"
    )
    expected = [26.41 - 24.81, 26.89 - 26.22, 24.55 - 22.66, 25.98 - 24.34]
    assert [case.effect for case in claim.cases(printed)] == pytest.approx(expected)
