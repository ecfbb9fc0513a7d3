"""Where the files of one run go."""

import re
import zlib
from dataclasses import dataclass
from functools import cache


@cache
def slug(name: str) -> str:
    """A name as a file name that any shell and file system takes. Distinct names stay distinct."""
    if re.fullmatch(r"[a-z0-9_][a-z0-9_-]{0,79}", name):
        return name
    readable = re.sub(r"[^a-z0-9]+", "_", name.lower()).strip("_")[:60]
    return f"{readable}_{zlib.crc32(name.encode(errors='replace')):08x}"


@dataclass(frozen=True)
class Layout:
    """The paths of a run's files. The methods take slugs."""

    name: str
    part: str = ""
    """The folder of a second reading, such as `/closest`; empty for the first."""
    root: str = ""
    """The folder that holds `results` and `figures`, with a slash; else the working folder."""

    @property
    def results(self) -> str:
        return f"{self.root}results/{self.name}{self.part}"

    @property
    def figures(self) -> str:
        return f"{self.root}figures/{self.name}{self.part}"

    @property
    def state(self) -> str:
        """The folder of the run's lock, marker and scratch files."""
        return f"{self.root}.snakemake/denoisebench/{self.name}.run"

    def clean(self, image: str) -> str:
        return f"{self.results}/clean/{image}.png"

    def noisy(self, image: str, noise: str) -> str:
        return f"{self.results}/noisy/{image}/{noise}.png"

    def batch(self, batch: str, noise: str) -> str:
        return f"{self.results}/batches/{batch}/{noise}.txt"

    def sweep(self, setting: str, batch: str) -> str:
        return f"{self.results}/sweeps/{setting}/{batch}.json"

    def tuning(self, setting: str, fold: str) -> str:
        return f"{self.results}/tuning/{setting}/{fold}.json"

    def log(self, job: str) -> str:
        return f"{self.results}/logs/{job}.log"

    def stamp(self, job: str) -> str:
        return f"{self.results}/stamps/{job}.json"
