"""What a comparison needs of one image set: scores, further metrics, images and times.

Each is a job of its own, so a new metric tunes nothing again and one that fails spoils no other.
"""

from collections.abc import Container, Iterator, Mapping
from dataclasses import replace
from typing import Any
from zipfile import ZipFile

from imagecodecs import png_decode

from denoisebench.core.arrays import Image
from denoisebench.core.errors import InputError, suggest
from denoisebench.experiment.conditions import Noise
from denoisebench.experiment.frame import frame_rows
from denoisebench.images.folders import expand_home
from denoisebench.jobs.results import Results
from denoisebench.plans.config import ComparisonOptions
from denoisebench.plans.layout import slug
from denoisebench.plans.levels import describe_level
from denoisebench.plans.plan import Scope
from denoisebench.plugins.loading import load_function, split_name
from denoisebench.plugins.metrics import BUILT_IN_METRICS, Metric
from denoisebench.studies.benchmark.quoted import quotes
from denoisebench.studies.benchmark.timing import timing_rows
from denoisebench.studies.study import Outputs, plugins

_MOST_BASELINES_SHOWN = 4
IN_SWEEPS = ("psnr", "ssim", "mae")
"""The metrics that every sweep stores anyway."""
CLEAN, NOISY = "(clean)", "(noisy)"
"""What stands for a method's name among the images of a panel."""


def declare_parts(
    outputs: Outputs, options: ComparisonOptions, everyone: Scope, timings: tuple[str, ...]
) -> None:
    add, caption = outputs.add, "A part of `denoisebench compare`."
    add("json", "scores", "Data", caption, scores, everyone)
    add("json", "times", "Data", caption, timing_rows, uses=timings)
    # Snakemake's own options may have changed the config since the cell was chosen.
    image = options.image if options.image in everyone.images else everyone.images[0]
    noise = next((n for n in everyone.noises if n.name == options.noise), everyone.noises[-1])
    cell = Scope((str(image),), (noise,), everyone.settings)
    add("archive", "panel", "Data", caption, panel_images, cell, methods=options.methods)
    for setting in everyone.settings:
        own = replace(everyone, settings=(setting,))
        images = add("archive", images_part(setting), "Data", caption, restored, own)
        for metric in options.metrics:
            add(
                "json",
                metric_part(metric, setting),
                "Data",
                caption,
                measured,
                Scope(own.images),
                uses=(images,),
                users_code=() if str(metric) in BUILT_IN_METRICS else (_name(metric),),
                metric=metric,
            )


def images_part(setting: str) -> str:
    return f"images_{slug(setting).replace('-', '_')}"


def metric_part(metric: str | Metric, setting: str) -> str:
    return f"metric_{slug(f'{_name(metric)}__{setting}').replace('-', '_')}"


def _name(metric: str | Metric) -> str:
    return metric.name if isinstance(metric, Metric) else split_name(metric)[1] or metric


def metric_of(entry: str | Metric) -> Metric:
    """Return a metric from its name, or from `FILE.py:FUNCTION`."""
    if isinstance(entry, Metric):
        return entry
    file, name = split_name(entry)
    if file.endswith(".py"):
        return load_function(expand_home(file), "metric", name).declaration
    if entry not in BUILT_IN_METRICS:
        raise InputError(f"{entry!r} is no metric or .py file; {suggest(entry, BUILT_IN_METRICS)}")
    return BUILT_IN_METRICS[entry]


def member(method: str, image: str, noise: str) -> str:
    """Return the name of an image within an archive."""
    return f"{slug(method)}/{slug(image)}_{noise}.png"


def scores(results: Results, scope: Scope) -> dict[str, Any]:
    """Return the frame's rows and the searches, with all that a table must say about them."""
    plan = results.plan
    searches = [
        {"method": key[0], "image": key[1], "noise": key[2].name}
        | {name: search.get(name, []) for name in ("axes", "points", "params", "psnr")}
        for key in results.records
        if (search := results.search(*key))["axes"]
    ]
    return {
        "set": plan.set_name,
        "folder": plan.layout.results,
        "rows": frame_rows(plan.set_name, results.tuned_records()),
        "searches": searches,
        "methods": {name: results.heading(name) for name in scope.settings},
        "users": [name for name in scope.settings if plan.settings[name].basis == "user"],
        "outside": [name for name in scope.settings if plan.settings[name].outside],
        "levels": {n.name: (n.label, describe_level(n, plan.protocol)) for n in scope.noises},
        "images": {name: results.title(name) for name in scope.images},
        "on_others": bool(plan.training),
        "shipped": results.shipped,
        "notes": results.notes(scope),
        "failures": results.failures,
        "quoted": [
            (quote.method, quote.source, noise.name, psnr)
            for quote in quotes(plan, scope.noises)
            for noise, psnr in quote.psnr.items()
        ],
    }


def restored(results: Results, scope: Scope) -> Iterator[tuple[str, Image]]:
    """Yield each result of the scope under its name in the archive."""
    for image, noise in scope.cells:
        for method in scope.settings:
            yield member(method, image, noise.name), picture(results, method, image, noise)


def panel_images(results: Results, cell: Scope, methods: list[str]) -> Iterator[tuple[str, Image]]:
    """Do the same for the clean image, the noisy one, and the methods that the panels show."""
    psnrs = {name: results.records[name, *cell.cells[0]]["psnr"] for name in cell.settings}
    shown = [name for name in methods if name in psnrs] or in_panels(psnrs, plugins(results.plan))
    return restored(results, replace(cell, settings=(CLEAN, NOISY, *dict.fromkeys(shown))))


def in_panels(psnrs: Mapping[str, float], users: Container[str]) -> list[str]:
    """Return the methods to show by default: the users' and the best few baselines."""
    baselines = sorted((name for name in psnrs if name not in users), key=lambda n: -psnrs[n])
    return [name for name in psnrs if name not in baselines[_MOST_BASELINES_SHOWN:]]


def picture(results: Results, method: str, image: str, noise: Noise) -> Image:
    if method in (CLEAN, NOISY):
        given = results.clean(image) if method == CLEAN else results.noisy(image, noise)
        return results.rounded(image, given)
    return results.restored(method, image, noise)


def measured(results: Results, _images: Scope, metric: str | Metric) -> list[list[Any]]:
    """Return the image, noise and score of each result in the archive that the output uses."""
    output, measure = results.plan.outputs[results.uses[0]], metric_of(metric).measure
    [own], rows = output.scopes, []
    with ZipFile(output.files[0]) as archive:
        for image, noise in own.cells if archive.namelist() else ():  # empty if the filter failed
            result = png_decode(archive.read(member(own.settings[0], image, noise.name)))
            rows.append([image, noise.name, measure(results.clean(image), result)])
    return rows
