"""The baselines' results on the papers' images, which come with the package."""

import json
from functools import cache
from pathlib import Path
from typing import Any

FILE = Path(__file__).with_name("shipped.json")
TIMING = "cross_paper_timing"


@cache
def shipped() -> dict[str, Any]:
    """Return the `records` and `timing` rows, and as `inputs` a hash for each setting."""
    try:
        return json.loads(FILE.read_bytes())
    except (OSError, ValueError):
        return {}
