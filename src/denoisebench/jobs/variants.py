"""Single cells under a variant of a reading, such as the closest one with a choice undone."""

from dataclasses import replace
from functools import cache, cached_property
from typing import Any
from zlib import crc32

from denoisebench.core.arrays import Image
from denoisebench.core.fingerprint import digest
from denoisebench.experiment.cells import Record, run_cell
from denoisebench.experiment.conditions import Noise, Reading
from denoisebench.experiment.corruption import corrupt
from denoisebench.jobs.images import clean_image
from denoisebench.jobs.sweeps import filter_of
from denoisebench.plans.config import Config
from denoisebench.plans.config_files import merge, validated
from denoisebench.plans.plan import Plan
from denoisebench.plans.readings import under_reading, with_conditions


class Variant:
    def __init__(self, plan: Plan, reading: Reading, undone: str = "", **protocol: Any) -> None:
        """`protocol` has keys of the config's section of that name, which go over the reading's."""
        config = under_reading(validated(Config, plan.config), reading, undone)
        keys = merge(config.model_dump(exclude_unset=True), {"protocol": protocol})
        self.config = validated(Config, keys)
        self.plan = with_conditions(plan, self.config)
        self._clean, self._pixels = cache(self._read), cache(self._digest)

    @cached_property
    def choices(self) -> dict[str, Any]:
        return {name: choice for name, choice in self.config.choices.items() if choice}

    def record(self, setting: str, image: str, noise: Noise) -> Record:
        """Tuned as in a run, but on one noise seed."""
        chosen, protocol = self.plan.settings[setting], replace(self.plan.protocol, further_seeds=0)
        procedure = chosen.procedures[noise.impulses]
        return run_cell(filter_of(chosen), procedure, protocol, image, noise, self._clean(image))[0]

    def conditions(self, setting: str, image: str, noise: Noise) -> object:
        """Return what decides a cell's record: two variants that agree in it give the same one."""
        chosen = self.plan.settings[setting]
        return (
            chosen.filter,
            chosen.procedures[noise.impulses].at(noise),
            self._pixels(image, noise),
        )

    def _read(self, image: str) -> Image:
        return clean_image(self.plan, image)

    def _digest(self, image: str, noise: Noise) -> str:
        noisy = corrupt(self._clean(image), image, noise, self.plan.protocol).image
        return digest(noisy.shape, crc32(noisy.tobytes()))
