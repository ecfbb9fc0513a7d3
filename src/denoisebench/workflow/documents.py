"""Fills the marked blocks of the README and the docs from the reference results and the code."""

import re
from collections.abc import Callable
from pathlib import Path

from denoisebench.core.atomic import write_text
from denoisebench.filters.checks import checked_against
from denoisebench.filters.registry import built_in_filters
from denoisebench.plans.plan import Plan
from denoisebench.render.glossary import glossary_markdown
from denoisebench.render.table_formats import escape_markdown, markdown_rows
from denoisebench.studies.catalogue import STUDIES
from denoisebench.studies.summary import findings

_BLOCK = re.compile(r"(<!-- generated: (\S+) -->\n).*?(<!-- end -->)", re.DOTALL)
# Listed by hand, so that the page is the same whichever images are at hand.
_ON_THE_PAPERS_IMAGES = ("published", "agreement")


def write_documents(plan: Plan) -> None:
    from denoisebench.studies.benchmark.showcase import write_showcase

    write_showcase("docs/showcase.png")
    for path, text in generated_pages(Path(), plan).items():
        write_text(path, text)


def generated_pages(root: Path, plan: Plan) -> dict[Path, str]:
    """A block is named after a function here, or after a table under `results/reference`."""
    reference = root / "results" / "reference"
    blocks: dict[str, Callable[[], str]] = {
        "outputs": lambda: _outputs(plan),
        "filters": _filters,
        "glossary": glossary_markdown,
        "result": lambda: findings.result(reference),
        "findings": lambda: findings.details(reference),
        "tally": lambda: findings.tally(reference),
        "agreement": lambda: findings.agreement(reference),
        "verdicts": lambda: findings.verdicts(reference),
        "gaps": lambda: findings.gaps(reference),
        "scatter": lambda: findings.scatter(reference),
        "blind": lambda: findings.blind_leads(reference),
    }

    def fill(match: re.Match[str]) -> str:
        name = match[2]
        text = blocks[name]() if name in blocks else (reference / name).read_text(encoding="utf-8")
        return f"{match[1]}{text.strip()}\n{match[3]}"

    pages = [root / "README.md", *sorted((root / "docs").glob("*.md"))]
    return {page: _BLOCK.sub(fill, page.read_text(encoding="utf-8")) for page in pages}


def _outputs(plan: Plan) -> str:
    titles = {study.name: study.citation for study in STUDIES} | {"summary": "Summaries"}
    sections = []
    for study, title in titles.items():
        rows = [["Output", "Rule", "Shows"]]
        for output in plan.outputs.values():
            listed = output.kind != "views" and output.default and output.reading == plan.reading
            if output.study == study and listed and output.name not in _ON_THE_PAPERS_IMAGES:
                rows.append([output.title, f"`{output.name}`", escape_markdown(output.caption)])
        sections.append(f"## {title}\n\n{markdown_rows(rows, text_columns=3)}")
    return "\n".join(sections)


def _filters() -> str:
    rows = [["Filter", "Basis", "Source", "Checked against"]]
    for name, each in sorted(built_in_filters().items()):
        texts = map(escape_markdown, (each.source, checked_against(name)))
        rows.append([f"**{each.label}**<br>`{name}`", each.basis, *texts])
    return markdown_rows(rows, text_columns=4)
