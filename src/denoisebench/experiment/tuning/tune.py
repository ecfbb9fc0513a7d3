"""Runs the tuner that a procedure names, on the image or first on two samples of it."""

import math
from collections.abc import Sequence
from functools import partial

from denoisebench.core.arrays import Image
from denoisebench.core.errors import InputError
from denoisebench.experiment.conditions import Procedure
from denoisebench.experiment.tuning.colony import bee_colony
from denoisebench.experiment.tuning.descent import WORTHWHILE, descents, search_grid
from denoisebench.experiment.tuning.objective import Objective, Pair, mean_scores, radius
from denoisebench.experiment.tuning.refinement import (
    break_ties,
    confirm,
    correct,
    interpolate,
    refine,
    refine_each,
    surprise,
)
from denoisebench.experiment.tuning.sample import Mosaic
from denoisebench.experiment.tuning.search import Search
from denoisebench.plugins.declaration import Filter

_FIRST_SAMPLE = Mosaic(across=3, block=24, margin=4)
_SECOND_SAMPLE = Mosaic(across=5, block=40, margin=4)
# With no more points than this, a descent saves nothing, so all of them are scored.
_SMALL_GRID = 24
# In dB: a gain on the whole image which shows that the samples have misled.
_MISLED = 0.04
# In dB: gains that are chased on the first sample, whose own error is larger, and on the image
# after a second sample, since little is left to gain there and a try costs most.
_ROUGHLY = 0.01
# In dB: what counts as a tie on the second sample, and on the image, where a try costs more.
_SAMPLE_TIE, _TIE = 0.05, 0.02


def tune(
    declared: Filter, procedure: Procedure, clean: Image, noisy: Image, seed: int = 0
) -> Search:
    """Find the parameters with the best PSNR against the clean image."""
    return tune_jointly(declared, procedure, [(clean, noisy)], seed)


def tune_jointly(
    declared: Filter, procedure: Procedure, pairs: Sequence[Pair], seed: int = 0
) -> Search:
    """Find the one set of parameters with the best mean PSNR over (clean, noisy) pairs."""
    if not pairs:
        raise InputError(f"{declared.name} cannot be tuned on no images; give it at least one")
    return maximise(
        [Objective(declared, *pair, procedure.border) for pair in pairs], procedure, seed
    )


def maximise(objectives: list[Objective], procedure: Procedure, seed: int = 0) -> Search:
    """As `tune_jointly`, for a caller who keeps the objectives of the whole images."""
    whole = _search(objectives, procedure)
    pilot = _on_samples(objectives, procedure, _FIRST_SAMPLE) if whole.axes else None
    if pilot is None:
        return explore(whole, procedure, seed)
    explore(pilot, procedure, seed, _ROUGHLY)
    # With room for a wider window, which would lose unfairly if it saw the next block.
    # A patch reaches further still, but only sways the weights.
    margin = max(_SECOND_SAMPLE.margin, radius(pilot.best.params, "window", 3) + 2)
    if larger := _on_samples(objectives, procedure, _SECOND_SAMPLE._replace(margin=margin)):
        confirm(larger, pilot)
        if procedure.tuner == "colony" and procedure.refine:
            refine(larger, _ROUGHLY)  # bees leave few rivals worth hearing
        else:
            correct(larger)
        break_ties(larger, _SAMPLE_TIE)
        pilot = larger
    confirm(whole, pilot)
    tolerance = _ROUGHLY if whole.piloted_twice else WORTHWHILE
    # A climb costs most here, and only bees often end far enough from the summit to repay it.
    correct(whole, tolerance, wary=procedure.tuner == "colony")
    break_ties(whole, _TIE, tolerance)
    # A user's filter may look at the whole image, for which no mosaic can stand.
    if whole.declared.basis == "user" and procedure.refine and surprise(whole) >= _MISLED:
        refine(whole)
    return whole


def new_search(declared: Filter, procedure: Procedure, clean: Image, noisy: Image) -> Search:
    """Where the procedure's tuner starts: on the first sample, if it takes one."""
    objectives = [Objective(declared, clean, noisy, procedure.border)]
    return _on_samples(objectives, procedure, _FIRST_SAMPLE) or _search(objectives, procedure)


def explore(
    search: Search, procedure: Procedure, seed: int = 0, tolerance: float = WORTHWHILE
) -> Search:
    """Run the procedure's tuner, and its refinement down to gains of `tolerance` dB."""
    if procedure.tuner == "colony":
        bee_colony(search, procedure.budget, seed)
    elif (
        procedure.tuner == "descent" and math.prod(len(a.values) for a in search.axes) > _SMALL_GRID
    ):
        forks = list(descents(search, procedure.refine))
        if procedure.refine:
            refine_each(search, forks, tolerance)
        return search
    else:
        search_grid(search)
        if procedure.refine and interpolate(search):
            return search
    if procedure.refine:
        refine(search, tolerance)
    return search


def _on_samples(wholes: list[Objective], procedure: Procedure, mosaic: Mosaic) -> Search | None:
    """None unless the procedure takes samples, and an image is large enough to gain by one."""
    # With a zero border, the filter would blacken the mosaic's edge.
    if not procedure.sample or True in procedure.grid.get("zero_border", ()):
        return None
    # The errors of many images' samples average out, so each can be smaller.
    mosaic = mosaic._replace(across=max(2, round(mosaic.across / len(wholes) ** 0.25)))
    objectives = [whole.on_sample(mosaic) for whole in wholes]
    return _search(objectives, procedure) if any(each.sample for each in objectives) else None


def _search(objectives: list[Objective], procedure: Procedure) -> Search:
    declared = objectives[0].declared
    grid = declared.check_grid(declared.grid | procedure.grid)
    if procedure.tuner == "defaults":
        grid = {name: values for name, values in grid.items() if len(values) == 1}
    return Search(declared, grid, partial(mean_scores, objectives))
