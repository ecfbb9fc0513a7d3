"""Seeded tuners over the box that a grid spans: two bee colonies, and random search.

Each returns the PSNR of its evaluations, in order.
"""

from collections.abc import Generator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from denoisebench.experiment.tuning.search import Search

SOURCES = 10
PULL = 1.5

Point = NDArray[np.floating[Any]]
Proposals = Generator[Point, float, None]
"""Yields points of the unit box, and is sent the cost of each."""


def bee_colony(search: Search, budget: int, seed: int, improved: bool = True) -> list[float]:
    """The artificial bee colony of Karaboga (2005), or our reconstruction of the improved one.

    A bee moves one coordinate j of a food source x, with a random partner source y:

        x_j + phi (x_j - y_j) + psi (best_j - x_j),    phi ~ U(-1, 1),  psi ~ U(0, 1.5)

    Zhang, Tian and Ren (2014) name two improvements, without their formulas. We read them as
    the psi term (Zhu and Kwong 2010), and as scouts that stay in the sources' bounding box.
    """
    return _run(search, _bees(np.random.default_rng(seed), len(search.axes), improved), budget)


def random_search(search: Search, budget: int, seed: int) -> list[float]:
    random = np.random.default_rng(seed)

    def proposals() -> Proposals:
        while True:
            yield random.random(len(search.axes))

    return _run(search, proposals(), budget)


def _run(search: Search, proposals: Proposals, budget: int) -> list[float]:
    if not search.axes:
        return [search.visit([()], "colony")[0].score.psnr]
    lasts = np.array([axis.last for axis in search.axes])
    point, history = next(proposals), []
    for _ in range(budget):
        [trial] = search.visit([tuple((point * lasts).tolist())], "colony")
        history.append(trial.score.psnr)
        point = proposals.send(255**2 * 10 ** (-history[-1] / 10))  # the mean squared error
    return history


def _bees(random: np.random.Generator, dimensions: int, improved: bool) -> Proposals:
    sources, costs = random.random((SOURCES, dimensions)), np.empty(SOURCES)
    for index in range(SOURCES):
        costs[index] = yield sources[index]
    failures = np.zeros(SOURCES, int)
    best, best_cost = sources[costs.argmin()].copy(), costs.min()

    def forage(index: int) -> Proposals:
        nonlocal best, best_cost
        j, partner = random.integers(dimensions), (index + random.integers(1, SOURCES)) % SOURCES
        trial = sources[index].copy()
        pull = random.uniform(0, PULL) * (best[j] - trial[j]) if improved else 0
        stray = random.uniform(-1, 1) * (trial[j] - sources[partner, j])
        trial[j] = np.clip(trial[j] + stray + pull, 0, 1)
        cost = yield trial
        failures[index] += 1
        if cost < costs[index]:
            sources[index], costs[index], failures[index] = trial, cost, 0
        if cost < best_cost:
            best, best_cost = trial, cost

    while True:
        for employed in range(SOURCES):
            yield from forage(employed)
        fitness = 1 / (1 + costs)
        for onlooker in random.choice(SOURCES, SOURCES, p=fitness / fitness.sum()):
            yield from forage(onlooker)
        scout = failures.argmax()
        if failures[scout] > SOURCES * dimensions:
            low, high = (sources.min(axis=0), sources.max(axis=0)) if improved else (0, 1)
            sources[scout], failures[scout] = random.uniform(low, high, dimensions), 0
            costs[scout] = yield sources[scout]
            if costs[scout] < best_cost:
                best, best_cost = sources[scout].copy(), costs[scout]
