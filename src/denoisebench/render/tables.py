"""The papers' tables."""

from denoisebench.experiment.frame import CELL, by_method, first_seed
from denoisebench.jobs.results import Results
from denoisebench.metrics import ncd, nmse, psnr, rmse
from denoisebench.plans.plan import Scope
from denoisebench.render.published import published_table
from denoisebench.render.table import Entry, Row, Table, embolden_best

# Heading, function, and the factor by which the paper prints it.
_METRICS = {
    "nmse": ("NMSE x 1e4", nmse, 1e4),
    "rmse": ("RMSE", rmse, 1),
    "psnr": ("PSNR", psnr, 1),
    "ncd": ("NCD x 1e3", ncd, 1e3),
}


def by_cell(results: Results, scope: Scope, metric: str = "psnr", published: str = "") -> Table:
    """Return a row per image and noise level, a column per filter; then means over a user's set."""
    printed = published_table(published) if published else {}
    scores, rows = first_seed(results.scores(scope)), []
    labels = {noise.name: noise.label for noise in scope.noises}
    for (image, noise), cell in scores.groupby(CELL, sort=False):
        entries = [
            Entry(
                getattr(row, metric),
                on_edge=bool(row.on_edge),
                published=printed.get((image, noise, row.method)),
                cell=(image, noise, row.method, metric),
                tuned=bool(row.tuned),
            )
            for row in cell.itertuples()
        ]
        rows.append(Row((results.title(image), labels[noise]), entries))
    if results.plan.images.kind in ("own", "public") and len(scope.images) > 1:
        for noise, *means in by_method(scores, metric, ["noise"]).itertuples():
            keys = f"Mean of {len(scope.images)} images", labels[noise]
            rows.append(Row(keys, list(map(Entry, means))))
    for row in rows:
        embolden_best(row.entries, highest=metric == "psnr")
    return Table(("Image", "Noise"), [*map(results.heading, dict.fromkeys(scope.settings))], rows)


def by_filter(
    results: Results, scope: Scope, metrics: tuple[str, ...], published: str = ""
) -> Table:
    """Return a row per filter and a column per metric, for each noise level of one image."""
    printed = published_table(published) if published else {}
    [image], rows = scope.images, []
    clean, chosen = results.clean(image), {name: _METRICS[name] for name in metrics}
    for noise in scope.noises:
        pictures = {"none": results.noisy(image, noise).clip(0)}
        pictures |= {setting: results.restored(setting, image, noise) for setting in scope.settings}
        label, block = noise.label, []
        if noise.rmse and scope.settings:
            label += f", {results.records[scope.settings[0], image, noise]['p']:.2%} per channel"
        for setting, picture in pictures.items():
            record = results.records.get((setting, image, noise))
            entries = [
                Entry(
                    factor * measure(clean, picture),
                    digits=3,
                    on_edge=bool(record and record["edges"]),
                    published=printed.get((setting, name)),
                    cell=(results.plan.origins.get(image, image), noise.name, setting, name),
                    tuned=bool(record and record["axes"]),
                    comparable=name != "ncd",
                )
                for name, (_, measure, factor) in chosen.items()
            ]
            block.append(Row((label, results.heading(setting) if record else "No filter"), entries))
        for column, name in enumerate(metrics):
            embolden_best([row.entries[column] for row in block], highest=name == "psnr")
        rows += block
    notes = [f"The image is {results.title(image)}."]
    if published and "ncd" in metrics:
        notes.append("The paper does not define its Luv, so compare NCD by rank and ratio only.")
    return Table(("Noise", "Filter"), [heading for heading, *_ in chosen.values()], rows, notes)
