"""Optimises real parameters between the grid's values, with BOBYQA (Powell 2009) from NLopt."""

import math
from contextlib import suppress
from typing import NamedTuple

import nlopt
import numpy as np
from numpy.typing import NDArray

from denoisebench.experiment.tuning.search import Search, Trial, best_of

# On n axes, BOBYQA scores 2n + 1 points for its first model. A run may score this many more.
_FURTHER_CALLS = 12
# In dB. A run that gains this much, and gives the best result so far, is continued.
_UNFINISHED = 0.1
# In dB. The discrete neighbours of a run's result are tried if it is this close to the best.
_PROMISING = 0.2
# In dB. BOBYQA is given this in place of an infinite PSNR, and stops there.
_PERFECT = 1000.0


class Effort(NamedTuple):
    """How widely `refine` searches."""

    step: float
    """BOBYQA's first step, in steps of the grid. It stops at a tenth of that."""
    within: float
    """In dB. A start that is further below the best is left out."""


def refine(search: Search, starts: list[Trial], runs: int, effort: Effort, stage: str) -> None:
    """Run BOBYQA up to `runs` times, each time from the best start that is still unexplored.

    The discrete neighbours of a good result become starts too. One more pass, say, often loses at
    first and wins once the real parameters have been fitted to it.
    """
    explored: list[Trial] = []
    for _ in range(runs):
        least = search.best.score.psnr - effort.within
        starts = [
            start
            for start in starts
            if start.score.psnr >= least and not any(search.near(start, x) for x in explored)
        ]
        if not starts or least == math.inf:
            return
        start = best_of(starts)
        end = _bobyqa(search, start, effort.step, stage)
        explored.append(start)
        while end is search.best and start.score.psnr + _UNFINISHED < end.score.psnr < math.inf:
            start, end = end, _bobyqa(search, end, effort.step, stage)
        explored.append(end)
        if end.score.psnr >= search.best.score.psnr - _PROMISING:
            starts += search.visit(search.neighbours(end.place), stage)


def _bobyqa(search: Search, start: Trial, step: float, stage: str) -> Trial:
    """Return the best trial of one run on the real axes, with the discrete values of `start`."""
    if not search.real:
        return start
    trials = [start]

    def psnr(coordinates: NDArray[np.float64], _gradient: object) -> float:
        place = search.moved(start.place, dict(zip(search.real, coordinates.tolist(), strict=True)))
        trials.extend(search.visit([place], stage))
        return min(trials[-1].score.psnr, _PERFECT)

    optimiser = nlopt.opt(nlopt.LN_BOBYQA, len(search.real))
    optimiser.set_max_objective(psnr)
    optimiser.set_lower_bounds(0)
    optimiser.set_upper_bounds([search.axes[number].last for number in search.real])
    optimiser.set_initial_step(step)
    optimiser.set_xtol_abs(step / 10)
    optimiser.set_stopval(_PERFECT - 1)
    optimiser.set_maxeval(2 * len(search.real) + 1 + _FURTHER_CALLS)
    # Rounding stops a run on a plateau. The trials up to then are still valid.
    with suppress(nlopt.RoundoffLimited):
        optimiser.optimize([start.place[number] for number in search.real])
    return best_of(trials)
