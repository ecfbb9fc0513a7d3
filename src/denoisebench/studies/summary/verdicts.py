"""Checks every claim against the results, and against the paper's own tables."""

from typing import Any

from denoisebench.core.resources import load
from denoisebench.experiment.plan import Scope
from denoisebench.experiment.results import Results
from denoisebench.studies.judging import Case, Claim, Claims, Evidence, verdict
from denoisebench.studies.study import Hearing


def verdicts(results: Results, *_: Scope, hearings: tuple[Hearing, ...]) -> list[dict[str, Any]]:
    scores = {
        (metric, *key): results.seed_scores(*key, metric)
        for key in results.records
        for metric in ("psnr", "mae")
    }
    data = {name: results.rows(name) for name in results.uses}
    rows = []
    for hearing in hearings:
        claims: Claims = load(hearing.claims)
        scope = results.working(hearing.scopes[0])
        ours = Evidence(scope, scores | claims.measure(results, scope), results.records, data)
        theirs = Evidence(scope, claims.printed(scope)) if results.plan.comparable else None
        flags = sorted({results.image_status(image) for image in scope.images} - {""})
        remark = f"Images: {'; '.join(flags)}." if flags else ""
        rows += [_row(hearing.study, claim, ours, theirs, remark) for claim in claims.listed]
    return rows


def _row(
    study: str, claim: Claim, ours: Evidence, theirs: Evidence | None, remark: str
) -> dict[str, Any]:
    cases = claim.cases(ours)
    effects = [case.effect for case in cases]
    unmeasured = "The config leaves out what it needs." if claim.check and not cases else ""
    return {
        "study": study,
        "key": claim.key,
        "claim": claim.text,
        "verdict": verdict(cases),
        "cases_passed": sum(case.passed for case in cases),
        "cases": len(cases),
        "effect": claim.effect if claim.check else "",
        "published_effect": (claim.stated or _mean(claim.cases(theirs))) if theirs else "",
        "measured_effect": _mean(cases),
        "measured_min": f"{min(effects):.2f}" if cases else "",
        "measured_max": f"{max(effects):.2f}" if cases else "",
        "criterion": claim.criterion if claim.check else "",
        "note": " ".join(filter(None, [claim.note, unmeasured, remark]))
        if claim.check
        else f"{claim.effect[0].upper()}{claim.effect[1:]}.",
    }


def _mean(cases: list[Case]) -> str:
    return f"{sum(case.effect for case in cases) / len(cases):.2f}" if cases else ""
