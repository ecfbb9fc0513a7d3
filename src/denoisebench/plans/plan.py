"""All that a run will do, resolved from the config. The Snakefile makes it and jobs read it."""

from __future__ import annotations

import zlib
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any, Literal

from denoisebench.experiment.conditions import Cell, Noise, Protocol, Reading, Setting
from denoisebench.experiment.crops import Crop
from denoisebench.plans.layout import Layout, slug

if TYPE_CHECKING:
    from denoisebench.datasets.public import Photograph
    from denoisebench.datasets.sets import ImageSet

Kind = Literal["table", "plot", "picture", "data", "views", "json", "archive", "page"]
"""A `picture` is a figure that shows the images. `views` are the crops of a page's viewer, and
an `archive` is a ZIP file of images."""
SHOWN = ("table", "plot", "picture")
"""The kinds of output that a page shows."""


@dataclass(frozen=True)
class Scope:
    """Some images under some noise levels, restored by some filter settings."""

    images: tuple[str, ...] = ()
    noises: tuple[Noise, ...] = ()
    settings: tuple[str, ...] = ()

    @property
    def cells(self) -> list[Cell]:
        return [(image, noise) for image in self.images for noise in self.noises]

    @property
    def heaviest(self) -> tuple[Noise, ...]:
        """The last noise level of each kind, as levels go from light to heavy."""
        return tuple({(noise.impulses, noise.model): noise for noise in self.noises}.values())


@dataclass(frozen=True)
class Output:
    """A table, figure or other file, with a rule of its own name."""

    name: str
    study: str
    title: str
    caption: str
    kind: Kind
    maker: Callable[..., Any]
    """Called with the results, the scopes and `options`."""
    files: tuple[str, ...]
    scopes: tuple[Scope, ...] = ()
    options: dict[str, Any] = field(default_factory=dict)
    uses: tuple[str, ...] = ()
    """Other outputs that the maker reads."""
    reads: tuple[str, ...] = ()
    """Files from outside the run that it reads."""
    users_code: tuple[str, ...] = ()
    """Users' files that it runs, besides those of its scopes' filters."""
    default: bool = True
    """Whether the default target includes it."""
    users: bool = False
    """Whether it is about a user's filter: it fails with that, and stays out of the report."""
    reading: Reading = "literal"

    @property
    def stem(self) -> str:
        """Its name without the reading's."""
        return self.name.removesuffix(f"_{self.reading}")


@dataclass(frozen=True)
class Training:
    """The images that filters are tuned on, where these are not the scored ones."""

    title: str
    folds: dict[str, ImageSet]
    fold_of: dict[str, str]
    """For each scored image, the fold that its parameters come from."""
    crop: Crop


@dataclass
class Plan:
    """Under one reading. The readings of a run share its `outputs` and `readings`."""

    layout: Layout
    images: ImageSet
    comparable: bool
    """Whether results may be set against published values."""
    batches: int
    config: dict[str, Any]
    peak: float | None = None
    """The white of source images with more than 8 bits."""
    benchmark: bool = False
    """Whether the run only ranks filters, without the papers' studies."""
    training: Training | None = None
    shipped: bool = False
    """Whether users' comparisons take the baselines from the results shipped with the package."""
    photograph: Photograph | None = None
    """One with a camera's own noise, to be shown."""
    reading: Reading = "literal"
    protocol: Protocol = field(default_factory=Protocol)
    settings: dict[str, Setting] = field(default_factory=dict)
    crops: dict[str, Crop] = field(default_factory=dict)
    """The part that stands for an image, if not all of it."""
    origins: dict[str, str] = field(default_factory=dict)
    """For a crop that runs beside its whole image, that image."""
    outputs: dict[str, Output] = field(default_factory=dict)
    readings: dict[str, Plan] = field(default_factory=dict)
    command: tuple[str, str] = ("snakemake", "")
    """What goes before and after a rule's name to rebuild it with this config."""
    versions: dict[str, str] = field(default_factory=dict)
    """Of the libraries that this run's jobs use."""
    scratch: str | None = None
    """A folder through which the jobs of this run share arrays."""

    @property
    def set_name(self) -> str:
        """The name of the run's folder, without its variant."""
        variant = self.config.get("variant")
        return self.layout.name.removesuffix(f"-{slug(variant.lower())}" if variant else "")

    def add_crop(self, image: str, suffix: str, crop: Crop) -> str:
        """Add a crop as a further image, and return its name. The config's own crop wins."""
        name = f"{image}_{suffix}"
        files = self.images.files | {name: self.images.files[image]}
        self.images, self.origins = replace(self.images, files=files), self.origins | {name: image}
        self.crops = self.crops | {name: self.crops.get(image, crop)}
        return name

    def batch(self, image: str) -> str:
        """Return the name of the batch that holds this image, whatever the other images are."""
        if len(self.images.files) <= self.batches:
            return slug(image)
        return f"part{zlib.crc32(image.encode(errors='replace')) % self.batches}"

    def sweeps(self) -> dict[tuple[str, str], list[Cell]]:
        """Return the cells of each job, by slug of the setting and batch. Outputs share them."""
        wanted: dict[tuple[str, str], set[Cell]] = {}
        for scope in self._scopes():
            for image in scope.images:
                cells, batch = {(image, noise) for noise in scope.noises}, self.batch(image)
                for setting in scope.settings if cells else ():
                    wanted.setdefault((slug(setting), batch), set()).update(cells)
        return {job: sorted(wanted[job]) for job in sorted(wanted)}

    def noises_of(self, setting: str) -> list[Noise]:
        scopes = (scope for scope in self._scopes() if setting in scope.settings)
        return sorted({noise for scope in scopes for noise in scope.noises})

    def setting_at(self, setting_slug: str) -> Setting:
        return next(each for name, each in self.settings.items() if slug(name) == setting_slug)

    def image_at(self, image_slug: str) -> str:
        return self._images_by_slug[image_slug]

    @cached_property
    def _images_by_slug(self) -> dict[str, str]:
        return {slug(name): name for name in self.images.files}

    def noises(self) -> dict[str, Noise]:
        return {noise.name: noise for scope in self._scopes() for noise in scope.noises}

    def _scopes(self) -> set[Scope]:
        own = (output for output in self.outputs.values() if output.reading == self.reading)
        return {scope for output in own for scope in output.scopes}
