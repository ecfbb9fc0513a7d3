"""The result in a minute: how near each reading comes, and what became of the main claims.

All of it is read from `published.csv` and `claims.csv`, for the report and the README alike.
"""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from statistics import median
from typing import NamedTuple

from denoisebench.studies.bilateral.printed import PSNR_TOLERANCE, meets
from denoisebench.studies.claims import FAILS, HOLDS, IN_PART, TIE, UNTESTABLE

Rows = list[dict[str, str]]
FAMILIES = {"G": "Gaussian", "U": "uniform impulses", "I": "salt and pepper"}


class Pair(NamedTuple):
    family: str
    published: float
    ours: float


def pairs(published: Rows, reading: str, metric: str = "psnr") -> list[Pair]:
    """Return the cells of the two bilateral papers. One that both print counts once."""
    cells = {
        (row["image"], row["noise"], row["setting"]): Pair(
            "I" if "salt" in row["noise"] else "U" if "uniform" in row["noise"] else "G",
            float(row["published"]),
            float(row["ours"]),
        )
        for row in published
        if row["study"].endswith("_bilateral") and "impossible" not in row["note"]
        if (row["reading"], row["metric"]) == (reading, metric)
    }
    return list(cells.values())


def count_met(cells: Iterable[Pair], metric: str = "psnr") -> int:
    return sum(meets(cell.ours, cell.published, metric) for cell in cells)


def median_gap(cells: Iterable[Pair]) -> float:
    return median(abs(cell.ours - cell.published) for cell in cells)


def in_short(published: Rows, claims: Rows) -> list[str]:
    """Return the result in three sentences that need no glossary."""
    literal, closest = pairs(published, "literal"), pairs(published, "closest")
    if not (literal and closest):
        return []
    count = Counter(claim["verdict"] for claim in claims)
    return [
        f"Two of the papers, on the modified bilateral filter, print {len(literal)} scores of "
        f"image quality (PSNR), and following their text reproduces {count_met(literal)} of them "
        f"to within {PSNR_TOLERANCE} dB.",
        "With other noise than the text describes, and other choices that we fitted to their "
        f"tables, that rises to {count_met(closest)}.",
        f"Of the {len(claims)} claims in all five papers, taken as written, {count[HOLDS]} hold, "
        f"{count[IN_PART] + count[TIE]} hold in part or end in a tie, {count[FAILS]} fail, and "
        f"{count[UNTESTABLE]} cannot be tested.",
    ]


def sentences(published: Rows, claims: Rows) -> list[str]:
    """Return the result in more detail, as far as the config has the numbers for it."""
    by_key, found = {(row["study"], row["key"]): row for row in claims}, []
    writers: tuple[Callable[[], Iterable[str]], ...] = (
        lambda: _agreement(pairs(published, "literal"), pairs(published, "closest")),
        lambda: _modified_bilateral(
            by_key["modified_bilateral", "mbf_beats_bf"],
            by_key["modified_bilateral", "mbf_beats_all"],
        ),
        lambda: _random_walk(by_key["random_walk", "beats_medians"]),
        lambda: _without_numbers(by_key["two_stage_trilateral", "beats_trilateral"]),
    )
    for write in writers:
        with suppress(KeyError, ValueError):  # a blank is no number
            found += list(write())
    return found


def _agreement(literal: list[Pair], closest: list[Pair]) -> Iterator[str]:
    explained = [cell for cell in closest if cell.family != "I"]
    rest = [cell for cell in closest if cell.family == "I"]
    if literal and explained and rest:
        yield (
            f"Read literally, the two papers on the modified bilateral filter (MBF) give "
            f"{count_met(literal)} of their {len(literal)} printed PSNR values to within "
            f"{PSNR_TOLERANCE} dB."
        )
        yield (
            "Their tables behave as if made with other noise than the text describes, and with "
            "rivals that are mostly not tuned: this closest reading, fitted to the printed "
            f"values, meets {count_met(explained)} of the {len(explained)} cells with Gaussian "
            f"noise or uniform impulses, with a median gap of {median_gap(explained):.2f} dB."
        )
        yield (
            "The rows with salt and pepper stay partly unexplained: it meets "
            f"{count_met(rest)} of their {len(rest)} cells."
        )


def _modified_bilateral(over_bf: dict[str, str], over_all: dict[str, str]) -> Iterator[str]:
    tuned = float(over_all["aside_effect_closest"])
    yield (
        f"The claim that MBF beats the bilateral filter {_verdicts(over_bf)}. The claim that it "
        f"beats all its rivals {_verdicts(over_all)}. If the fuzzy vector median were tuned under "
        f"the closest reading too, it would {'lead' if tuned < 0 else 'trail'} MBF by "
        f"{abs(tuned):.2f} dB."
    )


def _random_walk(claim: dict[str, str]) -> Iterator[str]:
    literal, closest, printed = (
        float(claim[name])
        for name in ("measured_effect", "measured_effect_closest", "published_effect")
    )
    yield (
        "As we read its formula, the random-walk filter leads the best median filter by "
        f"{literal:.2f} dB with independent impulses, and by {closest:.2f} dB with correlated "
        f"ones; its paper has {printed:.2f}."
    )


def _without_numbers(claim: dict[str, str]) -> Iterator[str]:
    outcome = "ends in a tie" if claim["verdict"] == "tie" else claim["verdict"]
    yield (
        f"The claim that the two-stage filter beats the trilateral one {outcome} "
        f"({float(claim['measured_effect']):+.2f} dB), and the adaptive bilateral paper cannot be "
        "tested, as only two of its pages were available."
    )


def _verdicts(claim: dict[str, str]) -> str:
    literal, closest = (float(claim[f"measured_effect{end}"]) for end in ("", "_closest"))
    if claim["verdict"] == claim["verdict_closest"]:
        return f"{claim['verdict']} under both readings ({literal:+.2f} and {closest:+.2f} dB)"
    return (
        f"{claim['verdict']} under the literal reading ({literal:+.2f} dB) and "
        f"{claim['verdict_closest']} under the closest ({closest:+.2f} dB)"
    )
