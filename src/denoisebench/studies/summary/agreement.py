"""Every printed number beside ours."""

from typing import Any

from denoisebench.jobs.results import Results
from denoisebench.render.making import results_of, table_of
from denoisebench.render.table import Entry


def beside_ours(results: Results) -> list[dict[str, Any]]:
    """Where a table repeats a printed number, its first setting and its last noise count."""
    rows: dict[tuple[str, int], dict[str, Any]] = {}
    for output in map(results.plan.outputs.__getitem__, results.uses):
        own, table = results_of(results.plan, output), table_of(results.plan, output)
        for entry in (entry for row in table.rows for entry in row.entries):
            if not entry.published:
                continue
            key, (image, noise, setting, metric) = (output.name, id(entry.published)), entry.cell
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
                    "note": _note(own, entry),
                }
    return sorted(rows.values(), key=lambda row: row["reading"] != "literal")


def _note(results: Results, entry: Entry) -> str:
    image, noise, setting, _ = entry.cell
    plan, printed = results.plan, entry.published
    notes = {
        "tuned against the clean image": any(
            record["axes"]
            for (name, _, level), record in results.records.items()
            if (name, level.name) == (setting, noise)
        ),
        "reconstruction": setting in plan.settings
        and plan.settings[setting].basis == "reconstruction",
        "other version of the image": image in plan.images.other_versions,
        f"misprinted as {printed and printed.printed}": printed and printed.doubtful,
        "impossible": printed and printed.impossible,
    }
    return "; ".join(note for note, applies in notes.items() if applies)
