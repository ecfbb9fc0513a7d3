"""Sorting networks of any size, which run in registers.

A network is a rule that orders a list by compare-and-exchange steps. `apply` runs it: as it stands
on NumPy values, and in a kernel as straight-line code, from which the compiler drops the steps
that no result needs. A kernel is compiled once for each network that it is given.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np
from numpy.typing import DTypeLike, NDArray

from denoisebench.kernels.simd.lanes import LANES, Lanes, Slots, maximum, minimum

VECTOR_BYTES = 4 * LANES

Exchange = Callable[[Lanes, Lanes], tuple[Lanes, Lanes]]
"""Gives the lesser and the greater of two values."""

NEVER_NEGATIVE = "uint32"
"""Floats without a sign order like their bits, which some processors compare twice as fast."""


@dataclass(frozen=True)
class Network:
    rule: Callable[[list[Lanes], Exchange, int], list[Lanes]]
    inputs: int
    size: int
    """How many values are wanted, or the side of a median's window."""
    dtype: str
    """What the values are compared as."""

    def __repr__(self) -> str:
        return f"Network({self.rule.__name__}, {self.inputs}, {self.size}, {self.dtype})"


def apply(network: Network, values: Slots) -> None:
    """Overwrite the first of `values` with the network's results. They have one channel."""
    results = network.rule(values[: network.inputs], _exchange, network.size)
    values[: len(results)] = results


def load_raw(values: NDArray[Any], position: int) -> Lanes:
    """Load as many values of any dtype as fit in a vector, for `apply` and `store_raw` only."""
    return values[position : position + VECTOR_BYTES // values.itemsize].copy()


def store_raw(values: NDArray[Any], position: int, vector: Lanes) -> None:
    values[position : position + len(vector)] = vector


def input_count(network: Network) -> int:
    """Return the number of inputs. In a kernel it is a constant, so loops over them unroll."""
    return network.inputs


def size_of(network: Network) -> int:
    """Return the network's size, which in a kernel is a constant."""
    return network.size


@cache
def sorting(inputs: int, count: int, dtype: str = NEVER_NEGATIVE) -> Network:
    """The `count` smallest values, in rising order."""
    return Network(_first, inputs, count, dtype)


@cache
def selecting(inputs: int, count: int) -> Network:
    """The `count` smallest of values that are not negative, in no particular order."""
    return Network(_smallest, inputs, count, NEVER_NEGATIVE)


@cache
def stacked_medians(side: int, windows: int, dtype: DTypeLike) -> Network:
    """The medians of square windows that lie one below the other, from their rows' values."""
    return Network(_stacked_medians, side * (side + windows - 1), side, np.dtype(dtype).name)


def _exchange(first: Lanes, second: Lanes) -> tuple[Lanes, Lanes]:
    return minimum(first, second), maximum(first, second)


def _merged(first: list[Lanes], second: list[Lanes], exchange: Exchange) -> list[Lanes]:
    """Batcher's odd-even merge of two sorted lists."""
    if not first or not second:
        return first + second
    if len(first) == len(second) == 1:
        return list(exchange(first[0], second[0]))
    least, *even = _merged(first[::2], second[::2], exchange)
    odd = _merged(first[1::2], second[1::2], exchange)
    paired = [value for pair in zip(odd, even, strict=False) for value in exchange(*pair)]
    return [least, *paired, *odd[len(even) :], *even[len(odd) :]]


def _all_merged(runs: list[list[Lanes]], exchange: Exchange) -> list[Lanes]:
    if len(runs) < 2:
        return runs[0] if runs else []
    half = len(runs) // 2
    return _merged(_all_merged(runs[:half], exchange), _all_merged(runs[half:], exchange), exchange)


def _sorted(values: list[Lanes], exchange: Exchange) -> list[Lanes]:
    return _all_merged([[value] for value in values], exchange)


def _first(values: list[Lanes], exchange: Exchange, count: int) -> list[Lanes]:
    return _sorted(values, exchange)[:count]


def _smallest(values: list[Lanes], exchange: Exchange, count: int) -> list[Lanes]:
    """Of two sorted halves, either the k-th of one or the (count + 1 - k)-th of the other is in."""
    if count == len(values):
        return values
    half = len(values) // 2
    first, second = _sorted(values[:half], exchange), _sorted(values[half:], exchange)
    rivals = [first[k : k + 1] + second[count - 1 - k : count - k] for k in range(count)]
    return [_sorted(pair, exchange)[0] for pair in rivals]


def _stacked_medians(values: list[Lanes], exchange: Exchange, side: int) -> list[Lanes]:
    """Windows share their common rows, as in Adams (2021), doi:10.1145/3450626.3459773."""

    def medians(known: list[Lanes], seen: range, top: int, count: int) -> list[Lanes]:
        common = range(top + count - 1, top + side)
        further = _all_merged([rows[y] for y in common if y not in seen], exchange)
        known = _merged(known, further, exchange)
        # With n values still to come, only the middle n + 1 of the known ones can be the median.
        hopeless = max(0, (len(known) - (count - 1) * side - 1) // 2)
        known, half = known[hopeless : len(known) - hopeless], count // 2
        if count == 1:
            return known
        return medians(known, common, top, half) + medians(known, common, top + half, count - half)

    rows = [_sorted(values[at : at + side], exchange) for at in range(0, len(values), side)]
    return medians([], range(0), 0, len(rows) - side + 1)
