"""The tidy DataFrame of results, from which tables, rankings and statistics are made."""

from __future__ import annotations

import json
from collections.abc import Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Any

from denoisebench.experiment.conditions import Noise

if TYPE_CHECKING:
    from pandas import DataFrame

Key = tuple[str, str, Noise]
"""A method, an image and a noise level. A method is the name of a filter setting."""
CELL = ["image", "noise"]
_COLUMNS = ["set", *CELL, "method", "seed", "impulses", "sigma", "p"]
_COLUMNS += ["params", "told", "tuned", "on_edge", "psnr", "mae"]


def frame_of(
    set_name: str, records: Mapping[Key, Mapping[str, Any]], metrics: Iterable[str] = ("ssim",)
) -> DataFrame:
    """Return a row for each image, noise level, method and seed, with a column for each metric.

    Seed 0 is the one that a method may be tuned on. The further seeds have PSNR and MAE only.
    `told`, `tuned` and `on_edge` list parameters, parted by spaces, and `params` is JSON.
    """
    import pandas as pd

    metrics = list(metrics)
    return pd.DataFrame(frame_rows(set_name, records, metrics), columns=[*_COLUMNS, *metrics])


def frame_rows(
    set_name: str, records: Mapping[Key, Mapping[str, Any]], metrics: Sequence[str] = ("ssim",)
) -> list[dict[str, Any]]:
    """Return the rows of `frame_of` as plain values."""
    rows = []
    for (method, image, noise), record in records.items():
        shared = {
            "set": set_name,
            "image": image,
            "noise": noise.name,
            "method": method,
            "impulses": noise.impulses,
            "sigma": noise.sigma,
            "p": record["p"],
            "params": json.dumps(record["params"], sort_keys=True),
            "told": " ".join(record["told"]),
            "tuned": " ".join(record["axes"]),
            "on_edge": " ".join(record["edges"]),
        }
        rows.append(shared | {"seed": 0} | {key: record[key] for key in ("psnr", "mae", *metrics)})
        for seed, (psnr, mae) in enumerate(record["repeats"], start=1):
            rows.append(shared | {"seed": seed, "psnr": psnr, "mae": mae})
    return rows


def first_seed(frame: DataFrame) -> DataFrame:
    return frame[frame.seed == 0]


def held_out(frame: DataFrame) -> DataFrame:
    """Return the rows of the seeds that tuning has not seen, or of the first if it is alone."""
    last = frame.groupby([*CELL, "method"]).seed.transform("max")
    return frame[(frame.seed > 0) | (last == 0)]


def common_seeds(frame: DataFrame) -> DataFrame:
    """Return the further seeds if every method has them, and else the first."""
    everyone_has_more = frame.groupby("method").seed.max().min() > 0
    return frame[(frame.seed > 0) == everyone_has_more]


def modes_of(frame: DataFrame, outside: Iterable[str]) -> dict[str, str]:
    """Return what each method knows beyond the noisy image. Of those `outside`, that is unknown."""
    knows = (frame[["told", "tuned"]] != "").groupby(frame.method).any()
    modes = {name: ", ".join(knows.columns[flags]) or "blind" for name, flags in knows.iterrows()}
    return modes | dict.fromkeys(outside, "outside")


def by_method(frame: DataFrame, values: str, rows: list[str] = CELL) -> DataFrame:
    """Return the mean of `values` with a column for each method, all in the frame's order."""
    return frame.pivot_table(values, rows, "method", sort=False)
