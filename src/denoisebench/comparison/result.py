"""`Comparison`: the scores of some methods, and the tables, tests and figures made from them."""

from __future__ import annotations

import io
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from html import escape
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pandas as pd

from denoisebench.comparison import figures
from denoisebench.comparison.parts import SetResults
from denoisebench.comparison.planning import known_method
from denoisebench.comparison.statistics import paired_tests
from denoisebench.comparison.tables import Tables, as_baseline
from denoisebench.core.arrays import Image
from denoisebench.core.errors import InputError, suggest
from denoisebench.metrics import psnr
from denoisebench.plugins.metrics import Metric
from denoisebench.render.page import table_html
from denoisebench.render.table import Table
from denoisebench.render.table_formats import to_csv, to_markdown, to_tabular, to_text
from denoisebench.studies.benchmark.parts import CLEAN, NOISY, in_panels

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(repr=False)
class ShownTable:
    """A table that prints well, displays in a notebook, and converts to text of three kinds."""

    table: Table

    @property
    def notes(self) -> list[str]:
        return self.table.all_notes(published=False)

    def to_markdown(self) -> str:
        return to_markdown(self.table, "", published=False).lstrip()

    def to_csv(self) -> str:
        return to_csv(self.table, "", published=False)

    def to_latex(self) -> str:
        """Return a bare `tabular`, without the notes. It needs the package booktabs."""
        return to_tabular(self.table)

    def __repr__(self) -> str:
        return to_text(self.table)

    def _repr_html_(self) -> str:
        return table_html(self.table)


