"""The findings of the reference run, as Markdown for the README and the docs."""

from pathlib import Path

import pandas as pd

from denoisebench.experiment.conditions import FAMILIES
from denoisebench.render.table_formats import escape_markdown, markdown_rows
from denoisebench.studies.bilateral.printed import printed_cells
from denoisebench.studies.catalogue import PAPERS
from denoisebench.studies.judging import FAILS, HOLDS, IN_PART, UNTESTABLE

_HEADLINES = (
    ("modified_bilateral", "mbf_beats_bf"),
    ("modified_bilateral", "mbf_beats_all"),
    ("improved_bilateral", "nlm_fails"),
    ("random_walk", "beats_medians"),
    ("random_walk", "printed_form"),
    ("two_stage_trilateral", "beats_trilateral"),
    ("adaptive_bilateral", "beats_all"),
)


def headlines(reference: Path) -> str:
    claims = _claims(reference).set_index(["study", "key"])
    counts = claims.verdict.value_counts()
    plurals = {HOLDS: "hold", IN_PART: "hold in part", FAILS: "fail", UNTESTABLE: UNTESTABLE}
    tally = ", ".join(f"{counts.get(verdict, 0)} {words}" for verdict, words in plurals.items())
    rows = [["Study", "Claim", "Verdict", "Paper, dB", "Ours, dB"]]
    for key in _HEADLINES:
        claim = claims.loc[key]
        remark = " (reconstruction)" if key[0] == "adaptive_bilateral" else ""
        rows.append(
            [
                f"`{key[0]}`",
                claim.claim + remark,
                claim.verdict,
                claim.published_effect,
                claim.measured_effect,
            ]
        )
    return f"Of {len(claims)} claims, {tally}.\n\n{markdown_rows(rows, text_columns=3)}"


def verdicts(reference: Path) -> str:
    claims, sections = _claims(reference), []
    for paper in PAPERS:
        rows = [["Claim", "Verdict", "Effect", "Cases", "Paper", "Ours"]]
        own = claims[claims.study == paper.name]
        notes = list(dict.fromkeys(own.note[(own.note != "") & (own.effect != "")]))
        for claim in own.itertuples():
            mark = f" <sup>{notes.index(claim.note) + 1}</sup>" if claim.note in notes else ""
            cases = f"{claim.cases_passed} of {claim.cases}" if claim.effect else ""
            texts = (
                claim.claim + mark,
                f"**{claim.verdict}**",
                escape_markdown(claim.effect or claim.note),
            )
            rows.append([*texts, cases, claim.published_effect, claim.measured_effect])
        footnotes = "".join(f"{number}. {note}\n" for number, note in enumerate(notes, start=1))
        sections.append(f"### {paper.citation}\n\n{markdown_rows(rows, 3)}\n{footnotes}".strip())
    return "\n\n".join(sections)


def gaps(reference: Path) -> str:
    """Ours minus published, averaged over each column's cells of a noise family."""
    cells = _beside_published(reference)
    means = (cells.psnr - cells.published).groupby([cells.setting, cells.impulses]).mean()
    rows = [["Column", *FAMILIES.values()]]
    for setting in dict.fromkeys(key[2] for key in printed_cells()):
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


def lena(reference: Path) -> str:
    columns = {
        "nonlocal_means": "NLM",
        "fuzzy_vector_median": "FVMF",
        "bilateral_9x9": "BF 9x9",
        "modified_bilateral_9x9": "MBF 9x9",
        "denoise": "denoise (ours, blind)",
    }
    noises = {
        "sigma20": "G(20)",
        "sigma20_salt_pepper0.2": "M(20) I",
        "sigma20_uniform0.2": "M(20) U",
    }
    psnrs, printed = _best(reference).set_index(["image", "noise", "setting"]).psnr, printed_cells()
    rows = [["LENA", *columns.values()]]
    for noise, label in noises.items():
        keys = [("lena", noise, setting) for setting in columns]
        rows.append(
            [
                label,
                *(f"{psnrs[k]:.2f}" + f" ({printed.get(k, 0):.2f})" * (k in printed) for k in keys),
            ]
        )
    return markdown_rows(rows, text_columns=1)


def blind_targets(reference: Path) -> str:
    best, published = _best(reference), _beside_published(reference)
    table = best.pivot(index=["image", "noise"], columns="setting", values="psnr")
    table = table[table.denoise.notna()]
    mixed = published[published.impulses != "none"].groupby(["image", "noise"]).published.max()
    gaussian = published[published.impulses == "none"].set_index(["image", "noise"]).index.unique()
    others = table.drop(columns="denoise").max(axis=1)
    rows = [["Lead over", "Cells", "Mean, dB", "Least, dB", "Target"]]
    for name, rival, target in (
        ("the best published value, mixed noise", mixed, "mean 4, least 2"),
        ("the best other filter here, mixed noise", others[mixed.index], "mean 0.5"),
        ("the best other filter here, all noise", others, "mean 0.5"),
        ("non-local means, Gaussian noise", table.nonlocal_means[gaussian], "least 0"),
    ):
        lead = (table.denoise - rival).dropna()
        rows.append([name, str(len(lead)), f"{lead.mean():+.2f}", f"{lead.min():+.2f}", target])
    return f"{markdown_rows(rows, text_columns=1)}\nThe rivals are tuned against the clean image."


def _beside_published(reference: Path) -> pd.DataFrame:
    best, printed = _best(reference), printed_cells()
    keys = zip(best.image, best.noise, best.setting, strict=True)
    return best.assign(published=[printed.get(key) for key in keys]).dropna(subset="published")


def _best(reference: Path) -> pd.DataFrame:
    return pd.read_csv(reference / "best.csv", keep_default_na=False)


def _claims(reference: Path) -> pd.DataFrame:
    return pd.read_csv(reference / "claims.csv", dtype=str, keep_default_na=False)
