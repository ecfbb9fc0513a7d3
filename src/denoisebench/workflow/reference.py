"""The committed results of a full run: refreshing them, and checking a run against them."""

import csv
import shutil
from pathlib import Path

from denoisebench.core.atomic import replacing
from denoisebench.core.errors import InputError
from denoisebench.core.locations import pipeline_folder
from denoisebench.plans.plan import Plan
from denoisebench.studies.study import plugins
from denoisebench.workflow.baselines import ship

TOLERANCE = 0.01
# Too large to commit, and rebuilt by any run.
_BULKY = ("sweeps", "seeds", "pairwise")


def refresh(plan: Plan) -> None:
    """Copy tables and plots, never pictures of the images; then regenerate the docs' numbers."""
    from denoisebench.workflow.documents import write_documents

    if not Path("docs").is_dir():
        raise InputError(
            "the reference belongs to a checkout; run this rule in the checkout's root"
        )
    if plan.benchmark and plan.images.kind == "public" and not (plan.crops or plugins(plan)):
        kept_ranking = Path("results", "reference", "sets", f"{plan.layout.name}.md")
        with replacing(kept_ranking) as scratch:
            shutil.copyfile(plan.outputs["cross_paper_ranking"].files[0], scratch)
        print(f"Refreshed {kept_ranking}; `make reference` puts it in the docs.")
        return
    _require_originals(plan, "reference")
    for output in plan.outputs.values():
        kept = output.kind in ("table", "plot", "data") and output.stem not in _BULKY
        for file in map(Path, output.files if kept and not output.users else ()):
            # An output outside the default run is refreshed if it has been made.
            if not file.name.endswith((".pdf", "_notes.tex", ".json")) and file.is_file():
                with replacing(Path(file.parts[0], "reference", *file.parts[2:])) as scratch:
                    shutil.copyfile(file, scratch)
    ship(plan)
    write_documents(plan)
    print("Refreshed results/reference, figures/reference, the shipped baselines and the docs.")


def verify(plan: Plan) -> None:
    _require_originals(plan, "verify")
    reference, run = pipeline_folder() / "results" / "reference", Path(plan.layout.results)
    if differences := compare_runs(reference, run):
        shown = "\n".join(differences[:30])
        raise InputError(f"{len(differences)} results differ from the reference:\n{shown}")
    print(f"{run} agrees with the reference to {TOLERANCE} dB, and in every verdict.")


def compare_runs(reference: Path, run: Path) -> list[str]:
    """List what the reference has and the run lacks or contradicts. The run may have more."""
    differences = []
    for name, keys, columns in (
        ("best.csv", ("image", "noise", "setting"), ("psnr", "psnr_mean", "mae")),
        ("closest/best.csv", ("image", "noise", "setting"), ("psnr", "psnr_mean", "mae")),
        ("claims.csv", ("study", "key"), ("verdict", "verdict_closest")),
    ):
        ours = _rows(run / name, keys)
        for key, expected in _rows(reference / name, keys).items():
            if key not in ours:
                differences.append(f"{name}: {key} is missing")
                continue
            differences += [
                f"{name}: {key}: {column} is {ours[key][column]}, not {expected[column]}"
                for column in columns
                if not _agree(ours[key][column], expected[column])
            ]
    return differences


def _agree(first: str, second: str) -> bool:
    try:
        return first == second or abs(float(first) - float(second)) <= TOLERANCE
    except ValueError:
        return False


def _rows(path: Path, keys: tuple[str, ...]) -> dict[str, dict[str, str]]:
    with path.open(encoding="utf-8", newline="") as file:
        return {", ".join(row[key] for key in keys): row for row in csv.DictReader(file)}


def _require_originals(plan: Plan, rule: str) -> None:
    both = len(plan.readings) > 1
    if plan.layout.name != "paper" or plan.crops or plan.images.other_versions or not both:
        raise InputError(
            f"{rule} needs the default run on the papers' own images, uncropped, but this is "
            f"{plan.layout.results}; name their folder in DENOISEBENCH_IMAGES, with no overrides"
        )
