"""Goes on between the grid's values, and carries a search from a sample over to more pixels."""

import math
from itertools import combinations

import numpy as np

from denoisebench.experiment.tuning.descent import WORTHWHILE, climb
from denoisebench.experiment.tuning.quadratic import fit, summit
from denoisebench.experiment.tuning.search import Branch, Place, Search

# In dB. A step is halved where it loses more than this both ways, and doubled where it is flat.
_STEEP, _FLAT = 0.04, 0.004
_SHORTEST, _LONGEST = 0.125, 2.0
# In dB: how much a branch may trail before its real parameters are fitted to it.
_RECOVERABLE = 1.5
# In dB: how much a polished fork may trail, if the branches next to it are to be tried.
_IN_SIGHT = 0.2
# In dB: what a step along a grid loses, if nothing can hide between its values, and if much can.
_FINE, _COARSE = 0.15, 1.0
# In dB: the largest gain after which a pilot's model still holds.
_STILL_NEAR = 0.025
# In dB: a step that loses this much is too long to measure a slope.
_CLIFF = 0.38
# In dB: how far behind its best the true best may lie, on the first sample and on the second.
_FIRST_DOUBT, _DOUBT = 0.3, 0.12
# How many rivals of each are heard.
_FIRST_RIVALS, _RIVALS = 5, 2
_ALONG_THE_SWEEP = (-1, -0.5, -0.25, 0.25, 0.5, 1)
_MOST_GUESSES = 3
_MOST_CROSSED = 4


def refine(search: Search, tolerance: float = WORTHWHILE, polished: bool = False) -> None:
    """Polish the best point, then look for a better one far along an axis or on the next branch."""
    done: set[Branch] = set()
    while search.real and search.best.score.psnr < math.inf:
        if done or not polished:
            polish(search, search.best.place, "refine", tolerance)
        best = search.best
        done.add(search.branch(best.place))
        _hop(search, done, tolerance)
        if search.best.score.psnr < best.score.psnr + tolerance:
            _scan(search)
        if search.best.score.psnr < best.score.psnr + tolerance:
            return


def refine_each(search: Search, forks: list[Search], tolerance: float = WORTHWHILE) -> None:
    """Refine the forks that may be on their way to different summits."""
    seen: list[Place] = []
    for fork in sorted(forks, key=lambda fork: -fork.best.score.psnr):
        start = fork.best
        if _is_new(search, start.place, seen) and (
            start.score.psnr > search.best.score.psnr - _RECOVERABLE
        ):
            polish(fork, start.place, "refine", tolerance)
            leads = fork.best.score.psnr > search.best.score.psnr - _IN_SIGHT
            if leads and _is_new(search, fork.best.place, seen):
                refine(fork, tolerance, polished=True)
            seen += [start.place, fork.best.place]
            if fork.best is search.best:
                search.steps = fork.steps


def _is_new(search: Search, place: Place, seen: list[Place]) -> bool:
    return all(
        search.branch(place) != search.branch(other) or np.abs(np.subtract(place, other)).max() > 1
        for other in seen
    )


def interpolate(search: Search) -> bool:
    """Go to the summit that a whole grid shows. Return whether it is fine enough to be believed."""
    best = search.best
    if search.discrete or not search.real or best.score.psnr == math.inf:
        return False
    for number in search.real:
        around = [search.moved(best.place, {number: way}) for way in (-1, 1)]
        loss = best.score.psnr - sum(search.visit(around, "refine")) / 2
        if loss > _COARSE:
            return False
        if loss > _FINE:
            near = [search.moved(best.place, {number: way / 4}) for way in (-1, 1)]
            search.visit([each for place in near for each in search.with_sweep(place)], "refine")
    search.steps = dict.fromkeys(search.real, 0.25)
    for _ in range(_MOST_GUESSES):
        target, promise = _summit(search, best.place)
        if promise < WORTHWHILE / 2:
            return True
        search.visit(search.with_sweep(target), "refine")
    return False


def confirm(search: Search, pilot: Search) -> None:
    """Score the pilot's best point again, and those of the branches that come close to it.

    If one of them wins, the same changes are tried from there: a still wider window, say.
    """
    search.pilot = pilot
    doubt, most = (_DOUBT, _RIVALS) if search.piloted_twice else (_FIRST_DOUBT, _FIRST_RIVALS)
    search.steps = {number: max(step, 2 * _SHORTEST) for number, step in pilot.steps.items()}
    first, *rivals = pilot.leaders()[: 1 + most]
    moves = [
        dict(enumerate(np.subtract(rival.place, first.place).tolist()))
        for rival in rivals
        if rival.score.psnr > first.score.psnr - doubt
    ]
    search.visit(_line(search, first.place, _ALONG_THE_SWEEP), "confirm")
    reached = -math.inf
    while search.best.score.psnr > reached + WORTHWHILE:
        reached = search.best.score.psnr
        places = [search.moved(search.best.place, move) for move in moves]
        new = [place for place in places if search.branch(place) not in search.branches]
        search.visit([p for place in new for p in _line(search, place, (-0.25, 0.25))], "confirm")
    starts = zip(pilot.starts[:2], search.visit(pilot.starts[:2], "confirm"), strict=True)
    search.starts = [start for start, psnr in starts if psnr > search.record - _DOUBT]


