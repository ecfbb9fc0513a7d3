"""The tidy tables: one observation per row."""

import json
from collections.abc import Iterator
from itertools import permutations
from typing import Any

import numpy as np

from denoisebench.experiment.uncertainty import gains, interval
from denoisebench.jobs.results import Key, Results
from denoisebench.plans.plan import Scope

Rows = list[dict[str, Any]]


def best(results: Results, *_: Scope) -> Rows:
    rows = []
    for key in _in_order(results):
        setting, image, noise = key
        record, chosen = results.records[key], results.plan.settings[setting]
        psnr = interval(results.seed_scores(*key))
        rows.append(
            {
                "image": image,
                "impulses": noise.impulses,
                "sigma": f"{noise.sigma:.10g}",
                "p": f"{record['p']:.10g}",
                "filter": chosen.filter,
                "window": record["params"].get("window", ""),
                "params": json.dumps(record["params"], sort_keys=True),
                "psnr": f"{record['psnr']:.4f}",
                "mae": f"{record['mae']:.4f}",
                "setting": setting,
                "noise": noise.name,
                "p_per": "channel" if noise.per_channel else "pixel",
                "on_edge": " ".join(record["edges"]),
                "psnr_mean": f"{psnr.mean:.4f}",
                "psnr_low": f"{psnr.low:.4f}",
                "psnr_high": f"{psnr.high:.4f}",
                "note": _note(results, key),
            }
        )
    return rows


def sweeps(results: Results, *_: Scope) -> Iterator[dict[str, Any]]:
    """One by one, since there are very many."""
    encode = json.JSONEncoder(sort_keys=True).encode
    for key in _in_order(results):
        record, cell = results.records[key], _cell(key)
        for *values, stage, psnr, mae in record["points"]:
            params = record["params"] | dict(zip(record["axes"], values, strict=True))
            yield cell | {"params": encode(params), "stage": stage, "psnr": psnr, "mae": mae}


def seeds(results: Results, *_: Scope) -> Rows:
    rows = []
    for key in _in_order(results):
        record = results.records[key]
        for repeat, (psnr, mae) in enumerate([[record["psnr"], record["mae"]], *record["repeats"]]):
            scores = {"repeat": repeat, "psnr": psnr, "mae": mae, "note": _note(results, key)}
            rows.append(_cell(key) | scores)
    return rows


def pairwise(results: Results, scope: Scope) -> Rows:
    """Per noise level, averaged over the images."""
    rows = []
    for noise in scope.noises:
        scores = {
            setting: [results.seed_scores(setting, image, noise) for image in scope.images]
            for setting in sorted(scope.settings)
        }
        for first, second in permutations(scores, 2):
            gain = interval(np.mean(gains(scores[first], scores[second]), axis=0))
            numbers = dict(zip(("gain", "low", "high"), (f"{x:.4f}" for x in gain), strict=True))
            rows.append({"noise": noise.name, "setting": first, "over": second} | numbers)
    return rows


def _in_order(results: Results) -> list[Key]:
    return sorted(results.records, key=lambda key: (key[1], key[2], key[0]))


def _cell(key: Key) -> dict[str, Any]:
    return {"image": key[1], "noise": key[2].name, "setting": key[0]}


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
