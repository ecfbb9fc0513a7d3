"""What a study is, and how it declares its outputs and claims.

Reading the Snakefile runs these declarations, so they name their makers and claims as text,
`module:member`. A leading dot stands for the study's own folder.
"""

import json
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

from denoisebench.core.fingerprint import code_digest, digest
from denoisebench.experiment.conditions import Impulses, Noise
from denoisebench.filters.registry import built_in_filters
from denoisebench.plans.config import Config, Section
from denoisebench.plans.plan import Output, Plan, Scope


@dataclass(frozen=True)
class Study:
    name: str
    """Of its rule and its section of the config; its outputs' names start with it."""
    title: str
    declare: Callable[["Outputs", Config], None]
    options: type[Section] | None = None
    """The schema of its section."""
    authors: str = ""
    """Of the paper, if it replicates one."""
    remark: str = ""
    """What a reader must know about all its results."""

    @property
    def citation(self) -> str:
        return f"{self.authors}: {self.title}" if self.authors else self.title


class Hearing(NamedTuple):
    """Where a paper's claims are, and the results that they are judged on."""

    study: str
    claims: str
    scopes: tuple[Scope, ...]
    """The paper's own, then any with further filters."""
    uses: tuple[str, ...]


@dataclass(frozen=True)
class Outputs:
    """Collects outputs. One with nothing to show, for want of noise, is left out."""

    plan: Plan
    study: str = ""
    home: str = ""
    """The study's folder, as a module of the package."""
    folder: str = ""
    """Where the files go within the run's folders, if not among the tables and figures."""
    default: bool = True
    users: bool = False
    every_reading: bool = False
    """Otherwise an output is made under the run's first reading only."""
    made: list[Output] = field(default_factory=list)
    hearings: list[Hearing] = field(default_factory=list)

    def part(self, **changes: Any) -> "Outputs":
        """Adds to the same collection, with other values of the fields above."""
        return replace(self, **changes)

    def roles(self, *names: str) -> tuple[str, ...]:
        return unique(self.plan.images.roles[name] for name in names)

    def add(
        self,
        kind: str,
        name: str,
        title: str,
        caption: str,
        maker: str,
        *scopes: Scope,
        uses: tuple[str, ...] = (),
        modules: tuple[str, ...] = (),
        **options: Any,
    ) -> str:
        """Returns the output's full name. A table's `published` option names a file in `values`."""
        rule = name if self.study == "summary" else f"{self.study}_{name}"
        stem, rule = name if self.folder else rule, rule + self.plan.layout.part.replace("/", "_")
        if (table := options.pop("published", None)) and self.plan.comparable:
            options["published"] = f"{self.home.replace('.', '/')}/values/{table}.csv"
        if self._wanted and not any(scope.settings and not scope.cells for scope in scopes[:1]):
            files = self._files(kind, stem, "published" in options)
            self.made.append(
                Output(
                    rule,
                    self.study,
                    title,
                    caption,
                    kind,
                    self._found(maker),
                    files,
                    scopes,
                    options,
                    uses,
                    self.default,
                    self.users,
                    modules,
                    self.plan.reading,
                )
            )
        return rule

    def varied(self) -> dict[str, Any]:
        """Options for an output that runs variants of the readings, so that it reruns with them."""
        keys = [self.plan.config[key] for key in ("choices", "protocol", "filters")]
        code = code_digest(*(each.function.__module__ for each in built_in_filters().values()))
        # The keys of `by_sigma` may be numbers and text at once, which cannot be sorted.
        return {"inputs": digest(json.loads(json.dumps(keys)), code)}

    def judge(self, claims: str, *scopes: Scope, uses: tuple[str, ...] = ()) -> None:
        if self._wanted:
            self.hearings.append(Hearing(self.study, self._found(claims), scopes, uses))

    @property
    def _wanted(self) -> bool:
        return self.every_reading or not self.plan.layout.part

    def _found(self, name: str) -> str:
        return self.home + name if name.startswith(".") else name

    def _files(self, kind: str, stem: str, published: bool) -> tuple[str, ...]:
        layout = self.plan.layout
        results = f"{layout.results}/{self.folder}".rstrip("/")
        if kind == "table":
            folder = results if self.folder else f"{results}/tables"
            stems = [stem, f"{stem}_vs_published"] if published else [stem]
            return tuple(f"{folder}/{s}.{suffix}" for s in stems for suffix in ("md", "csv", "tex"))
        if kind in ("plot", "picture"):
            folder = f"{layout.figures}/{self.folder}".rstrip("/")
            return f"{folder}/{stem}.png", f"{folder}/{stem}.pdf"
        suffix = {"data": "csv", "page": "html", "views": "json"}[kind]
        return (f"{results}/{stem}.{suffix}",)


def unique(*groups: Iterable[Any]) -> tuple[Any, ...]:
    return tuple(dict.fromkeys(item for group in groups for item in group))


def main_noise(config: Config, *kinds: Impulses) -> tuple[Noise, ...]:
    """The main noise levels of these kinds, or of all, from light to heavy."""
    levels = {level.noise() for level in config.noise}
    return tuple(sorted(noise for noise in levels if not kinds or noise.impulses in kinds))


def plugins(plan: Plan) -> tuple[str, ...]:
    return tuple(name for name, setting in plan.settings.items() if setting.basis == "user")
