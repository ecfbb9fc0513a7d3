"""The data of the `causes` target: cells under the closest reading, and with a choice undone."""

from collections.abc import Iterable
from typing import Any, NamedTuple, cast

from denoisebench.experiment.conditions import Impulses, Noise, Reading
from denoisebench.jobs.results import Results
from denoisebench.jobs.variants import Variant
from denoisebench.plans.plan import Scope
from denoisebench.render.making import results_of
from denoisebench.studies.bilateral.printed import printed_cells

NOTHING, EVERYTHING = "", "all"
"""What is undone under the closest reading and under the literal one."""

Columns = dict[str, tuple[Noise, ...]]


class Ablation(NamedTuple):
    column: str
    filter: str
    image: str
    noise: str
    family: Impulses
    choices: str
    """Those that bear on the cell and are in force."""
    psnr: float
    mae: float
    params: str
    undone: str

    @property
    def cell(self) -> tuple[str, ...]:
        return self.image, self.noise, self.column


def read_trials(results: Results, output: str = "causes_trials") -> list[Ablation]:
    return [
        Ablation(**cast(Any, row | {metric: float(row[metric]) for metric in ("psnr", "mae")}))
        for row in results.rows(output)
    ]


class _Bench:
    """Runs cells, but takes from the tables that the output uses what they already have."""

    def __init__(self, results: Results, **protocol: str) -> None:
        plan = results.plan
        self.closest = Variant(plan, "closest")
        self._variants = {name: Variant(plan, "closest", name) for name in self.closest.choices}
        self._variants[NOTHING] = Variant(plan, "closest", **protocol)
        self._variants[EVERYTHING] = Variant(plan, "literal")
        undone: dict[Reading, str] = {"literal": EVERYTHING, "closest": NOTHING}
        self._known = {
            (undone[table.reading], *key): record
            for table in map(plan.outputs.__getitem__, () if protocol else results.uses)
            if table.kind == "table"
            for key, record in results_of(plan, table).records.items()
        }

    def bearing(self, *key: Any) -> list[str]:
        """The choices that change anything for a setting, an image and a noise."""
        kept = self.closest.conditions(*key)
        return [n for n in self.closest.choices if self._variants[n].conditions(*key) != kept]

    def trial(self, undone: str, column: str, image: str, noise: Noise) -> Ablation:
        key, variant = (column, image, noise), self._variants[undone]
        record = self._known.get((undone, *key)) or variant.record(*key)
        return Ablation(
            column,
            variant.plan.settings[column].filter,
            image,
            noise.name,
            noise.impulses,
            " ".join(name for name in self.bearing(*key) if undone not in (name, EVERYTHING)),
            round(record["psnr"], 3),
            round(record["mae"], 3),
            " ".join(f"{name}={value}" for name, value in record["params"].items()),
            undone,
        )


def one_column(results: Results, columns: Columns, **_: Any) -> list[dict[str, Any]]:
    """Each choice is undone on the image that shows it."""
    bench, roles, trials = _Bench(results), results.plan.images.roles, []
    seen_on = {name: roles[choice.seen_on] for name, choice in bench.closest.choices.items()}
    for image in dict.fromkeys([roles["lena"], *seen_on.values()]):
        for key in _keys(columns, image):
            names = [name for name in bench.bearing(*key) if seen_on[name] == image]
            trials += [bench.trial(undone, *key) for undone in (NOTHING, *names, EVERYTHING)]
    return [trial._asdict() for trial in trials]


def one_image(
    results: Results, scope: Scope, columns: Columns, protocol: dict[str, str], **_: Any
) -> list[dict[str, Any]]:
    bench = _Bench(results, **protocol)
    return [bench.trial(NOTHING, *key)._asdict() for key in _keys(columns, *scope.images)]


def joined(results: Results) -> list[dict[str, str]]:
    return [row for part in results.uses for row in results.rows(part)]


def cells(results: Results, columns: Columns, **_: Any) -> list[dict[str, Any]]:
    """Each printed cell beside both readings."""
    bench, rows = _Bench(results), []
    for image in results.plan.images.main:
        for column, _image, noise in _keys(columns, image):
            literal, closest = (bench.trial(u, column, image, noise) for u in (EVERYTHING, NOTHING))
            rows += [
                {
                    "metric": metric,
                    "image": image,
                    "noise": noise.label,
                    "family": noise.impulses,
                    "column": column,
                    "published": printed_cells(metric)[closest.cell],
                    "literal": getattr(literal, metric),
                    "closest": getattr(closest, metric),
                    "hindsight": getattr(closest, metric),
                    "choices": closest.choices,
                    "params": closest.params,
                }
                for metric in ("psnr", "mae")
                if closest.cell in printed_cells(metric)
            ]
    return sorted(rows, key=lambda row: row["metric"] != "psnr")


def _keys(columns: Columns, image: str) -> Iterable[tuple[str, str, Noise]]:
    return [(column, image, noise) for column, noises in columns.items() for noise in noises]
