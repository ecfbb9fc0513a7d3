"""Tuners that keep to the grid's values: exhaustive search, and coordinate descent."""

from itertools import product

import numpy as np

from denoisebench.experiment.tuning.search import Place, Search, Trial, best_of

# The random design has this many points for each axis.
_POINTS_PER_AXIS = 6
# In dB. A step that gains less is not taken.
_LEAST_GAIN = 0.01


def search_grid(search: Search) -> None:
    """Score every point of the grid."""
    search.visit(product(*(range(len(axis.values)) for axis in search.axes)), "grid")


def descend(search: Search) -> list[Trial]:
    """Run coordinate descent from several starts, and return the trial where each ended.

    Many filters have several local optima, such as one strong pass and many gentle ones. The
    starts are the defaults, the same with all discrete parameters at their first or last values,
    and the best points of a random design, one for each real axis. Each start gets one round of
    the axes, and the best point gets further rounds until no step gains.
    """
    defaults = tuple(axis.nearest(search.fixed.get(axis.name)) for axis in search.axes)
    smallest = search.moved(defaults, dict.fromkeys(search.discrete, 0))
    largest = search.moved(defaults, {n: search.axes[n].last for n in search.discrete})
    design = [_best_count(search, place) for place in _latin_hypercube(search)]
    design.sort(key=lambda trial: -trial.score.psnr)
    starts = search.visit([defaults, smallest, largest], "descent") + design[: len(search.real)]
    ends = [_round_of_axes(search, start) for start in starts]
    while (end := _round_of_axes(search, search.best)) not in ends:
        ends.append(end)
    return ends


def _latin_hypercube(search: Search) -> list[Place]:
    """Return grid points in which the values of each axis occur evenly. The seed is fixed."""
    random, count = np.random.default_rng(0), _POINTS_PER_AXIS * len(search.axes)
    columns = [random.permutation(count) * len(axis.values) // count for axis in search.axes]
    return [tuple(row) for row in np.transpose(columns).tolist()]


def _round_of_axes(search: Search, best: Trial) -> Trial:
    """Step along each axis in turn, real ones first, for as long as that gains."""
    for number, way in product(search.real + search.discrete, (-1, 1)):
        while True:
            place = search.moved(best.place, {number: best.place[number] + way})
            [trial] = search.visit([place], "descent")
            if trial.score.psnr <= best.score.psnr + _LEAST_GAIN:
                break
            best = trial
    return best


def _best_count(search: Search, place: Place) -> Trial:
    """Return the best trial of `place` and of the lower counts that a sweep yields on its way."""
    sweep, places = search.declared.sweep, [place]
    for number in search.discrete:
        if sweep and sweep.parameter == search.axes[number].name:
            places = [search.moved(place, {number: x}) for x in range(round(place[number]) + 1)]
    return best_of(search.visit(places, "descent"))
