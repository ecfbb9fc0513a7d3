"""Pairs the files of two sides: by a hash in their names, or else by what the names share.

One rule must explain all the pairs, such as "the second side adds `_x4`". A rule is a template for
each side: the words before and after the part that two partners have in common.
"""

import os
import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from itertools import chain, combinations, product
from pathlib import Path
from typing import NamedTuple

from denoisebench.core.errors import InputError
from denoisebench.images.folders import image_name, is_array

Files = dict[str, Path]
HASH = re.compile(r"(?<![^\W_])[0-9a-f]{10}(?![0-9a-f])")
"""The hash of noisy pixels, as `export` puts it in a name."""
_WORD = re.compile(r"[^\W\d_]+|\d+")
_MOST_NAMED = 5
_ANY_NUMBER = "#"

_Words = tuple[str, ...]
_Template = tuple[_Words, _Words]
_Options = dict[str, list[str]]
"""For names of the first side, the names of the second that one rule gives them."""


class Match(NamedTuple):
    partners: dict[str, str]
    """For a name of the first side, the name of the second."""
    doubts: _Options
    """The names of the first side for which there is no single partner, with the candidates."""
    how: str


@dataclass(frozen=True)
class Pairs:
    clean: Files
    others: Files
    """Under the same names, in the same order."""
    notes: tuple[str, ...]
    """How they were paired, unless by equal names."""


def pair_files(clean: Files, others: Files, kind: str = "noisy image") -> Pairs:
    """Pair two sides. A file without a partner, or with several, is refused."""
    partners, doubts, how = match(clean, others)
    if doubts:
        cases = [f"{clean[n]} with {some([others[o] for o in doubts[n]], ' or ')}" for n in doubts]
        raise InputError(
            f"the names are ambiguous, and may pair {some(cases, '; ')}; "
            "choose the files with a pattern such as 'results/*_bm3d.png', or rename them"
        )
    taken = set(partners.values())
    alone = {
        kind: [file for name, file in clean.items() if name not in partners],
        "clean image": [file for name, file in others.items() if name not in taken],
    }
    # Beside pictures, an array without a partner is other data, such as a table of scores.
    has_pictures = not any(all(map(is_array, side.values())) for side in (clean, others))
    spare = [file for file in chain(*alone.values()) if has_pictures and is_array(file)]
    alone = {what: [file for file in files if file not in spare] for what, files in alone.items()}
    if problems := [f"no {what} for {some(files)}" for what, files in alone.items() if files]:
        raise InputError(
            f"{'; '.join(problems)}; name all pairs by one rule, such as NAME and NAME_denoised, "
            "or leave a file out with a pattern"
        )
    names = sorted(zip(_pair_names(partners), partners, strict=True))
    first = names[0][1]
    note = f"paired {how}, such as {clean[first]} with {others[partners[first]]}"
    note += f"; skipped {some(spare)}, for lack of a partner" * bool(spare)
    return Pairs(
        {name: clean[own] for name, own in names},
        {name: others[partners[own]] for name, own in names},
        (note,) if spare or any(own != other for own, other in partners.items()) else (),
    )


def match(first: Files, second: Files, whole: bool = False) -> Match:
    """Pair as many names as one rule can. With `whole`, a partner holds all of the first's name."""
    equal = {name: [name] for name in first if name in second}
    rules = [(equal, "by their names")]
    for find in _by_hash, _by_words, _by_words_and_any_numbers, _by_letters, _by_folder:
        if max(len(options) for options, _ in rules) < len(first):
            rules += find(first, second, whole)
    most = max(len(_certain(options)) for options, _ in rules)
    if most < min(len(first), len(second)):  # Then a rule that finds too many explains it best.
        widest = max(rules, key=lambda rule: (len(rule[0]), len(_certain(rule[0]))))
        best = [widest]
    else:
        best = [rule for rule in rules if len(_certain(rule[0])) == most]
    merged: dict[str, dict[str, None]] = defaultdict(dict)
    for options, _ in best:
        for name, candidates in options.items():
            merged[name] |= dict.fromkeys(candidates)
    found = {name: list(candidates) for name, candidates in merged.items()}
    partners = _certain(found)
    doubts = {name: found[name] for name in found if name not in partners}
    return Match(partners, doubts or _containing(first, second, partners), best[0][1])


