"""The values that a filter's parameter may take, for `@declare_filter(ranges=...)`."""

from denoisebench.core.ranges import (
    FLAG,
    FRACTION,
    ITERATIONS,
    NOT_NEGATIVE,
    POSITIVE,
    WINDOW,
    Choice,
    Flag,
    Params,
    Range,
    Real,
    Value,
    Whole,
)

__all__ = [
    "FLAG",
    "FRACTION",
    "ITERATIONS",
    "NOT_NEGATIVE",
    "POSITIVE",
    "WINDOW",
    "Choice",
    "Flag",
    "Params",
    "Range",
    "Real",
    "Value",
    "Whole",
]
