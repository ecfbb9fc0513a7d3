"""Runs the tuner that a method names, on the image or first on a sample of it."""

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from denoisebench.core.arrays import Image
from denoisebench.core.errors import InputError
from denoisebench.experiment.conditions import Method
from denoisebench.experiment.tuning.colony import bee_colony
from denoisebench.experiment.tuning.descent import confirm, descend, refine, search_grid
from denoisebench.experiment.tuning.objective import Objective, Pair, mean_scores
from denoisebench.experiment.tuning.search import Search
from denoisebench.plugins.declaration import Filter

_BLOCKS, _BLOCK_SIDE = 4, 48
# With no more points than this, short cuts save nothing, so all of them are scored.
_SMALL_GRID = 24


def new_search(declared: Filter, method: Method, clean: Image, noisy: Image) -> Search:
    return _joint_search(declared, method, [(clean, noisy)])


def _joint_search(declared: Filter, method: Method, pairs: Sequence[Pair]) -> Search:
    grid = declared.check_grid(declared.grid | method.grid)
    if method.tuner == "defaults":
        grid = {name: values for name, values in grid.items() if len(values) == 1}
    objectives = [Objective(declared, *pair, method.border) for pair in pairs]
    return Search(declared, grid, partial(mean_scores, objectives))


def tune(declared: Filter, method: Method, clean: Image, noisy: Image, seed: int = 0) -> Search:
    """Find the parameters with the best PSNR against the clean image."""
    return tune_jointly(declared, method, [(clean, noisy)], seed)


def tune_jointly(declared: Filter, method: Method, pairs: Sequence[Pair], seed: int = 0) -> Search:
    """Find the one set of parameters with the best mean PSNR over (clean, noisy) pairs."""
    if not pairs:
        raise InputError(f"{declared.name} cannot be tuned on no images; give it at least one")
    search = _joint_search(declared, method, pairs)
    if method.tuner != "colony" and math.prod(len(a.values) for a in search.axes) <= _SMALL_GRID:
        method = replace(method, tuner="grid", sample=False)
    if method.sample and any(sample_of(clean).size < clean.size for clean, _ in pairs):
        parts = [(sample_of(clean), sample_of(noisy)) for clean, noisy in pairs]
        confirm(search, tune_jointly(declared, replace(method, sample=False), parts, seed))
        return search
    if method.tuner == "colony":
        bee_colony(search, method.budget, seed)
    else:
        (descend if method.tuner == "descent" else search_grid)(search)
    if method.refine:
        refine(search)
    return search


def sample_of(image: Image) -> Image:
    """A mosaic of evenly spread blocks; the image itself if that is hardly larger."""

    def picks(length: int) -> Any:
        if length <= 1.25 * _BLOCKS * _BLOCK_SIDE:
            return np.arange(length)
        # From edge to edge: a scan's dark frame, as in PEPPERS, can move the optimum a long way.
        starts = np.linspace(0, length - _BLOCK_SIDE, _BLOCKS)
        return (starts.astype(int)[:, None] + np.arange(_BLOCK_SIDE)).ravel()

    return image[np.ix_(picks(image.shape[0]), picks(image.shape[1]))]
