"""Tuners that follow the grid: all of it, or descents along it."""

from collections.abc import Container, Iterator
from itertools import product

from denoisebench.experiment.tuning.search import Branch, Place, Search
from denoisebench.experiment.tuning.starts import STARTS

WORTHWHILE = 0.003
"""In dB. Smaller gains are not chased."""

_STARTS_FOLLOWED = 3


def search_grid(search: Search) -> None:
    search.visit(product(*(range(len(axis.values)) for axis in search.axes)), "grid")


def descents(search: Search, refined: bool) -> Iterator[Search]:
    """Walks to a grid point that no neighbour beats, each in a fork of its own.

    Many filters have several summits, such as one strong pass and many gentle ones. Which of
    them a walk from the defaults reaches depends on what it changes first. If the forks will be
    `refined`, a filter's known starts save the walks.
    """
    declared = search.declared
    if refined and search.real and declared.basis != "user" and declared.name in STARTS:
        places = [search.place_of(params) for params in [{}, *STARTS[declared.name]]]
        ranked = sorted(zip(search.visit(places, "descent"), places, strict=True), reverse=True)
        search.starts = [place for _, place in ranked[:_STARTS_FOLLOWED]]
        for place in search.starts:
            fork = search.fork()
            fork.visit([place], "descent")
            yield fork
        return
    start: Place = tuple(axis.nearest(declared.defaults.get(axis.name)) for axis in search.axes)
    ways = [(start, search.real + search.discrete)]
    if search.real and search.discrete:
        ways.append((start, search.discrete + search.real))
    if search.real and search.swept in search.discrete:
        most_passes = search.moved(start, {search.swept: search.axes[search.swept].last})
        ways.append((most_passes, search.real))
    for place, axes in ways:
        fork = search.fork()
        fork.visit([place], "descent")
        climb(fork, axes, "descent", free=search.swept in axes)
        yield fork


def climb(
    search: Search, axes: list[int], stage: str, free: bool = True, barred: Container[Branch] = ()
) -> None:
    """Take whole steps along these axes while any of them gains, and any that come `free`."""
    improved = True
    while improved:
        improved = False
        for number, way in product(axes, (-1, 1)):
            while True:
                best = search.best
                target = search.moved(best.place, {number: way})
                if search.branch(target) in barred:
                    break
                search.visit(search.with_sweep(target, 1) if free else [target], stage)
                if search.best.score.psnr <= best.score.psnr + WORTHWHILE:
                    break
                improved = True
