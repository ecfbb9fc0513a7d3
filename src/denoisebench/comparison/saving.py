"""Writes a comparison's folder: scores, tables, tests, figures, images and one page."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

from denoisebench.core.atomic import write_text
from denoisebench.images.writing import write_image
from denoisebench.plans.layout import slug
from denoisebench.render.canvas import save_figure
from denoisebench.render.page import figure_item, fill_page
from denoisebench.render.table import Table
from denoisebench.render.table_formats import (
    csv_text,
    escape_latex,
    to_csv,
    to_markdown,
    to_tabular,
)
from denoisebench.studies.benchmark.parts import member

if TYPE_CHECKING:
    from matplotlib.figure import Figure
    from pandas import DataFrame

    from denoisebench.comparison.result import Comparison

_OUR_FILES = (
    "table*",
    "per_image_*",
    "tests*",
    "times*",
    "panels*",
    "curve_*",
    "report.html",
    "images",
)


@dataclass(frozen=True)
class Choices:
    against: str | None = None
    save_images: bool = False
    scores_only: bool = False
    image: str | None = None
    noise: str | None = None
    crop: Sequence[int] | None = None
    methods: Sequence[str] | None = None
    """Those in the panels."""
    curves: Sequence[tuple[str, str]] = ()
    """Methods and parameters; by default each tuned parameter of the users' methods."""


def save(comparison: Comparison, folder: Path, choices: Choices) -> list[Path]:
    """Write the files, and return those of an earlier comparison that are still in the folder."""
    before = {file: _time(file) for pattern in _OUR_FILES for file in folder.glob(pattern)}
    scores = comparison.scores
    if choices.save_images:
        scores = scores.assign(file=list(_save_images(comparison, folder)))
        before.pop(folder / "images", None)
    _write_frame(folder / "scores.csv", scores)

    tables = {"table": ("Means", comparison.table().table)}
    if choices.against:
        _write_frame(folder / "tests.csv", comparison.tests(choices.against))
        tables["tests_table"] = "Paired tests", comparison.tests_table(choices.against).table
    if times := comparison.tables.times():
        tables["times"] = "Times", times
    for name, metric in comparison.metrics.items():
        title = f"{metric.label} of each image"
        tables[f"per_image_{slug(name)}"] = title, comparison.per_image(name).table
    for stem, (title, table) in tables.items():
        _write_table(folder, stem, title, table)

    if not choices.scores_only:
        figures = []
        for stem, figure, caption in _figures(comparison, choices):
            save_figure(figure, [], [str(folder / f"{stem}.{end}") for end in ("png", "pdf")])
            write_text(folder / f"{stem}_notes.tex", f"{escape_latex(caption)}\n")
            figures.append({"caption": caption, **figure_item(folder / f"{stem}.png")})
        shown: dict[str, Any] = {"tables": tables, "figures": figures}
        shown["failures"] = comparison.failures
        page = fill_page(", ".join(comparison.sets), __package__ or "", "experiments.html", **shown)
        write_text(folder / "report.html", "".join(page))
    return sorted(file for file in before if _time(file) == before[file])


def _save_images(comparison: Comparison, folder: Path) -> Iterator[str]:
    for row in comparison.scores.itertuples():
        file = f"images/{row.set}/{member(row.method, row.image, row.noise)}"
        write_image(
            folder / file, comparison.sets[row.set].picture(row.method, row.image, row.noise)
        )
        yield file


def _figures(comparison: Comparison, choices: Choices) -> Iterator[tuple[str, Figure, str]]:
    """Yield each figure with its file's stem and a caption."""
    each, image, noise = comparison.cell(choices.image, choices.noise)
    about, (label, description) = each.about, each.about["levels"][noise]
    where, name = f"{about['images'][image]} of {about['set']}", f"{about['set']}/{image}"
    figure = comparison.panels(name, noise, choices.crop, choices.methods)
    caption = f"A crop of {where} under {label}: {description}. PSNR is of the whole image."
    yield "panels", figure, " ".join([caption, *comparison.tables.run_notes(about["set"])])
    tuned = (
        (search["method"], parameter)
        for search in about["searches"]
        if search["image"] == image and search["method"] in about["users"]
        for parameter in search["axes"]
    )
    for method, parameter in dict.fromkeys(choices.curves or tuned):
        images = "the training images" if about["on_others"] else where
        yield (
            f"curve_{slug(method)}_{slug(parameter)}",
            comparison.curve(method, parameter, name),
            f"PSNR of {comparison.labels[method]} against {parameter}, on {images}. "
            "Dots are the points that were tried, and a star is the best.",
        )


def _write_table(folder: Path, stem: str, title: str, table: Table) -> None:
    write_text(folder / f"{stem}.md", to_markdown(table, f"{title}.", published=False))
    write_text(folder / f"{stem}.csv", to_csv(table, title, published=False))
    write_text(folder / f"{stem}.tex", to_tabular(table))
    notes = "".join(f"{escape_latex(note)}\n" for note in table.all_notes(published=False))
    write_text(folder / f"{stem}_notes.tex", notes)


def _write_frame(file: Path, frame: DataFrame) -> None:
    blanked = frame.astype(object).where(frame.notna(), "")
    write_text(file, csv_text([frame.columns, *blanked.itertuples(index=False)]))


def _time(file: Path) -> int:
    return file.stat().st_mtime_ns
