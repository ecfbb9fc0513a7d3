"""The tidy tables: one observation per row."""

from __future__ import annotations

import json
from collections.abc import Iterator
from itertools import permutations
from typing import TYPE_CHECKING, Any

from denoisebench.experiment.frame import CELL, Key, by_method, common_seeds, first_seed, held_out
from denoisebench.experiment.uncertainty import gains, interval
from denoisebench.jobs.results import Results
from denoisebench.plans.plan import Scope

if TYPE_CHECKING:
    from pandas import DataFrame

_KEY = [*CELL, "method"]


def best(results: Results, *_: Scope) -> DataFrame:
    """Return the first seed's row of each cell and setting, with the interval over the others."""
    rows, four_places = first_seed(_in_order(results)), "{:.4f}".format
    over_seeds = held_out(results.frame).groupby(_KEY).psnr.apply(interval)
    mean, low, high = zip(*rows.join(over_seeds.rename("seeds"), on=_KEY).seeds, strict=True)
    per_channel = [noise.name for *_, noise in results.records if noise.per_channel]
    return rows[["image", "impulses"]].assign(
        sigma=rows.sigma.map("{:.10g}".format),
        p=rows.p.map("{:.10g}".format),
        filter=[results.plan.settings[name].filter for name in rows.method],
        window=[str(json.loads(params).get("window", "")) for params in rows.params],
        params=rows.params,
        psnr=rows.psnr.map(four_places),
        mae=rows.mae.map(four_places),
        setting=rows.method,
        noise=rows.noise,
        p_per=rows.noise.isin(per_channel).map({True: "channel", False: "pixel"}),
        on_edge=rows.on_edge,
        psnr_mean=list(map(four_places, mean)),
        psnr_low=list(map(four_places, low)),
        psnr_high=list(map(four_places, high)),
        note=rows.note,
    )


def sweeps(results: Results, *_: Scope) -> Iterator[dict[str, Any]]:
    """Yield a row for each point that was tried. There are too many to hold at once."""
    encode = json.JSONEncoder(sort_keys=True).encode
    for setting, image, noise in _keys(results):
        record = results.records[setting, image, noise]
        cell = {"image": image, "noise": noise.name, "setting": setting}
        for *values, stage, psnr, mae in record["points"]:
            params = record["params"] | dict(zip(record["axes"], values, strict=True))
            yield cell | {"params": encode(params), "stage": stage, "psnr": psnr, "mae": mae}


def seeds(results: Results, *_: Scope) -> DataFrame:
    rows = _in_order(results)[[*_KEY, "seed", "psnr", "mae", "note"]]
    return rows.rename(columns={"method": "setting", "seed": "repeat"})


def pairwise(results: Results, scope: Scope) -> Iterator[dict[str, Any]]:
    """Yield the gain of each setting over each other per noise level, averaged over the images."""
    for noise, rows in common_seeds(results.scores(scope)).groupby("noise", sort=False):
        psnr = by_method(rows, "psnr", ["image", "seed"])
        for first, second in permutations(sorted(psnr), 2):
            by_seed = gains(psnr[first], psnr[second]).reshape(len(scope.images), -1).mean(axis=0)
            gain, low, high = (f"{value:.4f}" for value in interval(by_seed))
            pair = {"noise": noise, "setting": first, "over": second}
            yield pair | {"gain": gain, "low": low, "high": high}


def _keys(results: Results) -> list[Key]:
    return sorted(results.records, key=lambda key: (key[1], key[2], key[0]))


def _in_order(results: Results) -> DataFrame:
    """Return the frame by image, noise level and setting, with a note on each row."""
    import pandas as pd

    notes = [(key[1], key[2].name, key[0], _note(results, key)) for key in _keys(results)]
    return pd.DataFrame(notes, columns=[*_KEY, "note"]).merge(results.frame)


def _note(results: Results, key: Key) -> str:
    setting, image, noise = key
    basis = results.plan.settings[setting].basis
    notes = [
        "tuned against the clean image" if results.records[key]["axes"] else "",
        {"reconstruction": "reconstruction", "ours": "ours, blind"}.get(basis, ""),
        "calibrated rate" if noise.rmse else "",
        f"image: {status}" if (status := results.image_status(image)) else "",
    ]
    return "; ".join(filter(None, notes))
