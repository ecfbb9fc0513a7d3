"""Runs the tuner that a procedure names, on the image or first on two samples of it.

A sample is a mosaic of blocks that stands for the image. With samples a search has three stages:

1. The tuner and the refinement run on the first, small sample.
2. The best points are scored again on the second sample, and refined. The refinement is wider if
   the first sample misjudged them.
3. The best of those are scored on the whole image. The best point is refined only if the second
   sample misjudged it or the points beside it, as it may for a filter that looks at the whole
   image, and so behaves differently on a mosaic.

A sample that would exceed half of the image is skipped, and without stage 2, stage 3 always
refines. Parameters that serve several images are tuned on fewer blocks of each.
"""

import math
from collections.abc import Sequence
from functools import partial

from denoisebench.core.arrays import Image
from denoisebench.core.errors import InputError
from denoisebench.experiment.conditions import Procedure
from denoisebench.experiment.tuning.colony import bee_colony
from denoisebench.experiment.tuning.descent import descend, search_grid
from denoisebench.experiment.tuning.objective import Objective, Pair, mean_scores, radius
from denoisebench.experiment.tuning.optimiser import Effort, refine
from denoisebench.experiment.tuning.sample import Mosaic
from denoisebench.experiment.tuning.search import Place, Search, Trial
from denoisebench.plugins.declaration import Filter

_FIRST_SAMPLE = Mosaic(across=3, block=24, margin=4)
_SECOND_SAMPLE = Mosaic(across=5, block=40, margin=4)
# A grid of up to this many points is scored in full, since a descent would save nothing.
_SMALL_GRID = 24
# The first search looks widely. A later one, on more pixels, corrects its result.
_EXPLORING, _CORRECTING = Effort(step=0.5, within=2.0), Effort(step=0.3, within=0.1)
# In dB. A sample is trusted if the errors of its estimates differ by less than this: the first
# sample's at its best candidates, and the second's around the best point.
_FIRST_SPREAD, _SECOND_SPREAD = 0.3, 0.1
# In dB: how far the second sample's estimate may be from the image's PSNR.
_SECOND_ERROR = 0.5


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
    """Find the parameters with the best mean PSNR over the objectives of whole images."""
    whole = _search(objectives, procedure)
    sampled = _on_samples(objectives, procedure, _FIRST_SAMPLE) if whole.axes else None
    if sampled is None:
        return explore(whole, procedure, seed)
    explore(sampled, procedure, seed)
    # The margin leaves room for a wider window, which would score badly if it saw the next block.
    margin = max(_SECOND_SAMPLE.margin, radius(sampled.best.params, "window", 3) + 2)
    if larger := _on_samples(objectives, procedure, _SECOND_SAMPLE._replace(margin=margin)):
        starts = _rescore(larger, sampled, count=8, within=0.4)
        errors = _errors(larger, sampled, [start.place for start in starts])
        if max(errors) - min(errors) < _FIRST_SPREAD:
            refine(larger, starts, math.ceil(len(whole.axes) / 3), _CORRECTING, "confirm")
        else:
            refine(larger, starts, len(whole.axes), _EXPLORING, "confirm")
        sampled = larger
    _rescore(whole, sampled, count=3, within=0.05 if larger else 0.4)
    if not (larger and _agrees(whole, larger)):
        refine(whole, [whole.best], 1, _CORRECTING, "confirm")
    return whole


def new_search(declared: Filter, procedure: Procedure, clean: Image, noisy: Image) -> Search:
    """Return an empty search: on the first sample if the procedure takes one, else on the image."""
    objectives = [Objective(declared, clean, noisy, procedure.border)]
    return _on_samples(objectives, procedure, _FIRST_SAMPLE) or _search(objectives, procedure)


def explore(search: Search, procedure: Procedure, seed: int = 0) -> Search:
    """Run the procedure's tuner and, if the procedure says so, refine its result."""
    starts = []
    if procedure.tuner == "colony":
        bee_colony(search, procedure.budget, seed)
    elif (
        procedure.tuner == "descent" and math.prod(len(a.values) for a in search.axes) > _SMALL_GRID
    ):
        starts = descend(search)
    else:
        search_grid(search)
    if procedure.refine:
        refine(search, [search.best, *starts], 3 * len(search.axes) // 2, _EXPLORING, "refine")
    return search


def _rescore(search: Search, sampled: Search, count: int, within: float) -> list[Trial]:
    """Score the best candidates of a search on a sample again, on the pixels of `search`."""
    search.on_sample = sampled
    return search.visit([trial.place for trial in sampled.candidates(count, within)], "confirm")


def _agrees(whole: Search, sampled: Search) -> bool:
    """Whether the sample predicts the image's PSNR at the best point and on both sides of it."""
    best = whole.best.place
    places = [whole.moved(best, {n: best[n] + x for n in whole.real}) for x in (0, -0.25, 0.25)]
    errors = _errors(whole, sampled, places)
    return abs(errors[0]) < _SECOND_ERROR and max(errors) - min(errors) < _SECOND_SPREAD


def _errors(search: Search, sampled: Search, places: list[Place]) -> list[float]:
    """Return, for each place, the PSNR in `search` less its estimate from the smaller sample."""
    pairs = zip(search.visit(places, "confirm"), sampled.visit(places, "confirm"), strict=True)
    return [trial.score.psnr - estimate.score.psnr for trial, estimate in pairs]


def _on_samples(wholes: list[Objective], procedure: Procedure, mosaic: Mosaic) -> Search | None:
    """Return a search on samples; None if the procedure takes none or the images are small."""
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
