"""What a file says about its picture, in a form that passes from one format to another."""

from dataclasses import dataclass
from fractions import Fraction
from typing import Any, NamedTuple

from denoisebench.images.formats import Format

NO_UNIT, INCH, CENTIMETRE = 1, 2, 3
"""The codes of TIFF and EXIF. Without a unit, a resolution gives only the pixels' shape."""
_METRES = {INCH: Fraction(254, 10_000), CENTIMETRE: Fraction(1, 100)}
_ROUNDING = 0.002  # The share by which a format's whole numbers may miss a resolution.


class Resolution(NamedTuple):
    """Pixels per unit."""

    x: Fraction
    y: Fraction
    unit: int

    def whole(self, unit: int, largest: int, scale: int = 1) -> tuple[int, int] | None:
        """Pixels per `scale` of `unit`, if whole numbers up to `largest` can say it."""
        if (unit == NO_UNIT) != (self.unit == NO_UNIT):
            return None
        factor = _METRES[unit] * scale / _METRES[self.unit] if unit != NO_UNIT else Fraction(1)
        x, y = self.x * factor, self.y * factor
        if unit == NO_UNIT and not x.denominator == y.denominator == 1:
            x, y = map(Fraction, (x / y).limit_denominator(1000).as_integer_ratio())
        fits = all(each <= largest and abs(round(each) / each - 1) < _ROUNDING for each in (x, y))
        return (round(x), round(y)) if fits else None

    def per_metre(self) -> tuple[int, int] | None:
        return self.whole(CENTIMETRE, 2**31 - 1, scale=100)


def resolution(x: Fraction | float, y: Fraction | float, unit: int) -> Resolution | None:
    """Return the resolution; None for the values that writers use when they know none."""
    is_valid = 0 < x < 2**32 and 0 < y < 2**32 and unit in (NO_UNIT, INCH, CENTIMETRE)
    if not is_valid or (unit == NO_UNIT and x == y == 1):
        return None
    return Resolution(Fraction(x), Fraction(y), unit)


def resolution_per_metre(x: float, y: float) -> Resolution | None:
    """Convert dots per metre, to whole dots per inch if they were rounded from those."""
    inches = resolution(round(x * 0.0254), round(y * 0.0254), INCH)
    if inches and inches.per_metre() == (x, y):
        return inches
    return resolution(Fraction(x) / 100, Fraction(y) / 100, CENTIMETRE)


class Block(NamedTuple):
    """Metadata that only its own format holds: a PNG chunk, a JPEG segment or a TIFF tag."""

    name: str
    """For the warning when it is lost. Empty if it says nothing that the pixels do not."""
    home: Format
    content: Any


@dataclass(frozen=True)
class Metadata:
    exif: bytes | None = None
    """From its byte order mark on."""
    xmp: bytes | None = None
    resolution: Resolution | None = None
    pixel_size: Resolution | None = None
    """As ImageJ's or OME's description gives it, for the formats that lose the description."""
    blocks: tuple[Block, ...] = ()
    notes: tuple[str, ...] = ()
    """On metadata that no output can keep."""
