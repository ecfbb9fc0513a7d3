"""Arguments that the compiler knows, so that short loops unroll and branches on them vanish.

A kernel is compiled once for each value that it is given, so keep to few.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Any


@dataclass(frozen=True)
class Fixed:
    value: int

    @cached_property
    def _numba_type_(self) -> Any:
        from denoisebench.kernels.fixed_lowering import fixed_type

        return fixed_type(self)


def value_of(fixed: Fixed) -> int:
    """In a kernel this is a constant."""
    return fixed.value
