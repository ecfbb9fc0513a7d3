"""Filters that repeat a pass: their result, and the scores of all iteration counts in one run."""

from collections.abc import Callable, Iterator
from itertools import islice
from typing import Any

import numpy as np

from denoisebench.core.arrays import Image
from denoisebench.kernels.scoring import Errors, Judge
from denoisebench.kernels.tiles import map_tiles
from denoisebench.plugins.declaration import Sweep

STATE = np.float32
"""The dtype between passes, so that only the last one is rounded."""

Passes = Callable[..., Iterator[Image]]
"""`passes(image, **params)` yields the state after each pass, without end."""


def after(iterations: int, states: Iterator[Image], like: Image) -> Image:
    """The state after so many passes, in the dtype of `like`."""
    state = next(islice(states, iterations - 1, None))
    return map_tiles(lambda tile: tile.pixels, state, margin=0, dtype=like.dtype)


def sweep_iterations(passes: Passes) -> Sweep:
    def score(judge: Judge, image: Image, iterations: list[int], **params: Any) -> list[Errors]:
        states = enumerate(islice(passes(image, **params), iterations[-1]), start=1)
        return [judge.image(state) for count, state in states if count in iterations]

    return Sweep("iterations", score)
