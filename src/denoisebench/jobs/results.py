"""The results that an output is made from, and what a reader must be told about them."""

from __future__ import annotations

import csv
import json
from collections.abc import Iterable
from dataclasses import replace
from functools import cache, cached_property, partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from pydantic_core import from_json

from denoisebench.core.arrays import Image, convert
from denoisebench.datasets.peaks import DEEP_PAIRS
from denoisebench.experiment.cells import Record
from denoisebench.experiment.conditions import Impulses, Noise, Protocol
from denoisebench.experiment.corruption import corrupt, filter_input
from denoisebench.experiment.frame import CELL, Key, frame_of
from denoisebench.experiment.tuning.objective import restore
from denoisebench.jobs.exchange import in_cell
from denoisebench.jobs.images import stored_clean, stored_noisy
from denoisebench.jobs.shipped import TIMING, shipped
from denoisebench.jobs.sweeps import filter_of, tuned_elsewhere
from denoisebench.plans.layout import slug
from denoisebench.plans.plan import Plan, Scope

if TYPE_CHECKING:
    from pandas import DataFrame

_MOST_NAMED = 4


class Results:
    """The scores of some scopes as a DataFrame, with their searches, images and labels."""

    def __init__(
        self, plan: Plan, scopes: Iterable[Scope], uses: Iterable[str] = (), shipped: bool = False
    ) -> None:
        """With `shipped`, the baselines' results are those that came with the package."""
        self.plan, self.uses, self.shipped = plan, tuple(uses), shipped
        self.failures: dict[str, str] = {}
        """Why a user's filter has no results, by setting."""
        self._labels: dict[str, str] = {}
        self._tuned_elsewhere, sweep = (
            cache(partial(tuned_elsewhere, plan)),
            cache(self._read_sweep),
        )
        keys = [(s, *cell) for scope in scopes for s in scope.settings for cell in scope.cells]
        found = {(s, image, noise): sweep(s, plan.batch(image)) for s, image, noise in keys}
        self.records: dict[Key, Record] = {
            (setting, image, noise): records[image, noise.name]
            for (setting, image, noise), records in found.items()
            if setting not in self.failures
        }

    def _read_sweep(self, setting: str, batch: str) -> dict[tuple[str, str], Record]:
        if self.shipped and self.plan.settings[setting].basis != "user":
            content: Any = {"records": [r for r in shipped()["records"] if r["setting"] == setting]}
        else:
            content = _parse(Path(self.plan.layout.sweep(slug(setting), batch)).read_bytes())
        if "error" in content:
            self.failures[setting] = content["error"]
        if "label" in content and self.plan.settings[setting].label == setting:
            self._labels[setting] = content["label"]
        return {(each["image"], each["noise"]): each for each in content.get("records", ())}

    @cached_property
    def frame(self) -> DataFrame:
        """All the scores, as `frame_of` describes them."""
        return frame_of(self.plan.set_name, self.tuned_records())

    def tuned_records(self) -> dict[Key, Any]:
        """Return the records, each with the axes and edges of its search, wherever that was."""
        return {
            key: {**self.search(*key), "psnr": record["psnr"], "params": record["params"]}
            for key, record in self.records.items()
        }

    def scores(self, scope: Scope) -> DataFrame:
        """Return the frame's rows within a scope, in the order of its settings and cells."""
        import pandas as pd

        levels = [scope.settings, scope.images, [noise.name for noise in scope.noises]]
        wanted = pd.MultiIndex.from_product(levels, names=["method", *CELL]).to_frame(index=False)
        return wanted.drop_duplicates().merge(self.frame)

    def working(self, scope: Scope) -> Scope:
        """Return the scope without the settings that failed."""
        return replace(scope, settings=tuple(s for s in scope.settings if s not in self.failures))

    def rows(self, output: str) -> list[dict[str, str]]:
        """Return the rows of a data output, as text."""
        if self.shipped and output == TIMING:
            return shipped()["timing"]
        with Path(self.plan.outputs[output].files[0]).open(encoding="utf-8", newline="") as file:
            return list(csv.DictReader(file))

    def data(self, output: str) -> DataFrame:
        """Return a data output as a DataFrame, in which names stay text."""
        import pandas as pd

        names = dict.fromkeys(("image", "setting", "column", "undone", "choices"), str)
        file = self.plan.outputs[output].files[0]
        return pd.read_csv(file, dtype=names, keep_default_na=False)

    def search(self, setting: str, image: str, noise: Noise) -> Record:
        """Return a cell's record, with the search on the training images if there was one."""
        tuned: Any = self._tuned_elsewhere(setting, image).get(noise.name, {})
        return self.records[setting, image, noise] | tuned

    def clean(self, image: str) -> Image:
        return stored_clean(self.plan, image)

    def noisy(self, image: str, noise: Noise) -> Image:
        if noise.model or not self.plan.protocol.clip:
            return corrupt(self.clean(image), image, noise, self.plan.protocol).image
        return stored_noisy(self.plan, image, noise)

    def rounded(self, image: str, picture: Image) -> Image:
        """Return a picture of this image as a PNG holds it: on 8 bits, or 16 for a deep pair."""
        return convert(picture, "uint16" if self.plan.images.is_deep_pair(image) else "uint8")

    def restored(self, setting: str, image: str, noise: Noise) -> Image:
        chosen, params = self.plan.settings[setting], self.records[setting, image, noise]["params"]
        procedure, pair = (
            chosen.procedures[noise.impulses],
            (self.clean(image), self.noisy(image, noise)),
        )
        given = filter_input(procedure.given, *pair, image, noise, self.plan.protocol.seed)
        declared = in_cell(self.plan, filter_of(chosen), image, noise)
        return self.rounded(
            image, restore(declared, given, params, procedure.border, pair[0].dtype)
        )

    def heading(self, setting: str) -> str:
        return self._labels.get(setting) or self.plan.settings[setting].heading

    def image_status(self, image: str) -> str:
        images = self.plan.images
        flags = {
            "stand-in": images.kind == "bundled",
            "other version": self.plan.origins.get(image, image) in images.other_versions,
            "crop": image in self.plan.crops,
        }
        return ", ".join(flag for flag, applies in flags.items() if applies)

    def title(self, image: str) -> str:
        name = self.plan.origins.get(image, image)
        name = name if self.plan.images.kind in ("own", "public") else name.upper()
        return f"{name} ({status})" if (status := self.image_status(image)) else name

    def notes(self, *scopes: Scope) -> list[str]:
        """Return what a reader must know about these results, such as how they were tuned."""
        notes, protocol = [], self.plan.protocol
        keys = [(s, *cell) for scope in scopes for s in scope.settings for cell in scope.cells]
        known = [key for key in keys if key in self.records]
        if tuned := {key[0] for key in known if self.search(*key)["axes"]}:
            notes.append(self._tuning_note({key[0] for key in known} - tuned))
        told = {key[0]: names for key in known if (names := self.records[key]["told"])}
        notes += [f"{self.heading(s)} is told the true {' and '.join(told[s])}." for s in told]
        if any(noise.rmse for scope in scopes for noise in scope.noises):
            notes.append("The calibrated rate is computed to give the paper's noisy-image RMSE.")
        if self.plan.images.kind == "bundled" and any(scope.images for scope in scopes):
            notes.append("The images are stand-ins, not the papers' own.")
        if any(self.plan.images.is_deep_pair(image) for _, image, _ in keys):
            notes.append(DEEP_PAIRS)
        procedures = {(s, noise.impulses) for s, _, noise in keys}
        chosen = [self.plan.settings[s].procedures[impulses] for s, impulses in procedures]
        literal = protocol == Protocol(protocol.seed, protocol.further_seeds)
        if self.plan.reading == "closest":
            notes.append("Closest reading: its choices are fitted to the printed values.")
        elif self.plan.benchmark:
            if not protocol.clip and keys:
                notes.append(f"The noise is not clipped{'' if protocol.round else ' or rounded'}.")
        elif not literal or any((m.border, m.tuned_on) != ("mirror", "same_noise") for m in chosen):
            notes.append("The config departs from the literal reading of the papers.")
        if fed := sorted(
            {self.heading(s) for s, impulses in procedures if self._is_fed(s, impulses)}
        ):
            notes.append(
                f"{', '.join(fed)} adds the noise itself: in the Gaussian rows it is given the "
                "clean image."
            )
        if self.plan.images.kind == "public" and any(scope.images for scope in scopes):
            notes += self.plan.images.notices
        if failed := [name for name in self.failures if any(name in s.settings for s in scopes)]:
            notes.append(f"Left out, since it failed: {', '.join(failed)}.")
        return notes

    def _tuning_note(self, untuned: set[str]) -> str:
        training, settings = self.plan.training, self.plan.settings
        how = (
            f"once per noise level, on {training.title}" if training else "against the clean image"
        )
        ours_first = sorted(untuned, key=lambda name: (settings[name].basis != "ours", name))
        names = [self.heading(name) for name in ours_first if not settings[name].outside]
        if len(names) > _MOST_NAMED:
            names[_MOST_NAMED - 1 :] = [f"{len(names) - _MOST_NAMED + 1} others"]
        listed = " and ".join(filter(None, [", ".join(names[:-1]), *names[-1:]]))
        return f"Parameters are tuned {how}" + (f"; not tuned: {listed}." if names else ".")

    def _is_fed(self, setting: str, impulses: Impulses) -> bool:
        return self.plan.settings[setting].procedures[impulses].given != "noisy"


def _parse(text: bytes) -> Any:
    """Parse JSON. Pydantic's parser is thrice as fast, but refuses a name that is not Unicode."""
    try:
        return from_json(text)
    except ValueError:
        return json.loads(text)