class Comparison:
    """What `denoisebench.compare` returns.

    Attributes
    ----------
    scores : a DataFrame with a row for each `set`, `image`, `noise` and `method`, with its `mode`,
        its `params` as JSON, and a column for each metric.
    failures : why a method, metric or noise level is missing, for each that is.
    """

    def __init__(self, sets: Sequence[SetResults], metrics: Iterable[Metric]) -> None:
        self.sets = {each.about["set"]: each for each in sets}
        self.metrics = {metric.name: metric for metric in metrics}
        self.failures = list(dict.fromkeys(cause for each in sets for cause in each.failures))
        frame = pd.concat([each.frame for each in sets], ignore_index=True)
        self.scores = frame[["set", "image", "noise", "method", "mode", "params", *self.metrics]]
        labels = {m: as_baseline(x) for each in sets for m, x in each.about["methods"].items()}
        repeated = [label for label in labels.values() if [*labels.values()].count(label) > 1]
        self.labels = {m: m if label in repeated else label for m, label in labels.items()}
        self.tables = Tables(self.sets, frame, self.labels)

    def table(self, *metrics: str) -> ShownTable:
        """Return the means: methods as rows, and sets by noise levels as columns."""
        return ShownTable(self.tables.main(self._metrics(metrics)))

    def per_image(self, metric: str | None = None) -> ShownTable:
        """Return each image's scores by one metric, by default the first."""
        return ShownTable(self.tables.per_image(self._metrics([metric] if metric else [])[0]))

    def tests(self, against: str) -> pd.DataFrame:
        """Return each method's paired `difference` from one, with `low`, `high`, `p`, `p_holm`."""
        against = known_method(against, self.labels, "against")
        return paired_tests(self.scores, against, self.metrics)

    def tests_table(self, against: str) -> ShownTable:
        """Return the same tests in the layout of the table of means."""
        return self._tests_and_table(against)[1]

    def times(self) -> ShownTable:
        """Return the wall and CPU time of a call of each method, on the first image."""
        if not (table := self.tables.times()):
            raise InputError("no method was timed; pass times=True to compare")
        return ShownTable(table)

    def restored(self, method: str, image: str | None = None, noise: str | None = None) -> Image:
        """Return the result that was scored: on 8 bits, or 16 for a deeper real pair."""
        each, image, noise = self.cell(image, noise)
        return each.picture(known_method(method, each.about["methods"], "method"), image, noise)

    def panels(
        self,
        image: str | None = None,
        noise: str | None = None,
        crop: Sequence[int] | None = None,
        methods: Iterable[str] | None = None,
    ) -> Figure:
        """Show a crop of the clean image, the noisy one and each method's result, with the PSNRs.

        `crop` is (left, top, width, height). The PSNRs are of the whole image. The default
        `methods` are yours and the four best baselines.
        """
        each, image, noise = self.cell(image, noise)
        clean, noisy = (each.picture(name, image, noise) for name in (CLEAN, NOISY))
        rows = each.frame[(each.frame.image == image) & (each.frame.noise == noise)]
        psnrs = dict(zip(rows.method, rows.psnr, strict=True))
        shown = [("Clean", None, clean), ("Noisy", psnr(clean, noisy), noisy)]
        for given in methods or in_panels(psnrs, each.about["users"]):
            name = known_method(given, psnrs, "the panels")
            shown.append((self.labels[name], psnrs[name], each.picture(name, image, noise)))
        return _displayable(figures.panels(shown, figures.crop_box(clean, crop)))

    def curve(self, method: str, parameter: str, image: str | None = None) -> Figure:
        """Plot PSNR against one tuned parameter under each noise level, with the points tried."""
        each, image, _ = self.cell(image, None)
        method = known_method(method, each.about["methods"], "the curve")
        own = [s for s in each.about["searches"] if (s["method"], s["image"]) == (method, image)]
        searches = {each.about["levels"][s["noise"]][0]: s for s in own if parameter in s["axes"]}
        if not searches:
            hint = suggest(parameter, {name for search in own for name in search["axes"]})
            raise InputError(f"{method} is not tuned on {parameter!r}; {hint}")
        if not all(search["points"] for search in searches.values()):
            raise InputError(f"the shipped results of {method} lack its search; add --recompute")
        return _displayable(figures.curve(searches, parameter))

    def save(self, folder: str | Path, against: str | None = None, images: bool = False) -> None:
        """Write what `denoisebench compare --out FOLDER` does."""
        from denoisebench.comparison.saving import Choices, save

        save(self, Path(folder), Choices(against=against, save_images=images))

    def cell(self, image: str | None, noise: str | None) -> tuple[SetResults, str, str]:
        """Return the set, image and noise level that `find_cell` finds."""
        cells = {
            name: (each.about["images"], {n: level[0] for n, level in each.about["levels"].items()})
            for name, each in self.sets.items()
        }
        name, image, noise = find_cell(cells, image, noise)
        return self.sets[name], image, noise

    def __repr__(self) -> str:
        return "\n".join([repr(self.table()), *(f"Failed: {cause}" for cause in self.failures)])

    def _repr_html_(self) -> str:
        failures = "".join(f"<p>Failed: {escape(cause)}</p>" for cause in self.failures)
        return failures + self.table()._repr_html_()

    def _tests_and_table(self, against: str) -> tuple[pd.DataFrame, ShownTable]:
        against = known_method(against, self.labels, "against")
        tests = self.tests(against)
        return tests, ShownTable(self.tables.tests(tests, against, self._metrics([])))

    def _metrics(self, names: Iterable[str]) -> list[Metric]:
        for name in (names := list(names)):
            if name not in self.metrics:
                raise InputError(f"{name!r} was not measured; {suggest(name, self.metrics)}")
        return [self.metrics[name] for name in names or self.metrics]


def find_cell(
    sets: Mapping[str, tuple[Iterable[str], Mapping[str, str]]],
    image: str | None,
    noise: str | None,
) -> tuple[str, str, str]:
    """Find an image, as `NAME` or `SET/NAME`, and a noise level, by its name or its label.

    `sets` has each set's images, and its levels' labels. The defaults are the first image and the
    last level. Returns the names of the set, the image and the level.
    """
    images: dict[str, tuple[str, str]] = {}
    for name in sets:
        for each in sets[name][0]:
            images.setdefault(each, (name, each))
            images[f"{name}/{each}"] = name, each
    if (image := (image or next(iter(images))).lower()) not in images:
        raise InputError(f"there is no image {image!r} to show; {suggest(image, images)}")
    name, image = images[image]
    levels = {key: level for level, label in sets[name][1].items() for key in (label, level)}
    if (noise := noise or list(levels)[-1]) not in levels:
        raise InputError(f"there is no noise level {noise!r} to show; {suggest(noise, levels)}")
    return name, image, levels[noise]


def _displayable(figure: Any) -> Figure:
    """Let a notebook show the figure, though pyplot does not know it."""

    def as_png() -> bytes:
        figure.savefig(png := io.BytesIO(), format="png", dpi=130)
        return png.getvalue()

    figure._repr_png_ = as_png
    return figure
