"""`denoisebench.compare`: the command's own jobs, done one after another in the caller's process.

Their files lie in the cache, so the baselines' results last from one call to the next.
"""

import hashlib
import inspect
import os
import warnings
from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from filelock import FileLock
from tqdm.auto import tqdm

from denoisebench.comparison.parts import SetResults, read_set
from denoisebench.comparison.planning import (
    DEFAULT_METRICS,
    PlannedSet,
    check_sets,
    plan_set,
    resolve_metrics,
)
from denoisebench.comparison.result import Comparison
from denoisebench.core.arrays import Image
from denoisebench.core.errors import InputError
from denoisebench.core.fingerprint import digest, file_digest
from denoisebench.core.locations import cache_folder
from denoisebench.datasets.peaks import array_on_8_bits
from denoisebench.datasets.sets import ImageSet, image_set, whole_set
from denoisebench.images.folders import image_name
from denoisebench.images.writing import write_image
from denoisebench.jobs.images import write_noisy
from denoisebench.jobs.results import Results
from denoisebench.jobs.stamps import Job, is_current, library_versions, run_job, source_statuses
from denoisebench.plans.config_files import merge, read_named_config
from denoisebench.plans.layout import slug
from denoisebench.plans.training import EACH_IMAGE
from denoisebench.plugins.declaration import declaration_of, declare_filter
from denoisebench.plugins.hosting import host_users_code
from denoisebench.studies.benchmark.parts import picture
from denoisebench.workflow.failures import runs_users_filter, write_placeholder
from denoisebench.workflow.graph import graphs_of, with_all_needs
from denoisebench.workflow.planning import is_benchmark, load_config

_MOST_NOTICES = 5
_SOURCES = source_statuses()


def compare(
    methods: Any,
    images: Any,
    noise: Iterable[Mapping[str, Any]] | None = None,
    baselines: Iterable[str] | str | None = None,
    metrics: Iterable[Any] | str = DEFAULT_METRICS,
    tune_on: Any = None,
    seed: int = 0,
    *,
    config: Mapping[str, Any] | str | Path | None = None,
    times: bool = False,
    progress: bool = True,
) -> Comparison:
    """Tune and score methods beside the baselines, with the numbers of `denoisebench compare`.

    Parameters
    ----------
    methods : a mapping from names to functions, or a list of declared filters, `.py` files and
        folders of results. A plain function gets a float64 image in 0..1 and returns one; its
        further parameters without a default are told the noise's values of those names.
    images : a mapping from names to arrays, a set's name or a folder; or for several sets a list
        of the last two, or a mapping from the sets' names to mappings of arrays. An array may have
        any usual scale and order of axes (docs/formats.md#arrays), and is rounded to 8 bits.
    noise : a list of levels as in the config, such as `[{"sigma": 25}]`. A `model` may be a
        function. By default the config's levels.
    baselines : names of built-in filters; by default the config's short list.
    metrics : names, declared metrics, or `.py` files.
    tune_on : as `--tune-on`, or a mapping from names to arrays.
    seed : the seed of the random noise. If it is 0, the `seed` of `config` counts.
    config : further config keys, a config file, or a shipped config's name such as `"gaussian"`.
        For real pairs, give their noisy folder as `{"noisy": FOLDER}`.
    times : whether to time the methods too.
    progress : whether to show a progress bar.

    Returns
    -------
    A `Comparison`, with the scores, tables, tests and figures. A method, metric or noise model
    that fails is left out with a warning, and is named in its `failures`. The command's notes,
    such as the hint at a result in BGR order, come as warnings too.

    Examples
    --------
    >>> import numpy as np
    >>> from denoisebench import compare
    >>> images = {"flat": np.full((16, 16), 128, np.uint8)}
    >>> result = compare({"dim": lambda image: 0.99 * image}, images, [{"sigma": 10}],
    ...                  baselines=["arithmetic_mean"], progress=False)
    >>> result.scores.method.tolist()
    ['arithmetic_mean', 'dim']
    """
    if source_statuses() != _SOURCES:
        raise InputError("denoisebench has changed since it was imported; restart Python")
    host_users_code()
    keys = read_named_config(str(config)) if isinstance(config, str | Path) else dict(config or {})
    if isinstance(tune_on, Mapping):
        tune_on = next(iter(_stored(tune_on).files.values())).parent
    given = {
        "noise": None if noise is None else [noise] if isinstance(noise, Mapping) else list(noise),
        "baselines": None if baselines is None else _listed(baselines),
        "tune_on": tune_on and str(tune_on),
        "seed": seed or None,
    }
    keys = merge(keys, {key: value for key, value in given.items() if value is not None})
    settled = load_config(keys)
    if settled.baselines is None:
        keys["baselines"] = settled.studies.cross_paper.baselines
    keys |= {"plugins": [*settled.plugins, *_plugins(methods)], "further_seeds": 0}
    keys["readings"] = (settled.readings or ["literal"])[:1]
    chosen, planned = resolve_metrics(_listed(metrics)), []
    for own_keys, arrays in _sets(images):
        own = load_config(keys | own_keys)
        found = arrays or image_set(own.images, own.noisy, own.paper_folder)
        if not is_benchmark(own, found):  # the same numbers, without the papers' studies
            own_keys |= {"benchmark": True, "tune_on": EACH_IMAGE}
        pixels = [file_digest(file) for file in (*found.files.values(), *found.noisy.values())]
        place = digest(list(found.files), pixels, own.seed, own.protocol.model_dump(), own.crop)
        planned.append(plan_set(keys | own_keys, chosen, found, f"{_folder() / place}/"))
    notes = check_sets(planned)
    sets = [_run(each, list(chosen), times and each is planned[0], progress) for each in planned]
    comparison = Comparison(sets, (metric for metric, _ in chosen.values()))
    sources = (each.plan.images for each in planned if each.plan.images.kind != "public")
    notices = [notice for images in sources for notice in images.notices]
    for remark in (*comparison.failures, *notices, *notes):
        warnings.warn(remark, stacklevel=2)
    return comparison


