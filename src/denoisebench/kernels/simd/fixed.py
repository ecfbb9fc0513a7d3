"""Arguments that the compiler knows, so that short loops unroll and branches on them vanish.

A kernel is compiled once for each value that it is given, so keep to few.
"""

from dataclasses import dataclass


@dataclass(frozen=True)
class Fixed:
    value: int


def value_of(fixed: Fixed) -> int:
    """Return the value, which in a kernel is a constant."""
    return fixed.value