def _line(search: Search, place: Place, ways: tuple[float, ...]) -> list[Place]:
    """With places along the sweep: almost free, and they see over the steps of a staircase."""
    if search.swept not in search.real:
        return [place]
    return [place, *(search.moved(place, {search.swept: way}) for way in ways)]


def surprise(search: Search) -> float:
    """By how many dB a confirmed search has beaten its pilot's choice."""
    chosen = next(iter(search.trials.values())).score.psnr
    return search.best.score.psnr - chosen if chosen < math.inf else 0.0


def correct(search: Search, tolerance: float = WORTHWHILE, wary: bool = True) -> None:
    """Move a confirmed point to the optimum next to it, by the pilot's model.

    It climbs anew next to a cliff, after a large gain, and, if `wary`, after repeated misses.
    """
    _touch_up(search, tolerance, wary)
    best = search.best
    # After two samples, a confirmed branch has had its chance with parameters fitted to it.
    settled = {*search.branches, *_beaten(search)} if search.piloted_twice else ()
    climb(search, search.discrete, "confirm", barred=settled)
    if search.best.score.psnr > best.score.psnr + WORTHWHILE:
        _touch_up(search, tolerance, wary)


def break_ties(search: Search, tie: float, tolerance: float = WORTHWHILE) -> None:
    """A pass more or less, or a larger window or patch, may win with real parameters of its own.

    Those are fitted where it trails by under `tie` dB.
    """
    moves = [{n: way} for n in search.discrete for way in ((-1, 1) if n == search.swept else (1,))]
    best = search.best.place
    for rival in (search.moved(best, move) for move in moves if search.real):
        trials = search.branches.get(search.branch(rival))
        if not (trials and 0 < search.record - trials[0].score.psnr < tie):
            continue
        search.expect_like(rival, best)
        # A pass less was scored with each of the leader's steps, so its slopes are known.
        if np.ptp([trial.place for trial in trials], axis=0)[search.real].all():
            _leaps(search, rival, "confirm", tolerance)
        else:
            _catch_up(search, rival, "confirm", tolerance)


def _beaten(search: Search) -> set[Branch]:
    """The branches that trailed beyond doubt in the pilot."""
    leaders = search.pilot.leaders() if search.pilot else []
    behind = (each for each in leaders if each.score.psnr < leaders[0].score.psnr - _DOUBT)
    return {search.branch(each.place) for each in behind}


def _touch_up(search: Search, tolerance: float, wary: bool) -> None:
    best = search.best
    if search.pilot and (branch := search.branch(best.place)) in search.pilot.curvatures:
        search.expected[branch] = search.pilot.curvatures[branch]
        gentle = _measure_slopes(search, best.place, "confirm")
        held = _leaps(search, best.place, "confirm", tolerance) or not wary
        if gentle and held and search.best.score.psnr < best.score.psnr + _STILL_NEAR:
            return
    polish(search, best.place, "confirm")


def _measure_slopes(search: Search, start: Place, stage: str) -> bool:
    """With a known curvature, one step along each axis will do. Return whether all were gentle."""
    centre, gentle = search.leader(start), True
    for number in search.real:
        place = search.moved(centre.place, {number: _inwards(search, centre.place, number)})
        psnr, *_ = search.visit(search.with_sweep(place), stage)
        gentle &= psnr > centre.score.psnr - _CLIFF
    return gentle


def _inwards(search: Search, place: Place, number: int) -> float:
    return search.steps[number] * (1 if place[number] < search.axes[number].last / 2 else -1)


def polish(search: Search, start: Place, stage: str, tolerance: float = WORTHWHILE) -> None:
    """Climb within a branch. Give up once its gains are too slow to catch up with the best."""
    search.visit([start], stage)
    axes, crossed = search.real, False
    while axes and search.best.score.psnr < math.inf:
        origin = search.leader(start)
        before = origin.score.psnr
        unsettled = [number for number in axes if _probe(search, start, number, stage)]
        _leaps(search, start, stage, tolerance)
        stuck = search.leader(start).score.psnr - before <= 4 * tolerance
        leads = search.leader(start).score.psnr > search.record - _STEEP
        if stuck and leads and not (unsettled or crossed):
            _cross(search, start, stage)
            _leaps(search, start, stage, tolerance)
            crossed = True
        if search.leader(start).score.psnr - before > 4 * tolerance:
            _carry_on(search, origin.place, stage)
            crossed = False
        reached = search.leader(start).score.psnr
        gain = reached - before
        if search.record - reached > 1.5 * gain:
            return
        axes = search.real if gain > 4 * tolerance else unsettled


