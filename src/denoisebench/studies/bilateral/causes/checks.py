"""The published cells beside both readings, and which of them a reading meets."""

from collections.abc import Iterable, Mapping
from typing import NamedTuple, cast

from denoisebench.experiment.conditions import Impulses
from denoisebench.studies.bilateral.causes.selection import CHOSEN_ON

# Half a dB is 6% of an error's size, so both ask the same of a reading.
PSNR_TOLERANCE = 0.5
MAE_TOLERANCE = 0.06
READINGS = ("literal", "closest", "hindsight")


class Cell(NamedTuple):
    metric: str
    image: str
    noise: str
    family: Impulses
    column: str
    published: float
    ours: dict[str, float]
    """By reading."""

    @property
    def held_out(self) -> bool:
        return self.image != CHOSEN_ON

    def gap(self, reading: str) -> float:
        return self.ours[reading] - self.published

    def met_by(self, reading: str) -> bool:
        tolerance = PSNR_TOLERANCE if self.metric == "psnr" else MAE_TOLERANCE * self.published
        return abs(self.gap(reading)) <= tolerance


def read_cells(rows: Iterable[Mapping[str, str]]) -> list[Cell]:
    return [
        Cell(
            row["metric"],
            row["image"],
            row["noise"],
            cast(Impulses, row["family"]),
            row["column"],
            float(row["published"]),
            {reading: float(row[reading]) for reading in READINGS},
        )
        for row in rows
    ]
