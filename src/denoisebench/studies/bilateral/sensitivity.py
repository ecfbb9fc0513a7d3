"""Checks of how much a parameter matters.

On a flat ridge the optimum can wander far at no cost, so these go by the PSNR that is lost.
"""

from collections import defaultdict
from collections.abc import Callable, Iterator
from itertools import pairwise, product

import numpy as np

from denoisebench.experiment.conditions import Cell, Noise
from denoisebench.experiment.uncertainty import gains
from denoisebench.plans.readings import control_of
from denoisebench.studies.bilateral.printed import MBF5, MBF9
from denoisebench.studies.claims import Case, Evidence, NotMeasuredError

GOOD_DB = 0.2
"""Our reading of the papers' "insensitive" and "good": a loss of at most this much."""


def gaussian(noise: Noise) -> bool:
    return noise.impulses == "none"


def mixed(noise: Noise) -> bool:
    return noise.impulses != "none"


def is_strong(noise: Noise) -> bool:
    """Whether the papers call this noise medium or high."""
    return noise.p >= 0.2


def as_printed(evidence: Evidence, setting: str, cell: Cell) -> str:
    """Return the filter as printed and fully tuned, whatever the reading makes of its column."""
    control = control_of(setting)
    return control if ("psnr", control, *cell) in evidence.scores else setting


def one_value_serves(
    settings: tuple[str, ...], parameter: str, across: str, evidence: Evidence
) -> Iterator[Case]:
    for cells, setting in product(_groups(evidence, mixed, across), settings):
        for loss in _losses(evidence, setting, cells, parameter):
            yield Case(loss <= GOOD_DB, loss)


def needs_tuning(settings: tuple[str, ...], parameter: str, evidence: Evidence) -> Iterator[Case]:
    for cells, setting in product(_groups(evidence, gaussian, "levels"), settings):
        loss = max(_losses(evidence, setting, cells, parameter))
        yield Case(loss > GOOD_DB, loss)


def h_serves(settings: tuple[str, ...], low: int, high: int, evidence: Evidence) -> Iterator[Case]:
    for cell, setting in product(evidence.cells(mixed), settings):
        values, psnrs = np.transpose(sorted(_profile(evidence, setting, cell, "h").items()))
        if not values[0] <= low <= high <= values[-1]:
            raise NotMeasuredError
        loss = float(gains(psnrs.max(), np.interp(np.arange(low, high + 1), values, psnrs).max()))
        yield Case(loss <= GOOD_DB, loss)


def h_rises(evidence: Evidence) -> Iterator[Case]:
    for cells, setting in product(_groups(evidence, gaussian, "levels"), (MBF5, MBF9)):
        profiles = [_profile(evidence, setting, cell, "h") for cell in cells]
        best = [max(profile, key=profile.__getitem__) for profile in profiles]
        yield Case(all(a < b for a, b in pairwise(best)), best[-1] / best[0])


def sigma_i_matters_more(setting: str, evidence: Evidence) -> Iterator[Case]:
    for cell in evidence.cells():
        record = evidence.record(setting, cell)
        if record["axes"] == ["sigma_i", "sigma_s"]:
            grid = [point for point in record["points"] if point[2] == "grid"] or record["points"]
            best = max(grid, key=lambda point: point[-2])
            lowest = [min(p[-2] for p in grid if p[held] == best[held]) for held in (1, 0)]
            over_sigma_i, over_sigma_s = gains(best[-2], lowest)
            yield Case(over_sigma_i > over_sigma_s, float(over_sigma_i - over_sigma_s))


def _groups(evidence: Evidence, wanted: Callable[[Noise], bool], across: str) -> list[list[Cell]]:
    """Group the cells across the "images" at one level, or across the "levels" on one image."""
    groups = defaultdict(list)
    for image, noise in evidence.cells(wanted):
        groups[noise if across == "images" else (image, noise.impulses)].append((image, noise))
    return [cells for cells in groups.values() if len(cells) > 1]


def _losses(evidence: Evidence, setting: str, cells: list[Cell], parameter: str) -> list[float]:
    """Return what each cell loses under the one value that is best for all of them together."""
    profiles = [_profile(evidence, setting, cell, parameter) for cell in cells]
    common = sorted(set.intersection(*map(set, profiles)))
    if len(common) < 2:
        raise NotMeasuredError
    psnrs = np.array([[profile[value] for value in common] for profile in profiles])
    losses = gains(psnrs.max(axis=1, keepdims=True), psnrs)
    return losses[:, losses.sum(axis=0).argmin()].tolist()


def _profile(evidence: Evidence, setting: str, cell: Cell, parameter: str) -> dict[float, float]:
    """Return the best PSNR at each value that was tried on the whole image."""
    # The centre that the closest reading gives MBF is a fit, and would move its best h.
    record = evidence.record(
        as_printed(evidence, setting, cell) if parameter == "h" else setting, cell
    )
    if parameter not in record["axes"]:
        raise NotMeasuredError
    profile: dict[float, float] = {}
    for *values, stage, psnr, _ in record["points"]:
        # With further axes, only the grid gives every value the same chance.
        if stage == "grid" or (stage != "sample" and len(values) == 1):
            value = values[record["axes"].index(parameter)]
            profile[value] = max(psnr, profile.get(value, psnr))
    if not profile:
        raise NotMeasuredError
    return profile
