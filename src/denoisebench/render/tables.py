"""The papers' tables."""

from statistics import fmean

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
    """A row per image and noise level, a column per filter; then means over a user's set."""
    printed = published_table(published) if published else {}
    rows, by_noise = [], {noise: list[list[Entry]]() for noise in scope.noises}
    for image, noise in scope.cells:
        entries = []
        for setting in scope.settings:
            record = results.records[setting, image, noise]
            value = record["psnr"] if metric == "psnr" else record["mae"]
            theirs = printed.get((image, noise.name, setting))
            cell = image, noise.name, setting, metric
            entries.append(Entry(value, on_edge=bool(record["edges"]), published=theirs, cell=cell))
        rows.append(Row((results.title(image), noise.label), entries))
        by_noise[noise].append(entries)
    if results.plan.images.kind in ("own", "public") and len(scope.images) > 1:
        for noise, images in by_noise.items():
            means = [Entry(fmean(e.value for e in column)) for column in zip(*images, strict=True)]
            rows.append(Row((f"Mean of {len(images)} images", noise.label), means))
    for row in rows:
        embolden_best(row.entries, highest=metric == "psnr")
    return Table(("Image", "Noise"), list(map(results.heading, scope.settings)), rows)


def by_filter(
    results: Results, scope: Scope, metrics: tuple[str, ...], published: str = ""
) -> Table:
    """A row per filter and a column per metric, for each noise level of one image."""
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
            on_edge = bool(record and record["edges"])
            entries = [
                Entry(
                    factor * measure(clean, picture),
                    3,
                    False,
                    on_edge,
                    printed.get((setting, name)),
                    (results.plan.origins.get(image, image), noise.name, setting, name),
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
