"""Figures that show images, each with a zoomed crop."""

import textwrap
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from matplotlib.patches import Rectangle

from denoisebench.core.arrays import Image, convert, levels
from denoisebench.experiment.conditions import Noise
from denoisebench.experiment.plan import Scope
from denoisebench.experiment.results import Results
from denoisebench.metrics import psnr
from denoisebench.render.canvas import letter, new_figure

Panel = tuple[str, Image]
Box = tuple[slice, slice]


def gallery(results: Results, scope: Scope) -> Figure:
    figure, axes = new_figure(len(scope.images), 3 if len(scope.images) <= 9 else 6, aspect=1)
    for ax, image in zip(axes, scope.images, strict=True):
        clean = results.clean(image)
        show(ax, clean, f"{results.title(image)}\n{clean.shape[1]}x{clean.shape[0]}")
    return figure


def restorations(results: Results, scope: Scope, clean: bool = False, noisy: bool = True) -> Figure:
    [image], panels = scope.images, []
    for noise in scope.noises:
        panels += [("Clean", results.clean(image))] * clean + [
            _noisy(results, image, noise)
        ] * noisy
        panels += [_restored(results, setting, image, noise) for setting in scope.settings]
    figure = zoomed_panels(panels, results.clean(image), columns=2 if len(panels) == 4 else 3)
    figure.supxlabel(f"{results.title(image)} under {' and '.join(n.label for n in scope.noises)}.")
    return figure


def beside_the_best(results: Results, own: Scope, baseline: Scope) -> Figure:
    [image], panels = own.images, []
    for noise in {noise.impulses: noise for noise in own.noises}.values():
        rival = max(baseline.settings, key=lambda s: results.records[s, image, noise]["psnr"])
        panels += [_noisy(results, image, noise)]
        panels += [_restored(results, setting, image, noise) for setting in (*own.settings, rival)]
    figure = zoomed_panels(panels, results.clean(image), columns=3)
    figure.supxlabel(f"{results.title(image)}.")
    return figure


def close_ups(results: Results, scope: Scope) -> Figure:
    """A row per noise level and a column per filter, of one crop only."""
    [image], panels = scope.images, []
    box = detailed_box(results.clean(image), share=0.25)
    for noise in scope.noises:
        panels += [_noisy(results, image, noise)]
        panels += [_restored(results, setting, image, noise) for setting in scope.settings]
    figure, axes = new_figure(len(panels), len(scope.settings) + 1, aspect=1.25)
    for ax, (title, picture) in zip(axes, panels, strict=True):
        show(ax, picture[box], title.removeprefix("Noisy, ").replace(": ", "\n"), fontsize=6)
    figure.supxlabel(f"A crop of {results.title(image)}, noisy on the left; PSNR is of the whole.")
    return figure


def zoomed_panels(panels: list[Panel], guide: Image, columns: int) -> Figure:
    """Each picture with an inset of the part where `guide` has the most detail."""
    rows, box_columns = box = detailed_box(guide)
    height, width = guide.shape[:2]
    figure, axes = new_figure(
        len(panels), columns, aspect=min(max(height / width, 0.4), 1.6) + 0.08
    )
    side = 0.5 * min(height, width)
    for index, (ax, (title, picture)) in enumerate(zip(axes, panels, strict=True)):
        show(ax, picture, textwrap.fill(f"{letter(index)} {title}", 110 // columns))
        corner, size = (box_columns.start - 0.5, rows.start - 0.5), rows.stop - rows.start
        ax.add_patch(Rectangle(corner, size, size, fill=False, edgecolor="yellow", linewidth=0.8))
        # In the corner opposite the crop, so as not to hide it.
        left = 0 if box_columns.start + size / 2 > width / 2 else 1 - side / width
        bottom = 1 - side / height if rows.start + size / 2 > height / 2 else 0
        inset = ax.inset_axes((left, bottom, side / width, side / height))
        show(inset, picture[box])
        inset.spines[:].set(visible=True, color="yellow", linewidth=0.8)
    return figure


def show(ax: Any, picture: Image, title: str = "", fontsize: float = 8) -> None:
    # "none" puts the true pixels in a PDF; a huge picture is resampled instead.
    interpolation = "none" if max(picture.shape) <= 1024 else "antialiased"
    ax.imshow(convert(picture, np.uint8), "gray", vmin=0, vmax=255, interpolation=interpolation)
    ax.set(xticks=[], yticks=[])
    ax.set_title(title, fontsize=fontsize, pad=3)
    ax.spines[:].set_visible(False)


def detailed_box(image: Image, share: float = 0.16, side: int | None = None) -> Box:
    """The square with the strongest edges, favouring the middle of the image."""
    grey = levels(np.atleast_3d(image)).mean(axis=2)
    side = min(side or max(8, round(share * min(grey.shape))), *grey.shape)
    step = max(1, side // 4)

    def interest(corner: tuple[int, int]) -> float:
        crop = grey[corner[0] : corner[0] + side, corner[1] : corner[1] + side]
        edges = np.abs(crop[2:] - crop[:-2]).sum() + np.abs(crop[:, 2:] - crop[:, :-2]).sum()
        off_centre = np.hypot(*((np.add(corner, side / 2)) / grey.shape - 0.5))
        return float(edges * np.exp(-8 * off_centre**2))

    tops, lefts = (range(0, length - side + 1, step) for length in grey.shape)
    top, left = max(((top, left) for top in tops for left in lefts), key=interest)
    return slice(top, top + side), slice(left, left + side)


def _noisy(results: Results, image: str, noise: Noise) -> Panel:
    noisy = convert(results.noisy(image, noise), np.uint8)
    return f"Noisy, {noise.label}: {psnr(results.clean(image), noisy):.2f} dB", noisy


def _restored(results: Results, setting: str, image: str, noise: Noise) -> Panel:
    score = results.records[setting, image, noise]["psnr"]
    return f"{results.heading(setting)}: {score:.2f} dB", results.restored(setting, image, noise)
