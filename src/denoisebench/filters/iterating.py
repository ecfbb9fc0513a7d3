"""Filters that repeat a pass: their result, and the scores of all iteration counts in one run."""

from collections.abc import Callable, Iterator
from itertools import islice
from typing import Any

import numpy as np

from denoisebench.core.arrays import Image
from denoisebench.kernels.scoring import Errors, Scorer
from denoisebench.kernels.tiled_image import TiledImage
from denoisebench.plugins.declaration import Sweep

STATE = np.float32
"""The dtype between the steps of a filter, so that only the last one is rounded."""

Passes = Callable[..., Iterator[TiledImage]]
"""`passes(image, **params)` advances one state, and yields it after each pass, without end."""


def after(iterations: int, states: Iterator[TiledImage]) -> Image:
    """Return the image after so many passes."""
    return next(islice(states, iterations - 1, None)).image()


def sweep_iterations(passes: Passes) -> Sweep:
    def score(scorer: Scorer, image: Image, iterations: list[int], **params: Any) -> list[Errors]:
        states = enumerate(islice(passes(image, **params), iterations[-1]), start=1)
        return [scorer.state(state) for count, state in states if count in iterations]

    return Sweep("iterations", score)
