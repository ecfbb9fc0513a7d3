"""The field's public test sets: where they are, whom to credit, and their files' hashes.

The project ships neither them nor any picture made from them.
"""

import os
import sys
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path
from urllib.parse import quote

from denoisebench.datasets import store
from denoisebench.datasets.downloads import HOST, UnavailableError, downloading, obtain
from denoisebench.images.folders import expand_home

HASHES = Path(__file__).parent / "hashes"
FFDNET = f"{HOST}/cszn/FFDNet/e787f46df2f374ff3591186706229cb9a0591fea"
_MCWNNM = f"{HOST}/csjunxu/MCWNNM-ICCV2017/e6db69b01ff21e89461cc49893c89afb1a9a941c"
_POLYU = (
    f"{HOST}/csjunxu/PolyU-Real-World-Noisy-Images-Dataset/3af0f2646b267a00446fe4b7113a15e67bc80b4e"
)
NO_TERMS = "no terms are stated at the source"
_BERKELEY = "Martin, Fowlkes, Tal and Malik 2001, and Roth and Black"


@dataclass(frozen=True)
class PublicSet:
    title: str
    address: str
    """Of the folder that holds the files."""
    credit: str
    terms: str
    paired: bool = False
    """Whether each scene is a noisy `*_real` file and a `*_mean` of many shots."""

    @property
    def notice(self) -> str:
        return f"{self.title}: {self.credit}; {self.terms}."

    def advice(self, folder: str, error: UnavailableError) -> str:
        """Say how to get the files after this error. `folder` is theirs in DENOISEBENCH_DATA."""
        owner, repository, commit, *path = self.address.removeprefix(f"{HOST}/").split("/", 3)
        return (
            f"{error.remedy}, or clone https://github.com/{owner}/{repository} at commit "
            f"{commit}, copy the files in its folder {''.join(path)} into a folder {folder}, and "
            "name the folder above that in DENOISEBENCH_DATA"
        )


PUBLIC_SETS = {
    "kodak24": PublicSet(
        "Kodak24",
        f"{FFDNET}/testsets/Kodak24",
        "central 500x500 crops of photographs by Kodak, through Rich Franzen",
        "said to be released for unrestricted use",
    ),
    "mcmaster": PublicSet(
        "McMaster", f"{FFDNET}/testsets/McMaster", "Zhang, Wu, Buades and Li 2011", NO_TERMS
    ),
    "cbsd68": PublicSet("CBSD68", f"{FFDNET}/testsets/CBSD68", _BERKELEY, NO_TERMS),
    "set12": PublicSet(
        "Set12", f"{FFDNET}/testsets/Set12", "Zhang, Zuo, Chen, Meng and Zhang 2017", NO_TERMS
    ),
    "bsd68": PublicSet("BSD68", f"{FFDNET}/testsets/BSD68", _BERKELEY, NO_TERMS),
    "cc15": PublicSet(
        "CC15",
        f"{_MCWNNM}/Real_ccnoise_denoised_part",
        "Nam, Hwang, Matsushita and Kim 2016",
        "for non-commercial use",
        paired=True,
    ),
    "polyu": PublicSet(
        "PolyU",
        f"{_POLYU}/CroppedImages",
        "Xu, Li, Liang, Zhang and Zhang 2018",
        "for non-commercial use",
        paired=True,
    ),
}


@dataclass(frozen=True)
class Photograph:
    file: Path
    credit: str
    """What it is, whose it is, and its terms."""


def noisy_photograph(may_download: bool = True) -> Photograph | None:
    """Sharp lettering, with a camera's own noise; None if it cannot be had."""
    source, name = PUBLIC_SETS["cc15"], "d800_iso6400_1_real.png"
    try:
        [file] = public_files("cc15", may_download, only=[name])
    except UnavailableError as error:
        if downloading(may_download):
            print(f"Note: the noisy photograph is not available ({error}).", file=sys.stderr)
        return None
    return Photograph(file, f"Nikon D800 at ISO 6400, from {source.notice}")


def public_hashes(name: str) -> dict[str, str]:
    lines = (HASHES / f"{name}.sha256").read_text(encoding="utf-8").splitlines()
    return {file: sha256 for sha256, file in map(str.split, lines)}


def public_files(name: str, may_download: bool = True, only: Iterable[str] = ()) -> list[Path]:
    """Return all the files of one of `PUBLIC_SETS`, or `only` some."""
    hashes = public_hashes(name)
    hashes = {file: hashes[file] for file in only or hashes}
    return fetch_files(PUBLIC_SETS[name], name, hashes, may_download)


def fetch_files(
    source: PublicSet, folder: str, hashes: Mapping[str, str], may_download: bool = True
) -> list[Path]:
    """Find each file in DENOISEBENCH_DATA or the cache, or download it, or raise an error."""
    data = os.environ.get("DENOISEBENCH_DATA")
    supplied = {file: expand_home(data) / folder / file for file in hashes} if data else {}
    found = {file: path for file, path in supplied.items() if store.holds(path, [hashes[file]])}
    for file, path in supplied.items():
        if file not in found and os.path.lexists(path):
            print(f"Note: {path} is not used: its hash is not the published one.", file=sys.stderr)

    wanted = {
        f"{folder}/{file}": {f"{source.address}/{quote(file)}": sha256}
        for file, sha256 in hashes.items()
        if file not in found
    }
    title = f"{len(wanted)} {'file' if len(wanted) == 1 else 'files'} of {source.notice}"
    found |= {path.name: path for path in obtain(wanted, title, may_download).values()}
    return [found[file] for file in hashes]
