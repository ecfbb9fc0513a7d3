"""The job that tunes one filter setting on a batch of images."""

import json
import sys
from dataclasses import asdict, replace
from functools import partial
from pathlib import Path
from typing import Any

from denoisebench.core.arrays import Image
from denoisebench.core.fingerprint import code_digest, digest, file_digest
from denoisebench.experiment.cells import run_cell
from denoisebench.experiment.conditions import Setting
from denoisebench.filters.registry import find_filter
from denoisebench.jobs.draws import decoded, draw
from denoisebench.jobs.exchange import check_results
from denoisebench.jobs.isolation import write_result
from denoisebench.jobs.tuned import procedure_for
from denoisebench.jobs.views import kept_views, view, view_key, viewed_cells
from denoisebench.plans.layout import slug
from denoisebench.plans.plan import Plan
from denoisebench.plugins.declaration import Filter
from denoisebench.plugins.outside import folder_filter


def filter_of(setting: Setting) -> Filter:
    if setting.outside:
        return folder_filter(Path(str(setting.file)))
    return find_filter(setting.file or setting.filter)


def write_sweep(plan: Plan, setting_slug: str, batch: str) -> None:
    setting = plan.setting_at(setting_slug)
    write_result(plan.layout.sweep(setting_slug, batch), _sweep, plan, setting, batch)


def _sweep(plan: Plan, setting: Setting, batch: str) -> dict[str, Any]:
    """Cells that the job's last run computed from the same inputs are kept."""
    layout, declared = plan.layout, filter_of(setting)
    cells, keys = plan.sweeps()[slug(setting.name), batch], {}
    procedures, protocol = (
        {cell: procedure_for(plan, setting, *cell) for cell in cells},
        plan.protocol,
    )
    if setting.outside:  # it has seen the first seed's noise only
        check_results(plan, Path(str(setting.file)), cells)
        protocol = replace(protocol, further_seeds=0)
    # With the versions in the key, the job's stamp is true of the cells that it keeps.
    code = setting.code, code_digest(__name__), plan.versions
    for image, noise in cells:
        files = layout.clean(slug(image)), layout.noisy(slug(image), noise.name)
        conditions = asdict(noise), asdict(procedures[image, noise]), asdict(protocol)
        pixels = [file_digest(Path(file)) for file in files]
        keys[image, noise] = digest(image, *conditions, pixels, code)
    earlier = layout.sweep(slug(setting.name), batch)
    kept, views = _earlier_records(Path(earlier)), kept_views(earlier)
    if set(kept) == set(keys.values()):  # nothing has changed, so this run was forced
        kept = {}

    records, boxes = [], viewed_cells(plan, setting.name, batch)
    for (image, noise), key in keys.items():
        if key not in kept:
            clean = decoded(layout.clean(slug(image)), layout.scratch)
            noisy = decoded(layout.noisy(slug(image), noise.name), layout.scratch)
            procedure, shown = procedures[image, noise], list[Image]()
            record = run_cell(
                declared,
                procedure,
                protocol,
                image,
                noise,
                clean,
                noisy,
                partial(draw, scratch=layout.scratch),
                shown.append,
            )
            kept[key] = {"image": image, "noise": noise.name, "key": key, **record}
            if box := boxes.get((image, noise)):
                views[view_key(kept[key], box)] = view(shown[0], box)
            print(f"{image}, {noise.label}: {record['psnr']:.2f} dB", file=sys.stderr)
        records.append(kept[key])
    label = {"label": declared.label} if setting.basis == "user" else {}
    wanted = [view_key(kept[keys[cell]], box) for cell, box in boxes.items()]
    return label | {
        "records": records,
        "views": {key: views[key] for key in wanted if key in views},
    }


def _earlier_records(path: Path) -> dict[str, Any]:
    try:
        return {record["key"]: record for record in json.loads(path.read_bytes())["records"]}
    except (OSError, ValueError, KeyError):
        return {}