def _probe(search: Search, start: Place, number: int, stage: str) -> bool:
    """Step along one axis while that gains. Return whether it needs a much finer look."""
    step, ways = search.steps[number], [1, -1]
    centre = search.leader(start)
    for way in ways:
        while _gains(search, search.moved(search.leader(start).place, {number: way * step}), stage):
            step = min(2 * step, _LONGEST)
        if search.leader(start).place[number] != centre.place[number]:
            return False
    around = search.visit([search.moved(centre.place, {number: way * step}) for way in ways], stage)
    loss = centre.score.psnr - sum(around) / 2
    if loss > _STEEP:
        search.steps[number] = max(step / 2, _SHORTEST)
    elif loss < _FLAT:
        search.steps[number] = min(2 * step, _LONGEST)
    return loss > 4 * _STEEP and step > _SHORTEST


def _cross(search: Search, start: Place, stage: str) -> None:
    """Step along two steep axes at once: on a ridge, moves that each lose can win together."""
    steep = sorted((n for n in search.real if search.steps[n] < 1), key=search.steps.__getitem__)
    centre = search.leader(start).place
    inwards = {number: _inwards(search, centre, number) for number in steep}
    pairs = combinations(steep[:_MOST_CROSSED], 2)
    search.visit([search.moved(centre, {n: inwards[n] for n in pair}) for pair in pairs], stage)


def _carry_on(search: Search, origin: Place, stage: str) -> None:
    """Repeat the whole move from `origin`, ever longer, while that gains."""
    while True:
        here = search.leader(origin).place
        move = {number: here[number] - origin[number] for number in search.real}
        if not _gains(search, search.moved(here, move), stage):
            return


def _leaps(search: Search, start: Place, stage: str, tolerance: float) -> bool:
    """Move all real parameters at once, while that gains. Return whether the model held.

    A miss mends the model, so it gets a few guesses.
    """
    misses = 0
    while misses < _MOST_GUESSES:
        target, promise = _summit(search, start)
        if promise < tolerance * (0.5 + 2 * misses):
            return True
        misses += not _gains(search, target, stage)
    return False


def _summit(search: Search, start: Place) -> tuple[Place, float]:
    """Where a quadratic through a branch's trials is highest, and by how much it beats them."""
    branch = search.branch(start)
    centre, trials = search.leader(start), search.branches[branch]
    steps = np.array([search.steps[number] for number in search.real])
    here, scale = np.take(centre.place, search.real), np.outer(steps, steps)
    places = np.array([trial.place for trial in trials])[:, search.real]
    gains = np.array([trial.score.psnr for trial in trials]) - centre.score.psnr
    lasts = [search.axes[number].last for number in search.real]
    if not np.isfinite(gains).all():
        return centre.place, 0.0
    expected = search.expected.get(branch, 0)
    slope, curvature = fit((places - here) / steps, gains, expected * scale)
    search.curvatures[branch] = curvature / scale
    move, promise = summit(slope, curvature, -here / steps, (lasts - here) / steps)
    by_axis = dict(zip(search.real, (move * steps).tolist(), strict=True))
    return search.moved(centre.place, by_axis), promise


def _hop(search: Search, polished: set[Branch], tolerance: float) -> None:
    """One more pass, say, may lose at first, and win once each pass smooths less."""
    best = search.best
    places = [search.moved(best.place, {n: way}) for n in search.discrete for way in (-1, 1)]
    search.visit(places, "refine")
    for place in sorted(places, key=lambda place: -search.leader(place).score.psnr):
        behind = search.record - search.leader(place).score.psnr
        if search.branch(place) not in polished and behind < _RECOVERABLE:
            polished.add(search.branch(place))
            search.expect_like(place, best.place)
            _catch_up(search, place, "refine", tolerance)
            if search.best.score.psnr > best.score.psnr + tolerance:
                return


def _catch_up(search: Search, start: Place, stage: str, tolerance: float) -> None:
    """Climb within a branch until it leads, or gains too slowly to do so."""
    while True:
        origin = search.leader(start)
        _measure_slopes(search, start, stage)
        _leaps(search, start, stage, tolerance)
        if search.leader(start).score.psnr - origin.score.psnr > tolerance:
            _carry_on(search, origin.place, stage)
        reached = search.leader(start).score.psnr
        gain = reached - origin.score.psnr
        if gain < tolerance or not 0 < search.record - reached < 3 * gain:
            return


def _scan(search: Search) -> None:
    """A parameter without effect here, on a plateau, may have one further off."""
    place = search.best.place
    moves = [
        {number: far - place[number]}
        for number in search.real
        for far in range(0, search.axes[number].last + 1, 2)
        if abs(far - place[number]) > 1 and search.steps[number] >= 1
    ]
    search.visit([search.moved(place, move) for move in moves], "refine")


def _gains(search: Search, place: Place, stage: str) -> bool:
    before = search.leader(place).score.psnr
    search.visit(search.with_sweep(place), stage)
    return search.leader(place).score.psnr > before + WORTHWHILE
