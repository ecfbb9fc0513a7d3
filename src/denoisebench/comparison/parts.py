"""Reads what the jobs of one image set have made for a comparison."""

import json
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import pandas as pd

from denoisebench.core.arrays import Image
from denoisebench.experiment.frame import CELL, first_seed, modes_of
from denoisebench.studies.benchmark.parts import IN_SWEEPS, metric_part

Picture = Callable[[str, str, str], Image]
"""Returns the result of a method, on an image, under a noise level."""


@dataclass
class SetResults:
    about: dict[str, Any]
    """What `studies.benchmark.parts.scores` returns."""
    frame: pd.DataFrame
    """A row for each image, noise level and method, on the first seed."""
    times: list[dict[str, str]]
    picture: Picture
    failures: list[str] = field(default_factory=list)


def read_set(
    made: Mapping[str, str | None], metrics: Iterable[str], picture: Picture
) -> SetResults:
    """`made` has the file of each output that is current. A missing metric is left blank."""

    def part(name: str) -> Any:
        file = made.get(f"comparison_{name}")
        return json.loads(Path(file).read_bytes()) if file else []

    about = part("scores")
    columns = ["set", *CELL, "method", "seed", "params", "told", "tuned", "on_edge", *IN_SWEEPS]
    frame = first_seed(pd.DataFrame(about.pop("rows"), columns=columns))
    frame = frame.assign(mode=frame.method.map(modes_of(frame, about["outside"])))
    for metric in (name for name in metrics if name not in IN_SWEEPS):
        values = {
            (image, noise, method): value
            for method in about["methods"]
            for image, noise, value in part(metric_part(metric, method))
        }
        keys = zip(frame.image, frame.noise, frame.method, strict=True)
        frame[metric] = pd.Series([values.get(key) for key in keys], frame.index, float)
    times = [row for row in part("times") if row["setting"] in about["methods"]]
    return SetResults(about, frame, times, picture, list(about["failures"].values()))
