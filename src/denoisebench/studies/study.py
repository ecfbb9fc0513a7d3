"""What a study is, and how it declares its outputs and claims."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, replace
from typing import Any

from denoisebench.experiment.conditions import Impulses, Noise
from denoisebench.plans.config import Config, Section
from denoisebench.plans.plan import Kind, Output, Plan, Scope
from denoisebench.studies.claims import Claims, ClaimTest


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


@dataclass(frozen=True)
class Outputs:
    """Collects outputs. One with nothing to show, for want of noise, is left out."""

    plan: Plan
    study: str = ""
    folder: str = ""
    """Where the files go within the run's folders, if not among the tables and figures."""
    default: bool = True
    users: bool = False
    every_reading: bool = False
    """Otherwise an output is made under the run's first reading only."""
    made: list[Output] = field(default_factory=list)
    claim_tests: list[ClaimTest] = field(default_factory=list)

    def part(self, **changes: Any) -> "Outputs":
        """Return a view of the same collection, with other values of the fields above."""
        return replace(self, **changes)

    def roles(self, *names: str) -> tuple[str, ...]:
        return unique(self.plan.images.roles[name] for name in names)

    def add(
        self,
        kind: Kind,
        name: str,
        title: str,
        caption: str,
        maker: Callable[..., Any],
        *scopes: Scope,
        uses: tuple[str, ...] = (),
        reads: tuple[str, ...] = (),
        users_code: tuple[str, ...] = (),
        **options: Any,
    ) -> str:
        """Declare the output of `maker(results, *scopes, **options)`, and return its rule's name.

        A table's `published` option names a file of printed values in the package.
        """
        rule = name if self.study == "summary" else f"{self.study}_{name}"
        stem, rule = name if self.folder else rule, rule + self.plan.layout.part.replace("/", "_")
        if not self.plan.comparable:
            options.pop("published", None)
        if self._wanted and not any(scope.settings and not scope.cells for scope in scopes[:1]):
            output = Output(
                name=rule,
                study=self.study,
                title=title,
                caption=caption,
                kind=kind,
                maker=maker,
                files=self._files(kind, rule, stem, "published" in options),
                scopes=scopes,
                options=options,
                uses=uses,
                reads=reads,
                users_code=users_code,
                default=self.default,
                users=self.users,
                reading=self.plan.reading,
            )
            self.made.append(output)
        return rule

    def varied(self) -> dict[str, Any]:
        """Return options that make an output rerun with the config, if it varies the readings."""
        return {"inputs": [self.plan.config[key] for key in ("choices", "protocol", "filters")]}

    def test_claims(self, claims: Claims, *scopes: Scope, uses: tuple[str, ...] = ()) -> None:
        """Have the verdicts test a paper's claims on these results."""
        if self._wanted:
            self.claim_tests.append(ClaimTest(self.study, claims, scopes, uses))

    @property
    def _wanted(self) -> bool:
        return self.every_reading or not self.plan.layout.part

    def _files(self, kind: Kind, rule: str, stem: str, published: bool) -> tuple[str, ...]:
        layout = self.plan.layout
        results = f"{layout.results}/{self.folder}".rstrip("/")
        if kind == "table":
            folder = results if self.folder else f"{results}/tables"
            stems = [stem, f"{stem}_vs_published"] if published else [stem]
            files = (f"{folder}/{s}.{suffix}" for s in stems for suffix in ("md", "csv", "tex"))
            return *files, f"{layout.results}/table-data/{rule}.json"  # for pages to read
        if kind in ("plot", "picture"):
            folder = f"{layout.figures}/{self.folder}".rstrip("/")
            return tuple(f"{folder}/{stem}{end}" for end in (".png", ".pdf", "_notes.tex"))
        suffix = {"data": "csv", "page": "html", "archive": "zip"}.get(kind, "json")
        return (f"{results}/{stem}.{suffix}",)


def unique(*groups: Iterable[Any]) -> tuple[Any, ...]:
    return tuple(dict.fromkeys(item for group in groups for item in group))


def main_noise(config: Config, *kinds: Impulses) -> tuple[Noise, ...]:
    """Return the config's levels of the papers' noise, of these kinds or all, light to heavy."""
    levels = {level.noise() for level in config.noise if not level.model}
    return tuple(sorted(noise for noise in levels if not kinds or noise.impulses in kinds))


def plugins(plan: Plan) -> tuple[str, ...]:
    return tuple(name for name, setting in plan.settings.items() if setting.basis == "user")
