"""Figures that show images, each with a zoomed crop."""

from __future__ import annotations

import textwrap
from typing import TYPE_CHECKING, Any

import numpy as np

from denoisebench.core.arrays import Image, convert
from denoisebench.experiment.conditions import Noise
from denoisebench.experiment.crops import detailed_box
from denoisebench.jobs.results import Results
from denoisebench.metrics import psnr
from denoisebench.plans.plan import Scope
from denoisebench.render.canvas import letter, new_figure

if TYPE_CHECKING:
    from matplotlib.figure import Figure


Panel = tuple[str, Image]


def gallery(results: Results, scope: Scope) -> Figure:
    cleans = list(map(results.clean, scope.images))
    shapes, one_row = [each.shape[1] / each.shape[0] for each in cleans], len(cleans) <= 4
    aspect = min(len(shapes) / sum(shapes), 1.6) if one_row else 1
    figure, axes = new_figure(len(cleans), 4 if len(cleans) <= 12 else 6, aspect=aspect + 0.05)
    if one_row:  # all as high as each other
        axes[0].get_gridspec().set_width_ratios(shapes)
    for ax, image, clean in zip(axes, scope.images, cleans, strict=True):
        show(ax, clean, f"{results.title(image)}\n{clean.shape[1]}×{clean.shape[0]}")
        ax.set_anchor("N")
    return figure


def restorations(
    results: Results, scope: Scope, clean: bool = False, noisy: bool = True, note: str = ""
) -> Figure:
    [image], panels = scope.images, []
    for noise in scope.noises:
        panels += [("Clean", results.clean(image))] * clean
        panels += [_noisy(results, image, noise)] * noisy
        panels += [_restored(results, setting, image, noise) for setting in scope.settings]
    figure = zoomed_panels(panels, results.clean(image), columns=4 if len(panels) == 4 else 3)
    noises = " and ".join(noise.label for noise in scope.noises)
    figure.supxlabel(f"{results.title(image)} under {noises}. {note}".strip())
    return figure


def beside_the_best(results: Results, own: Scope, baseline: Scope) -> Figure:
    [image], panels = own.images, []
    for noise in own.heaviest:
        rival = max(baseline.settings, key=lambda s: results.records[s, image, noise]["psnr"])
        panels += [_noisy(results, image, noise)]
        panels += [_restored(results, setting, image, noise) for setting in (*own.settings, rival)]
    figure = zoomed_panels(panels, results.clean(image), columns=3)
    figure.supxlabel(f"{results.title(image)}.")
    return figure


def close_ups(results: Results, scope: Scope) -> Figure:
    """Show a row per noise level and a column per filter, of one crop only."""
    [image], panels = scope.images, []
    box = detailed_box(results.clean(image), share=0.25)
    for noise in scope.noises:
        panels += [("Clean", results.clean(image)), _noisy(results, image, noise)]
        panels += [_restored(results, setting, image, noise) for setting in scope.settings]
    figure, axes = new_figure(len(panels), len(scope.settings) + 2, aspect=1.35)
    for ax, (title, picture) in zip(axes, panels, strict=True):
        name, _, score = title.removeprefix("Noisy, ").rpartition(": ")
        show(ax, picture[box], f"{textwrap.fill(name, 18)}\n{score}".strip(), fontsize=6)
    note = "clean, noisy and restored; PSNR is of the whole image"
    figure.supxlabel(f"A crop of {results.title(image)}: {note}.")
    return figure


def zoomed_panels(panels: list[Panel], guide: Image, columns: int, share: float = 0.2) -> Figure:
    """Show each picture, and below it enlarged the part where `guide` has the most detail."""
    from matplotlib.patches import Rectangle

    rows, across = detailed_box(guide, share)
    (height, width), side = guide.shape[:2], rows.stop - rows.start
    if len(panels) > columns:  # a strip, so that several rows fit a page
        rows = slice(rows.start + side // 4, rows.stop - side // 4)
    top = height + 0.02 * width
    bottom = top + width * (rows.stop - rows.start) / side
    figure, axes = new_figure(len(panels), columns, aspect=min(bottom / width, 2.6) + 0.06)
    for index, (ax, (title, picture)) in enumerate(zip(axes, panels, strict=True)):
        show(ax, picture[rows, across], extent=(-0.5, width - 0.5, bottom, top))
        show(ax, picture, textwrap.fill(f"{letter(index)} {title}", 116 // columns))
        corner, size = (across.start - 0.5, rows.start - 0.5), (side, rows.stop - rows.start)
        ax.add_patch(Rectangle(corner, *size, fill=False, edgecolor="yellow", linewidth=0.8))
        ax.set_ylim(bottom, -0.5)
    return figure


def show(ax: Any, picture: Image, title: str = "", fontsize: float = 8, **placing: Any) -> None:
    # "none" puts the true pixels in a PDF; a huge picture is resampled instead.
    interpolation = "none" if max(picture.shape) <= 1024 else "antialiased"
    pixels = convert(picture, np.uint8)
    ax.imshow(pixels, "gray", vmin=0, vmax=255, interpolation=interpolation, **placing)
    ax.set(xticks=[], yticks=[])
    ax.set_title(title, fontsize=fontsize, pad=3)
    ax.spines[:].set_visible(False)


def _noisy(results: Results, image: str, noise: Noise) -> Panel:
    noisy = results.rounded(image, results.noisy(image, noise))
    return f"Noisy, {noise.label}: {psnr(results.clean(image), noisy):.2f} dB", noisy


def _restored(results: Results, setting: str, image: str, noise: Noise) -> Panel:
    score = results.records[setting, image, noise]["psnr"]
    return f"{results.heading(setting)}: {score:.2f} dB", results.restored(setting, image, noise)
