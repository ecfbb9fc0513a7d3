"""Published results on the public sets, where a run follows the protocol behind them."""

import csv
from pathlib import Path
from typing import NamedTuple

from denoisebench.experiment.conditions import Noise
from denoisebench.plans.plan import Plan

_FILE = Path(__file__).parent / "values" / "quoted.csv"


class Quote(NamedTuple):
    method: str
    source: str
    psnr: dict[Noise, float]


def quotes(plan: Plan, noises: tuple[Noise, ...]) -> list[Quote]:
    """Return the published results that suit this run, best first."""
    protocol = plan.protocol
    usual = not (protocol.clip or protocol.round) and protocol.gaussian_channels == "independent"
    if plan.crops or not (usual or plan.images.noisy):
        return []
    named, found = {noise.name: noise for noise in noises}, dict[str, Quote]()
    with _FILE.open(encoding="utf-8", newline="") as file:
        for row in csv.DictReader(file):
            if row["set"] == plan.images.name and row["noise"] in named:
                quote = found.setdefault(row["method"], Quote(row["method"], row["source"], {}))
                quote.psnr[named[row["noise"]]] = float(row["psnr"])
    return sorted(found.values(), key=lambda quote: -sum(quote.psnr.values()))


def sources(quoted: list[Quote]) -> str:
    by_source: dict[str, list[str]] = {}
    for quote in quoted:
        by_source.setdefault(quote.source, []).append(quote.method)
    listed = (f"{', '.join(names)} as printed by {source}" for source, names in by_source.items())
    return f"Quoted, not run here: {'; '.join(listed)}."
