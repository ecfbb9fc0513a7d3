"""The glossary that the pages and the manual share.

`templates/glossary.md` has a heading and a table of plain text for each topic.
"""

from functools import cache
from pathlib import Path

_FILE = Path(__file__).with_name("templates") / "glossary.md"


def glossary_markdown() -> str:
    return _FILE.read_text(encoding="utf-8")


@cache
def glossary() -> dict[str, dict[str, str]]:
    """Return the meaning of each term, by topic."""
    topics = {}
    for section in glossary_markdown().split("## ")[1:]:
        topic, _header, _rule, *rows = filter(None, section.splitlines())
        topics[topic] = dict(row.strip("| ").split(" | ") for row in rows)
    return topics
