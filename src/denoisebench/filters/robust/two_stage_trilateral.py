"""The two-stage trilateral filter, which chooses between ROAD and ROLD for each pixel."""

from functools import partial
from typing import Any

import numpy as np

from denoisebench.core.arrays import Image
from denoisebench.core.ranges import Real
from denoisebench.filters.iterating import after, sweep_iterations
from denoisebench.filters.robust.impulse_ratio import estimate_impulse_ratio
from denoisebench.filters.robust.impulse_statistics import rold
from denoisebench.filters.robust.trilateral import (
    TRILATERAL_GRID,
    TRILATERAL_RANGES,
    trilateral_passes,
)
from denoisebench.kernels.quantiles import higher_quantile
from denoisebench.kernels.scoring import Errors, Scorer
from denoisebench.plugins.declaration import Sweep, declare_filter

# A quantile is some pixel's own ROLD; rounding must not decide on which side that pixel falls.
_TIE_MARGIN = 1e-4


class _RealOrNone(Real):
    def read(self, value: Any) -> Any:
        return None if str(value).lower() == "none" else super().read(value)

    def __str__(self) -> str:
        return f"{super().__str__()}, or none"


def blind_rold_threshold(image: Image, window: int = 3) -> float:
    """Return the value of `rold(image, window)` that the estimated share of impulses exceeds."""
    return _TIE_MARGIN + higher_quantile(rold(image, window), 1 - estimate_impulse_ratio(image))


def _own_threshold(image: Image, road_window: int) -> float:
    # Unclipped noise may leave 0..1, which the public estimators refuse.
    inside = np.clip(image, 0, 1) if image.dtype.kind == "f" else image
    return blind_rold_threshold(inside, road_window)


def _score_iterations(
    scorer: Scorer, image: Image, road_window: int, threshold: float | None, **params: Any
) -> list[Errors]:
    """Score many iteration counts. The threshold is found once for each window."""
    if threshold is None:
        key, find = (_own_threshold, road_window), partial(_own_threshold, image, road_window)
        threshold = scorer.remembered(image, key, find)
    score = sweep_iterations(trilateral_passes).score
    return score(scorer, image, road_window=road_window, threshold=threshold, **params)


@declare_filter(
    grid=TRILATERAL_GRID,
    ranges=TRILATERAL_RANGES | {"threshold": _RealOrNone()},
    label="Two-stage",
    source="Jain and Mahajan, A two stage dynamic trilateral filter, section 5",
    basis="our reading",
    sweep=Sweep("iterations", _score_iterations),
)
def two_stage_trilateral(
    image: Image,
    window: int = 5,
    sigma_s: float = 1.0,
    sigma_r: float = 20.0,
    sigma_i: float = 40.0,
    sigma_j: float = 50.0,
    road_window: int = 3,
    iterations: int = 2,
    threshold: float | None = None,
) -> Image:
    """Find noise candidates by ROLD, then apply `trilateral` with a J that depends on the finding.

        J = 1 - exp(-((S(x) + S(y)) / 2)^2 / (2 sigma_j^2))
        S = 255 ROLD if ROLD(x) > threshold, else ROAD

    Jain and Mahajan, section 5. Four points are our reading. ROLD is multiplied by 255, since the
    paper has one sigma for two statistics of different ranges. The weight keeps the exponents J
    and 1 - J of its equation 10, without which J has no effect. The paper's threshold needs the
    true impulses; ours is `blind_rold_threshold`, which makes as many candidates as
    `estimate_impulse_ratio` expects impulses. All passes use the first one's threshold.

    Parameters
    ----------
    image : (H, W) or (H, W, 3); uint8, uint16, or float in 0..1.
    window, sigma_s, sigma_r, sigma_i, sigma_j, iterations : as in `trilateral`.
    road_window : 3 or 5, the window of both statistics. The paper uses 3.
    threshold : on the scale of `rold(image, road_window)`; by default chosen from the image.
    """
    if threshold is None:
        threshold = _own_threshold(image, road_window)
    scales = (sigma_s, sigma_r, sigma_i, sigma_j)
    passes = trilateral_passes(image, window, *scales, road_window, threshold)
    return after(iterations, passes)
