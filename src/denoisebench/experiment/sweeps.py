"""The job that tunes one filter setting on a batch of images."""

import json
import multiprocessing
import sys
from concurrent.futures import BrokenExecutor, ProcessPoolExecutor
from dataclasses import asdict
from pathlib import Path
from typing import Any

from denoisebench.core.atomic import write_text
from denoisebench.core.errors import InputError
from denoisebench.core.fingerprint import code_digest, digest, file_digest
from denoisebench.experiment.cells import run_cell
from denoisebench.experiment.conditions import Setting
from denoisebench.experiment.layout import slug
from denoisebench.experiment.plan import Plan
from denoisebench.filters.registry import find_filter
from denoisebench.images.reading import read_image
from denoisebench.plugins.declaration import Filter

FORMAT = 1


def filter_of(setting: Setting) -> Filter:
    return find_filter(setting.file or setting.filter)


def write_sweep(plan: Plan, setting_slug: str, batch: str) -> None:
    """A user's filter runs in a process of its own; if it fails, the file holds the cause."""
    setting = plan.setting_at(setting_slug)
    if setting.basis != "user":
        content = _sweep(plan, setting, batch)
    else:
        origin = setting.file or setting.filter
        with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as apart:
            try:
                content = apart.submit(_sweep, plan, setting, batch).result()
            except InputError as error:
                content = {"error": str(error) if origin in str(error) else f"{origin}: {error}"}
            except BrokenExecutor:
                content = {"error": f"{origin}: {setting.filter} crashed the Python interpreter"}
        print(content.get("error", ""), file=sys.stderr)
    write_text(plan.layout.sweep(setting_slug, batch), json.dumps({"format": FORMAT} | content))


def _sweep(plan: Plan, setting: Setting, batch: str) -> dict[str, Any]:
    """Cells that the job's last run computed from the same inputs are kept."""
    layout, declared = plan.layout, filter_of(setting)
    cells, keys = plan.sweeps()[slug(setting.name), batch], {}
    # With the versions in the key, the job's stamp is true of the cells that it keeps.
    code = setting.code, code_digest(__name__), plan.versions
    for image, noise in cells:
        files = layout.clean(slug(image)), layout.noisy(slug(image), noise.name)
        conditions = asdict(noise), asdict(setting.methods[noise.impulses]), asdict(plan.protocol)
        pixels = [file_digest(Path(file)) for file in files]
        keys[image, noise] = digest(image, *conditions, pixels, code)
    kept = _earlier_records(Path(layout.sweep(slug(setting.name), batch)))
    if set(kept) == set(keys.values()):  # nothing has changed, so this run was forced
        kept = {}

    records = []
    for (image, noise), key in keys.items():
        if key not in kept:
            clean = read_image(layout.clean(slug(image)))
            noisy = read_image(layout.noisy(slug(image), noise.name))
            method = setting.methods[noise.impulses]
            record = run_cell(declared, method, plan.protocol, image, noise, clean, noisy)
            kept[key] = {"image": image, "noise": noise.name, "key": key, **record}
            print(f"{image}, {noise.label}: {record['psnr']:.2f} dB", file=sys.stderr)
        records.append(kept[key])
    label = {"label": declared.label} if setting.basis == "user" else {}
    return label | {"records": records}


def _earlier_records(path: Path) -> dict[str, Any]:
    try:
        return {record["key"]: record for record in json.loads(path.read_bytes())["records"]}
    except (OSError, ValueError, KeyError):
        return {}
