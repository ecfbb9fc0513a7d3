"""Ties a user's filter to the files that it loaded, such as its modules and weights.

They are known only once it has run, but its hash is needed before. So each file is noted with the
state in which it was first seen, and the hash covers those that differ from that now.
"""

import json
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path

from denoisebench.core.atomic import write_text
from denoisebench.core.fingerprint import digest
from denoisebench.experiment.conditions import Setting
from denoisebench.plans.layout import Layout, slug
from denoisebench.plugins.watching import state_of


def note_loaded(folder: str, states: Mapping[str, str]) -> None:
    """One note for each file, since jobs write them side by side."""
    for file, state in states.items():
        note = Path(folder, f"{digest(_portable(file))}.json")
        if not note.exists():
            write_text(note, json.dumps({"file": _portable(file), "first seen": state}))


def with_loaded(setting: Setting, layout: Layout) -> Setting:
    if setting.basis != "user" or setting.outside:
        return setting
    changed = {}
    for note in Path(layout.loaded(slug(setting.name))).glob("*.json"):
        try:
            seen = json.loads(note.read_bytes())
            if (state := state_of(seen["file"])) != seen["first seen"]:
                changed[seen["file"]] = state
        except (ValueError, KeyError, TypeError):
            note.unlink()  # the rerun that this causes writes it anew
            changed[note.name] = "damaged"
    # A copy of the filter in another folder would load other neighbours.
    place = setting.file and _portable(setting.file)
    return replace(setting, code=digest(setting.code, place, changed))


def _portable(file: str) -> str:
    """Relative within the working folder, so that a copy of that looks at its own files."""
    path = Path(file)
    return str(path.relative_to(Path.cwd()) if path.is_relative_to(Path.cwd()) else path)