def check_sizes(pairs: Pairs) -> None:
    """Refuse a pair of two sizes, or of one file twice. Only headers are read."""
    from denoisebench.images.reading import probe_image

    problems = []
    for name, file in pairs.clean.items():
        other = pairs.others[name]
        sizes = ["{1}x{0}".format(*probe_image(each)) for each in (file, other)]
        if sizes[0] != sizes[1]:
            problems.append(f"{other} is {sizes[1]} but {file} is {sizes[0]}")
        elif file.samefile(other):
            problems.append(f"{file} is its own partner")
    if problems:
        raise InputError(
            f"{some(problems)}; a pair is two files of one scene, aligned and of one size"
        )


def some(items: Iterable[object], separator: str = ", ") -> str:
    """List the first few, and count the rest."""
    listed = list(map(str, items))
    more = f" and {len(listed) - _MOST_NAMED} more" if len(listed) > _MOST_NAMED else ""
    return separator.join(listed[:_MOST_NAMED]) + more


def _by_hash(first: Files, second: Files, _whole: bool) -> Iterator[tuple[_Options, str]]:
    holders = defaultdict(list)
    for name in second:
        for found in HASH.findall(name):
            holders[found].append(name)
    last = {name: found[-1] for name in first if (found := HASH.findall(name))}
    uses = Counter(last.values())  # What several names share may be a date, and names none of them.
    options = {n: holders[last[n]] for n in last if last[n] in holders and uses[last[n]] == 1}
    yield options, "by the hash in their names"


def _by_words(
    first: Files, second: Files, whole: bool, any_numbers: bool = False
) -> Iterator[tuple[_Options, str]]:
    """Yield what each rule pairs. Only the second side's template may have varying numbers."""
    for ours, theirs in _spellings(first, second, whole):
        left, right = _templates(ours, whole=whole), _templates(theirs, any_numbers=any_numbers)
        for (own, names), (other, candidates) in product(left.items(), right.items()):
            # A number on both sides tells scenes apart, unless several pairs show the same two.
            numbered = _has_number(own) and _has_number(other)
            if numbered and (any_numbers or len(first) == 1):
                continue
            shared = names.keys() & candidates.keys()
            options = {name: candidates[part] for part in shared for name in names[part]}
            # What several files of the first side share is not their name.
            if len(options) == len(shared) and (len(shared) > 1 or _may_stand_alone(own, first)):
                yield dict(sorted(options.items())), "by what their names have in common"


def _by_words_and_any_numbers(
    first: Files, second: Files, whole: bool
) -> Iterator[tuple[_Options, str]]:
    return _by_words(first, second, whole, any_numbers=True)


def _by_letters(first: Files, second: Files, _whole: bool) -> Iterator[tuple[_Options, str]]:
    """Try an affix that is joined to the name without a separator, as in `babyx4`."""
    known = {image_name(file): name for name, file in first.items()}
    stems = {name: image_name(file) for name, file in second.items()}
    start, end = (_common_length([stem[::way] for stem in stems.values()]) for way in (1, -1))
    for before, after in product(range(start + 1), range(end + 1)):
        options: _Options = {}
        for name, stem in stems.items():
            cuts = before, len(stem) - after
            in_number = any(re.fullmatch(r"\d\d", stem[max(cut - 1, 0) : cut + 1]) for cut in cuts)
            if not in_number and (part := stem[slice(*cuts)]) in known:
                options.setdefault(known[part], []).append(name)
        if len(options) > 1 and len(known) == len(first):
            yield options, "by what their names have in common"


def _by_folder(first: Files, second: Files, _whole: bool) -> Iterator[tuple[_Options, str]]:
    """Try a folder for each scene that holds one file of each side, as RENOIR's do."""
    ours, theirs = ({f.absolute().parent: n for n, f in side.items()} for side in (first, second))
    if ours.keys() == theirs.keys() and 1 < len(ours) == len(first) == len(second):
        yield {name: [theirs[folder]] for folder, name in ours.items()}, "by their folders"


def _common_length(texts: list[str]) -> int:
    return len(os.path.commonprefix(texts))  # noqa: RUF071


