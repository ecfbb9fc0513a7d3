"""The jobs that tune and score a filter setting: they read files for `experiment.cells`."""

import hashlib
import json
import logging
from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from denoisebench.core.arrays import Image, convert
from denoisebench.core.atomic import write_text
from denoisebench.core.errors import InputError
from denoisebench.core.fingerprint import digest
from denoisebench.experiment.cells import Tuned, run_cell, tune_on_images, with_parameters
from denoisebench.experiment.conditions import Noise, Procedure, Setting
from denoisebench.jobs.draws import draw
from denoisebench.jobs.exchange import check_results, in_cell
from denoisebench.jobs.images import stored_clean, stored_noisy, training_images
from denoisebench.jobs.views import view, view_key, viewed_cells
from denoisebench.plans.layout import slug
from denoisebench.plans.plan import Plan
from denoisebench.plugins.declaration import Filter, declaration_of
from denoisebench.plugins.loading import installed_filters, load_entry_point, load_file
from denoisebench.plugins.outside import folder_filter

FORMAT = 1
ON_TUNING_IMAGE = "The filter was given the tuning image"
_LOG = logging.getLogger(__name__)


def filter_of(setting: Setting) -> Filter:
    if setting.file:
        path = Path(setting.file)
        return folder_filter(path) if setting.outside else load_file(path, setting.filter)
    return declaration_of(setting.function) or load_entry_point(installed_filters()[setting.filter])


def write_sweep(plan: Plan, setting_slug: str, batch: str) -> None:
    """Score a setting on a batch's cells. Those that the earlier file has are kept."""
    setting, file = plan.setting_at(setting_slug), Path(plan.layout.sweep(setting_slug, batch))
    declared, protocol, cells = (
        filter_of(setting),
        plan.protocol,
        plan.sweeps()[setting_slug, batch],
    )
    if setting.outside:  # it has seen the first seed's noise only
        check_results(plan, Path(str(setting.file)), cells)
        protocol = replace(protocol, further_seeds=0)
    earlier = json.loads(file.read_bytes()) if file.exists() else {"records": [], "views": {}}
    known = {record["key"]: record for record in earlier["records"]}
    records, views, boxes = [], {}, viewed_cells(plan, setting.name, batch)
    for image, noise in cells:
        clean, stored = stored_clean(plan, image), stored_noisy(plan, image, noise)
        # A PNG cannot hold unclipped noise, so the cell draws that again from the same seed.
        noisy = stored if protocol.clip else None
        arguments = procedure_for(plan, setting, image, noise), protocol, image, noise
        # With the versions in the key, the job's stamp is true of the cells that it keeps.
        key = digest(arguments, _pixels(clean), _pixels(stored), setting.code, plan.versions)
        record, result = known.get(key), None
        if record is None:
            shared_draw = partial(draw, scratch=plan.scratch)
            own = in_cell(plan, declared, image, noise)
            scores, result = run_cell(own, *arguments, clean, noisy, draw=shared_draw)
            record = {"image": image, "noise": noise.name, "key": key, **scores}
            _LOG.info("%s, %s: %.2f dB", image, noise.label, scores["psnr"])
        records.append(record)
        if box := boxes.get((image, noise)):
            name = view_key(record, box)
            views[name] = earlier["views"].get(name) if result is None else view(result, box)
    label = {"label": _label(setting, declared)} if setting.basis == "user" else {}
    write_text(file, json.dumps({"format": FORMAT, **label, "records": records, "views": views}))


def write_tuning(plan: Plan, setting_slug: str, fold: str) -> None:
    """Find a setting's parameters for each noise level, on one fold of the training images."""
    setting, (clean, noisy) = plan.setting_at(setting_slug), training_images(plan, fold)
    declared, records = _naming_the_image(filter_of(setting), clean), {}
    for noise in plan.noises_of(setting.name):
        procedure = setting.procedures[noise.impulses]
        if tuned := tune_on_images(declared, procedure, plan.protocol, fold, noise, clean, noisy):
            records[noise.name] = tuned
    content = {"format": FORMAT, "records": records}
    write_text(plan.layout.tuning(setting_slug, fold), json.dumps(content))


def _naming_the_image(declared: Filter, clean: Mapping[str, Image]) -> Filter:
    """Return the filter with errors that name the tuning image, which the user may not know of.

    The log names it too, for the case of a crash.
    """
    if declared.basis != "user":
        return declared
    last_logged = ""

    def call(image: Image, **params: Any) -> Image:
        nonlocal last_logged
        where = f"{ON_TUNING_IMAGE} {_nearest(image, clean)}; --tune-on chooses other images"
        if where != last_logged:
            _LOG.info("%s", last_logged := where)
        try:
            return declared.unchecked(image, **params)
        except InputError as error:
            raise InputError(f"{error}. {where}") from None

    return replace(declared, unchecked=call)


def _nearest(noisy: Image, clean: Mapping[str, Image]) -> str:
    """Say which of the clean images a noisy one was made from."""

    def distance(name: str) -> float:
        first, second = (convert(each[::4, ::4], np.float32) for each in (noisy, clean[name]))
        return float(np.abs(first - second).mean())

    fitting = [name for name in clean if clean[name].shape == noisy.shape]
    name = min(fitting, key=distance) if fitting else f"made from {', '.join(clean)}"
    return f"{name} ({noisy.shape[1]}x{noisy.shape[0]} pixels)"


def tuned_elsewhere(plan: Plan, setting: str, image: str) -> dict[str, Tuned]:
    """Return the searches on the training images that serve this image, by the noise's name."""
    if not plan.training or plan.settings[setting].outside:
        return {}
    file = plan.layout.tuning(slug(setting), plan.training.fold_of[image])
    content: dict[str, Any] = json.loads(Path(file).read_bytes())
    if "error" in content:
        raise InputError(content["error"])
    return content["records"]


def procedure_for(plan: Plan, setting: Setting, image: str, noise: Noise) -> Procedure:
    """Return how to run a cell: with nothing left to tune, if that was done on other images."""
    procedure = setting.procedures[noise.impulses]
    tuned = tuned_elsewhere(plan, setting.name, image).get(noise.name)
    return with_parameters(procedure, tuned["params"]) if tuned else procedure


def _label(setting: Setting, declared: Filter) -> str:
    """Return the heading that a user's filter gives itself. A further entry keeps its own name."""
    if setting.variant and declared.label != declared.name:
        return f"{declared.label} ({setting.variant})"
    return declared.label if setting.name == setting.filter else setting.name


def _pixels(image: Image) -> object:
    return image.shape, hashlib.sha256(image.tobytes()).hexdigest()
