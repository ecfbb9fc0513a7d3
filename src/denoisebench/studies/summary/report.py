"""The report: verdicts, tables, figures, the ranking and a viewer on one page."""

import json
from collections import Counter, defaultdict
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import yaml

from denoisebench.jobs.results import Results
from denoisebench.plans.plan import SHOWN, Scope
from denoisebench.render.page import Item, fill_page, item_of
from denoisebench.render.table import Entry
from denoisebench.studies.benchmark.ranking import ranked
from denoisebench.studies.benchmark.timing import milliseconds
from denoisebench.studies.claims import VERDICTS
from denoisebench.studies.summary.opening import in_short, sentences
from denoisebench.studies.summary.provenance import provenance

_RANKING = "cross_paper_ranking"
_FIRST_VIEWED = "modified_bilateral_9x9"


def report(
    results: Results, *scopes: Scope, config: dict[str, Any], papers: list[tuple[str, ...]]
) -> Iterator[str]:
    plan = results.plan
    used = [plan.outputs[name] for name in results.uses]
    # By study and by output, with an item for each reading.
    items: dict[str, dict[str, list[Item]]] = defaultdict(lambda: defaultdict(list))
    for output in sorted(used, key=lambda output: output.reading != plan.reading):
        if output.kind in SHOWN:
            items[output.study][output.stem].append(item_of(output))
    _add_times(results, items["cross_paper"][_RANKING][0])
    claims, both = results.rows("claims"), len(plan.readings) > 1
    printed = results.rows("published") if both and "published" in results.uses else []
    ends = {reading: "" if reading == plan.reading else f"_{reading}" for reading in plan.readings}
    views = [json.loads(Path(each.files[0]).read_bytes()) for each in used if each.kind == "views"]
    return fill_page(
        plan.layout.name,
        __package__ or "",
        "report.html",
        plan=plan,
        papers=papers,
        claims=claims,
        in_short=in_short(printed, claims),
        sentences=sentences(printed, claims) if printed else [],
        choices=[choice for choice in config["choices"].values() if choice],
        ends=ends,
        tallies={
            reading: Counter(claim[f"verdict{end}"] for claim in claims)
            for reading, end in ends.items()
        },
        verdicts=VERDICTS,
        items=items,
        viewer={"images": views, "first": _FIRST_VIEWED},
        failures=results.failures,
        notes=results.notes(*scopes),
        origin=provenance(results),
        config=yaml.safe_dump(config, sort_keys=False, default_flow_style=None, allow_unicode=True),
    )


def _add_times(results: Results, ranking: Item) -> None:
    """Add the run times, which the ranking's own files leave out to be reproducible."""
    assert ranking.table
    times, [scope] = milliseconds(results), results.plan.outputs[_RANKING].scopes
    ranking.table.columns.append("ms per call")
    order = ranked(results, results.working(scope))
    for row, setting in zip(ranking.table.rows, order, strict=True):
        row.entries.append(Entry(times.get(setting, float("nan")), 1))