def _spellings(
    first: Files, second: Files, whole: bool
) -> Iterator[tuple[dict[str, _Words], dict[str, _Words]]]:
    """Yield both sides as words: with and without folders, and then without what marks a side."""
    for ours, theirs in product(_texts(first), _texts(second)):
        if not any(map(HASH.search, ours.values())):
            theirs = {name: HASH.sub("", text) for name, text in theirs.items()}
        a, b = ({n: tuple(_WORD.findall(t)) for n, t in side.items()} for side in (ours, theirs))
        yield a, b
        a, b = _without_zeros(a), _without_zeros(b)
        yield a if whole else _unmarked(a, b), _unmarked(b, a)


def _texts(files: Files) -> list[dict[str, str]]:
    """Return the files' stems; and if they lie in several folders, their paths too."""
    stems = {name: image_name(file) for name, file in files.items()}
    if len(folders := {file.absolute().parent for file in files.values()}) < 2:
        return [stems]
    root = Path(os.path.commonpath(list(folders)))
    return [stems, {name: image_name(file.absolute(), root) for name, file in files.items()}]


def _without_zeros(side: dict[str, _Words]) -> dict[str, _Words]:
    return {name: tuple(word.lstrip("0") or "0" for word in words) for name, words in side.items()}


def _unmarked(side: dict[str, _Words], other: dict[str, _Words]) -> dict[str, _Words]:
    """Drop the words that all names of this side have and none of the other, such as `gt`."""
    marks = set.intersection(*map(set, side.values())).difference(*other.values())
    marks = {word for word in marks if len(side) > 1 or not word.isdigit()}
    return {name: tuple(w for w in words if w not in marks) for name, words in side.items()}


def _templates(
    side: Mapping[str, _Words], whole: bool = False, any_numbers: bool = False
) -> dict[_Template, dict[_Words, list[str]]]:
    """Return the templates that fit half the names or more, with the names by their other part."""
    found: dict[_Template, dict[_Words, list[str]]] = defaultdict(lambda: defaultdict(list))
    for name, words in side.items():
        outer = tuple(_ANY_NUMBER if any_numbers and w.isdigit() else w for w in words)
        spans = [(0, len(words))] if whole else combinations(range(len(words) + 1), 2)
        for start, stop in spans:
            found[outer[:start], outer[stop:]][words[start:stop]].append(name)
    return {
        t: parts for t, parts in found.items() if 2 * sum(map(len, parts.values())) >= len(side)
    }


def _has_number(template: _Template) -> bool:
    return any(word.isdigit() or word == _ANY_NUMBER for part in template for word in part)


def _may_stand_alone(template: _Template, side: Files) -> bool:
    """Whether a single pair is evidence: if there is no other, or its name is found whole."""
    return len(side) == 1 or not any(template)


def _certain(options: _Options) -> dict[str, str]:
    """Return the pairs in which neither name has another candidate."""
    claims = Counter(chain.from_iterable(options.values()))
    return {n: found[0] for n, found in options.items() if len(found) == 1 == claims[found[0]]}


def _containing(first: Files, second: Files, partners: Mapping[str, str]) -> _Options:
    """Return the unpaired names that several spare files hold, as two methods' results would."""

    def spaced(file: Path) -> str:
        return f" {' '.join(_WORD.findall(image_name(file)))} "

    spare = {name: spaced(second[name]) for name in sorted(second.keys() - partners.values())}
    alone = {name: spaced(file) for name, file in first.items() if name not in partners}
    holders = {name: [other for other in spare if alone[name] in spare[other]] for name in alone}
    return {name: found for name, found in holders.items() if len(found) > 1}


def _pair_names(partners: Mapping[str, str]) -> list[str]:
    """Name each pair after its clean image, less a last word that marks that side, as `_mean`."""
    split = [re.fullmatch(r"(.+)[_.-]([a-z]+)", name) for name in partners]
    parts = [found.groups() for found in split if found]
    is_marked = len(parts) == len(partners) and len({ending for _, ending in parts}) == 1
    stems = [stem for stem, _ in parts]
    is_kept = any(name in other for name, other in partners.items())
    return stems if is_marked and not is_kept and len(set(stems)) == len(stems) else list(partners)
