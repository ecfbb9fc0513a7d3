"""Writes a comparison's folder: scores, tables, tests, figures, images and one page."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

from denoisebench.core.atomic import write_text
from denoisebench.images.writing import write_image
from denoisebench.plans.layout import slug
from denoisebench.render.canvas import save_figure
from denoisebench.render.page import Item, fill_page, read_picture
from denoisebench.render.table_formats import csv_text, escape_markdown, write_notes
from denoisebench.studies.benchmark.parts import member

if TYPE_CHECKING:
    from matplotlib.figure import Figure
    from pandas import DataFrame

    from denoisebench.comparison.result import Comparison, ShownTable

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

    tables = [_write_table(folder, "table", "Means", comparison.table())]
    if choices.against:
        tests, shown = comparison._tests_and_table(choices.against)
        _write_frame(folder / "tests.csv", tests)
        tables.append(_write_table(folder, "tests_table", "Paired tests", shown))
    if any(each.times for each in comparison.sets.values()):
        tables.append(_write_table(folder, "times", "Times", comparison.times()))
    per_image = [
        _write_table(
            folder,
            f"per_image_{slug(name)}",
            f"{metric.label} of each image",
            comparison.per_image(name),
        )
        for name, metric in comparison.metrics.items()
    ]

    if not choices.scores_only:
        page = fill_page(
            ", ".join(comparison.sets),
            __package__ or "",
            "experiments.html",
            tables=tables,
            per_image=per_image,
            figures=[_write_figure(folder, *each) for each in _figures(comparison, choices)],
            failures=comparison.failures,
        )
        write_text(folder / "report.html", "".join(page))
    return sorted(file for file in before if _time(file) == before[file])


def _save_images(comparison: Comparison, folder: Path) -> Iterator[str]:
    for row in comparison.scores.itertuples():
        file = f"images/{row.set}/{member(row.method, row.image, row.noise)}"
        write_image(
            folder / file, comparison.sets[row.set].picture(row.method, row.image, row.noise)
        )
        yield file


def _figures(comparison: Comparison, choices: Choices) -> Iterator[tuple[str, str, Figure, str]]:
    """Yield each figure with its file's stem, a title and a caption."""
    each, image, noise = comparison.cell(choices.image, choices.noise)
    about, (label, description) = each.about, each.about["levels"][noise]
    where, name = f"{about['images'][image]} of {about['set']}", f"{about['set']}/{image}"
    figure = comparison.panels(name, noise, choices.crop, choices.methods)
    caption = f"A crop of {where} under {label}: {description}. PSNR is of the whole image."
    yield (
        "panels",
        "Panels",
        figure,
        " ".join([caption, *comparison.tables.run_notes(about["set"])]),
    )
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
            "Tuning",
            comparison.curve(method, parameter, name),
            f"PSNR of {comparison.labels[method]} against {parameter}, on {images}. "
            "Dots are the points that were tried, and a star is the best.",
        )


def _write_table(folder: Path, stem: str, title: str, shown: ShownTable) -> Item:
    write_text(folder / f"{stem}.md", f"{escape_markdown(title)}.\n\n{shown.to_markdown()}")
    write_text(folder / f"{stem}.csv", shown.to_csv())
    write_text(folder / f"{stem}.tex", shown.to_latex())
    write_notes(folder / f"{stem}_notes.tex", *shown.notes)
    return Item(stem, title, table=shown.table)


def _write_figure(folder: Path, stem: str, title: str, figure: Figure, caption: str) -> Item:
    save_figure(figure, [], [str(folder / f"{stem}.{end}") for end in ("png", "pdf")])
    write_notes(folder / f"{stem}_notes.tex", caption)
    return Item(stem, title, caption, picture=read_picture(folder / f"{stem}.png"))


def _write_frame(file: Path, frame: DataFrame) -> None:
    blanked = frame.astype(object).where(frame.notna(), "")
    write_text(file, csv_text([frame.columns, *blanked.itertuples(index=False)]))


def _time(file: Path) -> int:
    return file.stat().st_mtime_ns
