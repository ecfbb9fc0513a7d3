"""Checks every claim against the results, and against the paper's own tables."""

from dataclasses import replace
from statistics import fmean
from typing import Any

import numpy as np

from denoisebench.experiment.frame import CELL, held_out
from denoisebench.experiment.uncertainty import interval
from denoisebench.jobs.results import Results
from denoisebench.plans.plan import Scope
from denoisebench.studies.claims import UNTESTABLE, Case, Claim, ClaimTest, Evidence

_BY_READING = (
    "verdict",
    "cases_passed",
    "cases",
    "measured_effect",
    "measured_low",
    "measured_high",
    "measured_min",
    "measured_max",
    "aside_outcome",
    "aside_cases",
    "aside_effect",
)
"""The columns that are repeated for the closest reading."""


def verdicts(results: Results, *_: Scope, tests: tuple[ClaimTest, ...]) -> list[dict[str, Any]]:
    noises = {noise.name: noise for *_, noise in results.records}
    scores = {
        (metric, method, image, noises[noise]): seeds[metric].tolist()
        for (method, image, noise), seeds in held_out(results.frame).groupby(["method", *CELL])
        for metric in ("psnr", "mae")
    }
    data = {name: results.rows(name) for name in results.uses}
    rows = []
    for test in tests:
        claims, scope = test.claims, results.working(test.scopes[0])
        measured = claims.measure(results, scope) if claims.measure else {}
        ours = Evidence(scope, scores | measured, results.records, data)
        printed = claims.printed(scope) if claims.printed else {}
        theirs = Evidence(scope, printed) if results.plan.comparable else None
        flags = sorted({results.image_status(image) for image in scope.images} - {"", "crop"})
        flags += ["crop"] if results.plan.config.get("crop") and not flags else []
        remark = f"Images: {'; '.join(flags)}." if flags else ""
        rows += [_row(test.study, claim, ours, theirs, remark) for claim in claims.listed]
    return _beside_closest(rows, data.get("claims_closest", []), "closest" in results.plan.readings)


def _beside_closest(
    rows: list[dict[str, Any]], closest: list[dict[str, str]], was_run: bool
) -> list[dict[str, Any]]:
    """Add the closest reading's columns. A study that it leaves alone is the same under both."""
    twins = {(row["study"], row["key"]): row for row in closest}
    return [
        row | {f"{name}_closest": twin[name] if was_run else "" for name in _BY_READING}
        for row in rows
        for twin in [twins.get((row["study"], row["key"]), row)]
    ]


def _row(
    study: str, claim: Claim, ours: Evidence, theirs: Evidence | None, remark: str
) -> dict[str, Any]:
    cases, printed = claim.cases(ours), claim.cases(theirs) if theirs else []
    effects, (low, high) = [case.effect for case in cases], _interval(cases)
    unmeasured = "The config leaves out what it needs." if claim.check and not cases else ""
    terms, check = (claim.ours, claim.check) if claim.ours else claim.aside or ("", None)
    aside = replace(claim, check=check).cases(ours)
    return {
        "study": study,
        "key": claim.key,
        "claim": claim.text,
        "verdict": UNTESTABLE if claim.ours else claim.outcome(cases),
        "cases_passed": sum(case.passed for case in cases),
        "cases": len(cases),
        "effect": claim.effect if claim.check else "",
        "published_effect": (claim.stated or _mean(printed)) if theirs else "",
        "measured_effect": _mean(cases),
        "measured_min": f"{min(effects):z.2f}" if cases else "",
        "measured_max": f"{max(effects):z.2f}" if cases else "",
        "criterion": claim.criterion if claim.check else "",
        "note": " ".join(filter(None, [claim.note, unmeasured, remark]))
        if claim.check
        else f"{claim.effect[0].upper()}{claim.effect[1:]}.",
        "measured_low": low,
        "measured_high": high,
        "published_cases": _count(printed),
        "also_in": claim.also_in,
        "aside": terms if aside else "",
        "aside_outcome": claim.outcome(aside) if aside else "",
        "aside_cases": _count(aside),
        "aside_effect": _mean(aside),
    }


def _count(cases: list[Case]) -> str:
    return f"{sum(case.passed for case in cases)} of {len(cases)}" if cases else ""


def _mean(cases: list[Case]) -> str:
    return f"{fmean(case.effect for case in cases):z.2f}" if cases else ""


def _interval(cases: list[Case]) -> tuple[str, str]:
    """Return the interval of the mean effect over the noise seeds; blank for a single seed."""
    if not cases or min(len(case.seeds) for case in cases) < 2:
        return "", ""
    _, low, high = interval(np.mean([case.seeds for case in cases], axis=0))
    return f"{low:z.2f}", f"{high:z.2f}"
