"""The findings of the reference run, as Markdown for the README and the docs."""

import csv
from collections import Counter
from pathlib import Path

import pandas as pd

from denoisebench.experiment.conditions import FAMILIES
from denoisebench.render.table_formats import escape_markdown, markdown_rows
from denoisebench.studies.bilateral.printed import MAE_TOLERANCE, PSNR_TOLERANCE
from denoisebench.studies.catalogue import PAPERS
from denoisebench.studies.claims import VERDICTS
from denoisebench.studies.summary import opening

_ENDS = {"literal": "", "closest": "_closest"}


def result(reference: Path) -> str:
    return _bullets(opening.in_short(_rows(reference, "published"), _rows(reference, "claims")))


def details(reference: Path) -> str:
    return _bullets(opening.sentences(_rows(reference, "published"), _rows(reference, "claims")))


def _bullets(sentences: list[str]) -> str:
    return "\n".join(f"- {sentence}" for sentence in sentences)


def tally(reference: Path) -> str:
    claims = _rows(reference, "claims")
    rows = [[f"Of {len(claims)} claims", *(verdict.capitalize() for verdict in VERDICTS)]]
    for reading, end in _ENDS.items():
        counts = Counter(claim[f"verdict{end}"] for claim in claims)
        rows.append([f"{reading.title()} reading", *(str(counts[each]) for each in VERDICTS)])
    return markdown_rows(rows, text_columns=1)


def verdicts(reference: Path) -> str:
    claims, sections = _rows(reference, "claims"), []
    for paper in PAPERS:
        rows = [["Claim", "Effect", "Literal", "Closest", "Paper"]]
        own = [claim for claim in claims if claim["study"] == paper.name]
        notes = list(dict.fromkeys(filter(None, map(_footnote, own))))
        for claim in own:
            text = claim["claim"] + " (both papers)" * bool(claim["also_in"])
            text += f" <sup>{notes.index(note) + 1}</sup>" if (note := _footnote(claim)) else ""
            effect = escape_markdown(claim["effect"] or claim["note"])
            outcomes = (_outcome(claim, end) for end in _ENDS.values())
            rows.append([text, effect, *outcomes, claim["published_effect"]])
        footnotes = "".join(f"{number}. {note}\n" for number, note in enumerate(notes, start=1))
        sections.append(f"### {paper.citation}\n\n{markdown_rows(rows, 4)}\n{footnotes}".strip())
    return "\n\n".join(sections)


def _outcome(claim: dict[str, str], end: str) -> str:
    verdict, effect = f"**{claim[f'verdict{end}']}**", claim[f"measured_effect{end}"]
    cases = f"{claim[f'cases_passed{end}']} of {claim[f'cases{end}']}"
    return f"{verdict}<br>{effect}; {cases}" if effect else verdict


def _footnote(claim: dict[str, str]) -> str:
    parts = [claim["note"]] if claim["effect"] else []
    if claim["aside"]:
        literal, closest = (
            "{} ({}; {})".format(
                *(claim[f"aside_{n}{end}"] for n in ("outcome", "effect", "cases"))
            )
            for end in _ENDS.values()
        )
        outcome = literal if literal == closest else f"literal, {literal}; closest, {closest}"
        parts.append(f"{claim['aside']}: {outcome}.")
    return " ".join(parts).strip()


def agreement(reference: Path) -> str:
    published = _rows(reference, "published")
    rows = [["Metric", "Rows", "Cells"]]
    rows[0] += [f"{each.title()}, {what}" for each in _ENDS for what in ("met", "median gap")]
    for metric in "psnr", "mae":
        readings = [opening.pairs(published, reading, metric) for reading in _ENDS]
        for family, name in opening.FAMILIES.items():
            sides = [[cell for cell in cells if cell.family == family] for cells in readings]
            if sides[0]:
                rows.append([metric.upper(), f"{family}, {name}", str(len(sides[0]))])
                for cells in sides:
                    met, gap = opening.count_met(cells, metric), opening.median_gap(cells)
                    rows[-1] += [str(met), f"{gap:.2f}"]
    return (
        f"{markdown_rows(rows, text_columns=2)}\nA cell is met within {PSNR_TOLERANCE} dB of its "
        f"PSNR, or {MAE_TOLERANCE:.0%} of its MAE. A cell that both papers print counts once."
    )


def gaps(reference: Path) -> str:
    """Ours minus published under the literal reading, averaged over a column's noise family."""
    cells = _printed(reference)
    means = (cells.ours - cells.published).groupby([cells.setting, cells.impulses]).mean()
    rows = [["Column", *FAMILIES.values()]]
    for setting in dict.fromkeys(cells.setting):
        found = [means.get((setting, family)) for family in FAMILIES]
        rows.append([f"`{setting}`", *("" if mean is None else f"{mean:+.2f}" for mean in found)])
    return markdown_rows(rows, text_columns=1)


def scatter(reference: Path) -> str:
    best = _best(reference)
    half, drop = (best.psnr_high - best.psnr_low) / 2, best.psnr - best.psnr_mean
    return (
        f"Over the {len(best)} rows of `best.csv`, the interval's half-width has a median of "
        f"{half.median():.3f} dB and a maximum of {half.max():.2f}. "
        "On average the tuned seed scores "
        f"{drop.mean():+.3f} dB against the further ones. In {(best.on_edge != '').sum()} rows the "
        "optimum lies on an edge of the grid."
    )


def blind_leads(reference: Path) -> str:
    published = _printed(reference)
    table = _best(reference).pivot(index=["image", "noise"], columns="setting", values="psnr")
    table = table[table.denoise.notna()]
    mixed = published[published.impulses != "none"].groupby(["image", "noise"]).published.max()
    gaussian = published[published.impulses == "none"].set_index(["image", "noise"]).index.unique()
    others = table.drop(columns="denoise").max(axis=1)
    rows = [["Lead over", "Cells", "Mean, dB", "Least, dB"]]
    for name, rival in (
        ("the best published value (quoted), mixed noise", mixed),
        ("the best other filter here, mixed noise", others[mixed.index]),
        ("the best other filter here, all noise", others),
        ("non-local means, Gaussian noise", table.nonlocal_means[gaussian]),
    ):
        lead = (table.denoise - rival).dropna()
        rows.append([name, str(len(lead)), f"{lead.mean():+.2f}", f"{lead.min():+.2f}"])
    return (
        f"{markdown_rows(rows, text_columns=1)}\nThe rivals are tuned against the clean image. The "
        "published values behave as if made with [other noise](causes.md)."
    )


def _printed(reference: Path) -> pd.DataFrame:
    """Return the PSNR cells of the two bilateral papers under the literal reading, each once."""
    keys = ["image", "noise", "setting"]
    cells = pd.read_csv(reference / "published.csv").query(
        "reading == 'literal' & metric == 'psnr'"
    )
    cells = cells[cells.study.str.endswith("_bilateral")].drop_duplicates(keys)
    return cells.merge(_best(reference)[[*keys, "impulses"]], on=keys)


def _best(reference: Path) -> pd.DataFrame:
    return pd.read_csv(reference / "best.csv", keep_default_na=False)


def _rows(reference: Path, name: str) -> opening.Rows:
    with (reference / f"{name}.csv").open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))