def _run(planned: PlannedSet, metrics: list[str], times: bool, progress: bool) -> SetResults:
    plan, failures, undone = planned.plan, list(planned.failures), set[Job]()
    plan.versions, graph = library_versions(), graphs_of(plan)[plan.reading]
    targets = {
        name: graph.output(name) for name in planned.score_rules + ["comparison_times"] * times
    }
    noises = plan.noises()
    with FileLock(f"{plan.layout.root}lock"):
        for job in tqdm(
            with_all_needs(targets.values()), plan.set_name, unit="job", disable=not progress
        ):
            # A function in memory has no file whose hash could vouch for it, so it always runs.
            forced = bool(job.users_code) or (
                job.work is write_noisy and bool(noises[str(job.arguments[1])].model)
            )
            try:
                if undone.intersection(job.needs):
                    undone.add(job)
                elif forced or not is_current(job):
                    run_job(plan, _SOURCES, replace(job, users_code=()), forced)
            except InputError as error:
                if runs_users_filter(job):
                    write_placeholder(job, plan.setting_at(str(job.arguments[0])), str(error))
                elif job.users_code and job is not targets["comparison_scores"]:
                    failures.append(str(error))
                    undone.add(job)
                else:
                    raise
        results = Results(plan, [planned.scope])
        made = {name: job.writes[0] for name, job in targets.items() if job not in undone}
        found = read_set(made, metrics, lambda m, image, n: picture(results, m, image, noises[n]))
    found.failures += failures
    return found


def _plugins(methods: Any) -> list[Any]:
    """Return the methods as entries of the config's `plugins`."""
    if isinstance(methods, Mapping):
        return [_declared(str(name), function) for name, function in methods.items()]
    listed = [methods] if callable(methods) or isinstance(methods, str | Path) else methods or ()
    return [
        _declared(getattr(each, "__name__", "method"), each) if callable(each) else os.fspath(each)
        for each in listed
    ]


def _declared(name: str, function: Callable[..., Any]) -> Callable[..., Image]:
    """Return a declared filter of this name, from a declared or a plain function."""
    if not callable(function):
        raise InputError(f"the method {name!r} is not a function; give files in a list instead")
    named: Any = partial(function)
    if declared := declaration_of(function):
        label = declared.label if name == declared.name else name
        named.declaration = replace(declared, name=name, label=label, function=named)
        return named
    try:
        _, *further = inspect.signature(function).parameters.values()
    except ValueError:  # compiled code, which may not say what it takes
        further = []
    variadic = inspect.Parameter.VAR_POSITIONAL, inspect.Parameter.VAR_KEYWORD
    told = [each for each in further if each.default is each.empty and each.kind not in variadic]
    image = inspect.Parameter("image", inspect.Parameter.POSITIONAL_ONLY)
    named.__name__, named.__wrapped__ = name, function
    named.__signature__ = inspect.Signature([image, *told])
    return declare_filter(told=[each.name for each in told])(named)


def _sets(images: Any) -> list[tuple[dict[str, Any], ImageSet | None]]:
    """Return each set's own config keys, and its images if they came as arrays."""
    if isinstance(images, np.ndarray):
        images = {"image": images}
    if isinstance(images, Mapping):
        nested = images and all(isinstance(each, Mapping) for each in images.values())
        sets = images if nested else {"images": images}
        return [({"set_name": str(name)}, _stored(arrays)) for name, arrays in sets.items()]
    listed = [images] if isinstance(images, str | Path) else list(images)
    if not (listed and all(isinstance(each, str | Path) for each in listed)):
        raise InputError('images must be a folder, a set\'s name or {"name": array, ...}')
    return [({"images": str(each)}, None) for each in listed]


def _stored(arrays: Mapping[Any, Any]) -> ImageSet:
    """Keep arrays as 8-bit files in the cache, named as the command would name such files."""
    images, notices = {}, []
    for name, array in arrays.items():
        image, notes = array_on_8_bits(np.asarray(array), f"the image {name!r}")
        images[image_name(Path(f"{str(name).replace('/', '_')}.png"))] = image
        notices += notes
    if len(images) < max(len(arrays), 1):
        raise InputError("give at least one image, and names that differ in more than their case")
    hashes = {n: (x.shape, hashlib.sha256(x.tobytes()).hexdigest()) for n, x in images.items()}
    files = {name: _folder() / digest(hashes) / f"{slug(name)}.png" for name in sorted(images)}
    for name, file in files.items():
        if not file.exists():
            write_image(file, images[name])
    return whole_set("own", files, notices[:_MOST_NOTICES])


def _folder() -> Path:
    return cache_folder().absolute() / "comparisons"


def _listed(given: Iterable[Any] | str) -> list[Any]:
    """Take a list, one item, or names parted by commas."""
    if isinstance(given, str):
        return [name.strip() for name in given.split(",") if name.strip()]
    return [given] if callable(given) else list(given)
