"""The tables of a comparison, from its scores."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass

import pandas as pd

from denoisebench.comparison.parts import SetResults
from denoisebench.plugins.metrics import Metric
from denoisebench.render.table import BEST_TWO, Entry, Row, Table, mark_best_two

Means = Mapping[tuple[str, ...], float]
"""By metric, method, set and noise level."""


@dataclass
class Tables:
    sets: dict[str, SetResults]
    scores: pd.DataFrame
    labels: dict[str, str]
    """Of the methods, in the order of the rows."""

    def means(self, metrics: list[Metric]) -> Means:
        groups = self.scores.groupby(["method", "set", "noise"])
        return {(m.name, *key): x for m in metrics for key, x in groups[m.name].mean().items()}

    def main(self, metrics: list[Metric], earlier: Means | None = None) -> Table:
        """Return the means, with a row for each method. `earlier` adds the change since then."""
        means, rows = self.means(metrics), []
        columns = [(name, noise) for name in self.sets for noise in self._about(name, "levels")]
        quoted = {
            (q[0], name, q[2]): q[3] for name in self.sets for q in self._about(name, "quoted")
        }
        edges = self.scores[self.scores.on_edge != ""]
        on_edge = set(zip(edges.method, edges["set"], edges.noise, strict=True))
        for metric in metrics:
            ranked = []
            for method, label in self.labels.items():
                keys = [(metric.name, method, *column) for column in columns]
                entries = [Entry(means.get(key, math.nan), metric.digits) for key in keys]
                for entry, key in zip(entries, keys, strict=True):
                    entry.on_edge = metric is metrics[0] and key[1:] in on_edge
                ranked.append(entries)
                rows.append(Row((_arrowed(metric), label), entries))
                if earlier and any(key in earlier for key in keys):
                    changes = (means.get(k, math.nan) - earlier.get(k, math.nan) for k in keys)
                    signed = [Entry(x, style=f"+z.{metric.digits}f") for x in changes]
                    rows.append(Row((_arrowed(metric), f"{label}, change"), signed))
            for column in zip(*ranked, strict=True):
                mark_best_two(column, metric.higher_is_better)
            for method in dict.fromkeys(key[0] for key in quoted if metric.name == "psnr"):
                entries = [Entry(quoted.get((method, *column), math.nan)) for column in columns]
                rows.append(Row((_arrowed(metric), f"{method} (quoted)"), entries))
        notes = [self._averaged(), BEST_TWO, *self._level_notes(), *self.run_notes()]
        if any(row.keys[1].endswith("(quoted)") for row in rows):
            notes.append(self._quoted_note())
        levels = [self._level(*column) for column in columns]
        return Table(("Metric", "Method"), levels, rows, notes, groups=[c[0] for c in columns])

    def per_image(self, metric: Metric) -> Table:
        """Return a row for each image and noise level, with a column for each method."""
        keys = ["set", "noise", "image"]
        values = self.scores.pivot_table(metric.name, keys, "method", sort=False, dropna=True)
        rows = []
        for (name, noise, image), *row in values.reindex(columns=list(self.labels)).itertuples():
            mark_best_two(
                entries := [Entry(x, metric.digits) for x in row], metric.higher_is_better
            )
            title = self._about(name, "images")[image]
            rows.append(Row((f"{name}, {self._level(name, noise)}", title), entries))
        notes = [f"{_arrowed(metric)} of each image.", BEST_TWO, *self._level_notes()]
        return Table(
            ("Set and noise", "Image"), [*self.labels.values()], rows, notes + self.run_notes()
        )

    def tests(self, tests: pd.DataFrame, against: str, metrics: list[Metric]) -> Table:
        """Return the mean differences in the main table's layout, bold where significant."""
        columns = [(name, noise) for name in self.sets for noise in self._about(name, "levels")]
        found = {(t.metric, t.method, t.set, t.noise): t for t in tests.itertuples()}
        rows = []
        for metric in metrics:
            style = f"+z.{metric.digits}f"
            for method in (name for name in self.labels if name != against):
                own = [found.get((metric.name, method, *column)) for column in columns]
                differences = [
                    Entry(t.difference, bold=t.p_holm < 0.05, style=style) if t else Entry(math.nan)
                    for t in own
                ]
                halves = [
                    Entry(t.high - t.difference if t else math.nan, metric.digits) for t in own
                ]
                p_values = [Entry(t.p_holm if t else math.nan, style=".2g") for t in own]
                keys = _arrowed(metric), self.labels[method]
                rows += [Row((*keys, "mean"), differences), Row((*keys, "±"), halves)]
                rows += [Row((*keys, "p"), p_values)]
        notes = [
            f"Each method minus {self.labels[against]}: the mean paired difference over the "
            "images, and ± its 95% interval (Student's t).",
            "p is of Wilcoxon's two-sided signed-rank test, corrected by Holm's method over all "
            f"{len(tests)} tests. Bold: p is below 0.05.",
            *self._too_few_images(len(tests)),
            *self._level_notes(),
            *self.run_notes(),
        ]
        levels = [self._level(*column) for column in columns]
        return Table(("Metric", "Method", ""), levels, rows, notes, groups=[c[0] for c in columns])

    def times(self) -> Table | None:
        """Return the times on the first set that has any."""
        name = next((name for name, each in self.sets.items() if each.times), None)
        if name is None:
            return None
        by_method = {row["setting"]: row for row in self.sets[name].times}
        keys = "wall_ms", "wall_low", "wall_high", "milliseconds"
        rows = [
            Row((label,), [Entry(float(by_method[method][key]), 1) for key in keys])
            for method, label in self.labels.items()
            if method in by_method
        ]
        first = self.sets[name].times[0]
        image = self._about(name, "images")[first["image"]]
        notes = [
            f"Milliseconds per call on {image} of {name}, {first['size']}, under "
            f"{self._level(name, first['noise'])}.",
            f"Of {first['calls']} calls after one to warm up.",
        ]
        if untimed := [label for method, label in self.labels.items() if method not in by_method]:
            notes.append(f"Not timed: {', '.join(untimed)}.")
        if self._about(name, "shipped"):
            notes.append("The baselines' times are shipped ones, from another machine.")
        columns, groups = ["median", "least", "most", "median"], ["Wall time"] * 3 + ["CPU"]
        return Table(("Method",), columns, rows, notes, groups=groups)

    def _about(self, name: str, key: str) -> dict:
        return self.sets[name].about[key]

    def _level(self, name: str, noise: str) -> str:
        return self._about(name, "levels")[noise][0]

    def _averaged(self) -> str:
        counts = {name: len(self._about(name, "images")) for name in self.sets}
        sets = ", ".join(f"{n} image{'s' * (n > 1)} of '{name}'" for name, n in counts.items())
        return f"Means over {sets}, on one draw of the noise."

    def _too_few_images(self, tests: int) -> list[str]:
        """Say so if even a lead on every image could not be significant."""
        most = max(len(self._about(name, "images")) for name in self.sets)
        if 2.0 ** (1 - most) * tests < 0.05:
            return []
        return [f"With so few images ({most}), none of these tests can be significant."]

    def _level_notes(self) -> list[str]:
        levels = (level for name in self.sets for level in self._about(name, "levels").values())
        return list(dict.fromkeys(f"{label}: {text}." for label, text in levels))

    def run_notes(self, *names: str) -> list[str]:
        """Return the notes of these sets, or of all. One that holds for some only names them."""
        sets_of: dict[str, list[str]] = {}
        chosen = {name: self.sets[name] for name in names} or self.sets
        for name, each in chosen.items():
            outside = [f"{self.labels[m]} was run elsewhere." for m in each.about["outside"]]
            for note in (*each.about["notes"], *outside):
                sets_of.setdefault(as_baseline(note), []).append(name)
        return [
            note if len(some) == len(chosen) else f"{', '.join(some)}: {note}"
            for note, some in sets_of.items()
        ]

    def _quoted_note(self) -> str:
        quotes = (quote for name in self.sets for quote in self._about(name, "quoted"))
        methods_of: dict[str, dict[str, None]] = {}
        for method, source, *_ in quotes:
            methods_of.setdefault(source, {})[method] = None
        listed = (f"{', '.join(names)} from {source}" for source, names in methods_of.items())
        return f"Quoted, not run or ranked here: {'; '.join(listed)}."


def as_baseline(text: str) -> str:
    """Drop the word "ours" from a baseline's label, since in a user's paper it means theirs."""
    return text.replace("(ours, blind)", "(blind)")


def _arrowed(metric: Metric) -> str:
    return f"{metric.label} {'↑' if metric.higher_is_better else '↓'}"
