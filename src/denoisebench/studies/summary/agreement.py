"""Every printed number beside ours."""

from typing import Any

from denoisebench.jobs.results import Results
from denoisebench.plans.plan import Plan
from denoisebench.render.making import read_table
from denoisebench.render.table import Entry


def beside_ours(results: Results) -> list[dict[str, Any]]:
    """Return a row per printed number. Of repeats, the first setting and last noise count."""
    rows: dict[tuple[str, ...], dict[str, Any]] = {}
    for output in map(results.plan.outputs.__getitem__, results.uses):
        for entry in (entry for row in read_table(output).rows for entry in row.entries):
            if not entry.published:
                continue
            key, (image, noise, setting, metric) = (output.name, *entry.published.place), entry.cell
            if key not in rows or rows[key]["setting"] == setting:
                rows[key] = {
                    "study": output.study,
                    "image": image,
                    "noise": noise,
                    "setting": setting,
                    "metric": metric,
                    "reading": output.reading,
                    "published": f"{entry.published.value:g}",
                    "ours": f"{entry.value:.4f}",
                    "table": output.stem,
                    "note": _note(results.plan.readings[output.reading], entry),
                }
    return sorted(rows.values(), key=lambda row: row["reading"] != "literal")


def _note(plan: Plan, entry: Entry) -> str:
    (image, _, setting, _), printed = entry.cell, entry.published
    notes = {
        "tuned against the clean image": entry.tuned,
        "reconstruction": setting in plan.settings
        and plan.settings[setting].basis == "reconstruction",
        "other version of the image": image in plan.images.other_versions,
        f"misprinted as {printed and printed.printed}": printed and printed.doubtful,
        "impossible": printed and printed.impossible,
    }
    return "; ".join(note for note, applies in notes.items() if applies)
