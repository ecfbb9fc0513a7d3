"""The values that a filter's parameter may take."""

import math
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

from denoisebench.core.errors import InputError
from denoisebench.core.limits import MAX_ITERATIONS, MAX_WINDOW

Value = bool | int | float | str | None
Params = dict[str, Any]


class Range:
    """Any plain value. Subclasses narrow it; all read text, as it comes from a command line."""

    def check(self, name: str, value: object) -> Any:
        try:
            return self.read(value.item() if hasattr(value, "item") else value)
        except (TypeError, ValueError, OverflowError):
            raise InputError(f"{name} is {value!r}, but must be {self}") from None

    def read(self, value: Any) -> Any:
        if isinstance(value, str):
            for kind in (int, float):
                with suppress(ValueError):
                    return kind(value)
        if not isinstance(value, Value):
            raise TypeError
        return value

    def __str__(self) -> str:
        return "a number, a text, true or false"


@dataclass(frozen=True)
class Real(Range):
    """A finite number from `low` to `high`; above `low` if `low_allowed` is false."""

    low: float = -math.inf
    high: float = math.inf
    low_allowed: bool = True

    def read(self, value: Any) -> float:
        number = float(value)
        inside = self.low <= number <= self.high and (self.low_allowed or number > self.low)
        if isinstance(value, bool) or not (inside and math.isfinite(number)):
            raise ValueError
        return number

    def __str__(self) -> str:
        if self.low == -math.inf:
            return "a finite number"
        lower = f"a number of {self.low:g} or more" if self.low_allowed else ""
        lower = lower or f"a number above {self.low:g}"
        return lower if self.high == math.inf else f"{lower}, up to {self.high:g}"


@dataclass(frozen=True)
class Whole(Range):
    """A whole number from `low` to `high`; an odd one if `odd` is true."""

    low: int
    high: int
    odd: bool = False

    def read(self, value: Any) -> int:
        number = Real(self.low, self.high).read(value)
        if number % 1 or (self.odd and number % 2 == 0):
            raise ValueError
        return int(number)

    def __str__(self) -> str:
        return f"{'an odd' if self.odd else 'a whole'} number from {self.low} to {self.high}"


class Flag(Range):
    """True or false."""

    def read(self, value: Any) -> bool:
        word = str(value).lower()
        if word not in ("true", "false", "1", "0"):
            raise ValueError
        return word in ("true", "1")

    def __str__(self) -> str:
        return "true or false"


class Choice(Range):
    """One of some lower-case words."""

    def __init__(self, *options: str) -> None:
        self.options = options

    def read(self, value: Any) -> str:
        return self.options[self.options.index(str(value).lower())]

    def __str__(self) -> str:
        return f"one of {', '.join(self.options)}"


POSITIVE = Real(0, low_allowed=False)
NOT_NEGATIVE = Real(0)
FRACTION = Real(0, 1)
WINDOW = Whole(3, MAX_WINDOW, odd=True)
ITERATIONS = Whole(1, MAX_ITERATIONS)
FLAG = Flag()
