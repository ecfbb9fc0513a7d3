"""One cell's result under one reading, and its form as a row of a CSV file."""

from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple, cast

from denoisebench.experiment.conditions import Impulses


class Trial(NamedTuple):
    column: str
    filter: str
    image: str
    noise: str
    family: Impulses
    choices: tuple[str, ...]
    psnr: float
    mae: float
    params: str

    def row(self) -> dict[str, Any]:
        return self._asdict() | {"choices": " ".join(self.choices)}


def read_trials(rows: Iterable[Mapping[str, str]]) -> list[Trial]:
    return [
        Trial(
            row["column"],
            row["filter"],
            row["image"],
            row["noise"],
            cast(Impulses, row["family"]),
            tuple(row["choices"].split()),
            float(row["psnr"]),
            float(row["mae"]),
            row["params"],
        )
        for row in rows
    ]
