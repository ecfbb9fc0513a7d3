"""Tuners that follow the grid: all of it, or a descent along it; then a refinement."""

from itertools import combinations, product

from denoisebench.experiment.tuning.search import Place, Search

# In dB. Smaller gains are not chased, and an axis flatter than this is not split further.
_WORTHWHILE_GAIN = 0.003
_FLAT = 0.04
_REFINING_STEPS = (0.5, 0.25, 0.125)

Move = dict[int, float]
"""A change of coordinates, by axis number."""


def search_grid(search: Search) -> None:
    search.visit(product(*(range(len(axis.values)) for axis in search.axes)), "grid")


def descend(search: Search) -> None:
    """From the grid point nearest the defaults, walk to one that no neighbour beats."""
    start = tuple(axis.nearest(search.declared.defaults[axis.name]) for axis in search.axes)
    search.visit([start], "descent")
    _climb(search, [{axis: way} for axis in range(len(start)) for way in (-1, 1)], "descent")


def refine(search: Search) -> None:
    """Go on between the grid's values in ever smaller steps, where the optimum is not flat."""
    real = [number for number, axis in enumerate(search.axes) if axis.continuous]
    discrete = [{n: way} for n in range(len(search.axes)) if n not in real for way in (-1.0, 1.0)]
    for step in _REFINING_STEPS:
        real = [number for number in real if not _is_flat(search, number, 2 * step, _FLAT)]
        if not real:
            return
        singles = [{number: way * step} for number in real for way in (-1, 1)]
        _climb(search, singles + discrete, "refine")
        if step == _REFINING_STEPS[0] or len(real) <= 2:  # pairs of many axes cost too much
            while _follow_ridges(search, singles + discrete):
                _climb(search, singles + discrete, "refine")


def confirm(search: Search, pilot: Search) -> None:
    """Take over the best point of a search on a sample, and correct it once along each axis."""
    search.pilot = pilot
    search.visit([pilot.best.place], "confirm")
    for number, axis in enumerate(search.axes):
        step = _REFINING_STEPS[0] if axis.continuous else 1
        if axis.continuous and _is_flat(pilot, number, step, _WORTHWHILE_GAIN):
            continue
        for way in (-1, 1):
            start = search.best
            while _try(search, {number: way * step}, "confirm"):
                pass
            if search.best.place[number] != start.place[number]:
                break


def _climb(search: Search, moves: list[Move], stage: str) -> None:
    improved = True
    while improved:
        improved = False
        for move in moves:
            while _try(search, move, stage):
                improved = True


def _follow_ridges(search: Search, moves: list[Move]) -> bool:
    """Try the cheapest losses in pairs: on a ridge, two moves that each lose can win together."""
    place = search.best.place
    possible = [move for move in moves if _moved(search, place, move) != place]
    psnrs = search.visit([_moved(search, place, move) for move in possible], "refine")
    pairs = [
        (first_psnr + second_psnr, first | second)
        for (first, first_psnr), (second, second_psnr) in combinations(
            zip(possible, psnrs, strict=True), 2
        )
        if first.keys() != second.keys()
    ]
    pairs.sort(key=lambda pair: -pair[0])
    return any(_try(search, move, "refine") for _, move in pairs[: len(moves)])


def _try(search: Search, move: Move, stage: str) -> bool:
    """Make a move, along with small ones of the parameter whose values come almost free."""
    before = search.best
    target = _moved(search, before.place, move)
    places = [target]
    for number, axis in enumerate(search.axes):
        if search.declared.sweep and axis.name == search.declared.sweep.parameter:
            step = min(map(abs, move.values())) if axis.continuous else 1
            places += [_moved(search, target, {number: way * step}) for way in (-1, 1)]
    search.visit(places, stage)
    return search.best.score.psnr > before.score.psnr + _WORTHWHILE_GAIN


def _is_flat(search: Search, number: int, step: float, tolerance: float) -> bool:
    best = search.best
    around = [_moved(search, best.place, {number: way * step}) for way in (-1, 1)]
    return min(search.visit(around, "refine")) >= best.score.psnr - tolerance


def _moved(search: Search, place: Place, move: Move) -> Place:
    return tuple(
        min(max(place[number] + move.get(number, 0), 0), axis.last)
        for number, axis in enumerate(search.axes)
    )
