"""The tables and figures of both papers."""

from dataclasses import replace
from typing import Any

from denoisebench.core.fingerprint import file_digest
from denoisebench.experiment.conditions import Impulses, Noise
from denoisebench.experiment.config import (
    Config,
    TableOptions,
)
from denoisebench.experiment.plan import Plan, Scope
from denoisebench.images.folders import expand_home
from denoisebench.studies.bilateral.causes.outputs import causes
from denoisebench.studies.study import Outputs, Study, main_noise

BF5, BF9 = "bilateral_5x5", "bilateral_9x9"
MBF5, MBF9 = "modified_bilateral_5x5", "modified_bilateral_9x9"
BF_PEERS, MBF_PEERS = "bilateral_peer_group", "modified_bilateral_peer_group"

_EXPLANATIONS = (
    ("construction", "What the bilateral filter weighs, on an example window."),
    ("impulse_cluster", "Like impulses keep each other alive in the BF, but not in the MBF."),
    ("adjacency", "The steps that a path may take from the centre, and their costs."),
    ("first_steps", "The costs of crossing between neighbours, from which paths are built."),
    ("cheapest_paths", "Each pixel's connection cost, with the cheapest paths."),
)
_SURFACE = "PSNR of the {} bilateral filter against sigma_s and sigma_i."
_CURVE = "PSNR of the {} modified bilateral filter against h."
_BOTH = "The bilateral and the modified bilateral filter, at 5x5, under mixed noise."
_SECOND_STEP = "Both filters without and with the peer-group step, each tuned as a whole."
_STEPS = (BF5, MBF5, BF_PEERS, MBF_PEERS)


def improved_scope(plan: Plan, config: Config) -> Scope:
    columns = tuple(config.studies.improved_bilateral.filters)
    return Scope(plan.images.main, main_noise(config, "none", "salt_pepper"), columns)


def modified_scope(plan: Plan, config: Config) -> Scope:
    columns = tuple(config.studies.modified_bilateral.filters)
    return Scope(plan.images.main, main_noise(config), columns)


def _improved_bilateral(outputs: Outputs, config: Config) -> None:
    scope = improved_scope(outputs.plan, config)
    peppers, add = outputs.roles("peppers"), outputs.add
    for part, metric, caption in ("a", "psnr", "PSNR in dB."), ("b", "mae", "Mean absolute error."):
        options: dict[str, Any] = {"metric": metric, "published": f"improved_bilateral_{metric}"}
        add(
            "table",
            f"table1_{metric}",
            f"Table 1{part}",
            caption,
            "render.tables:by_cell",
            scope,
            **options,
        )
    for number, (maker, caption) in enumerate(_EXPLANATIONS, start=1):
        add("plot", f"figure{number}", f"Figure {number}", caption, f".explanations:{maker}")
    gallery = Scope(scope.images[:24])
    add("picture", "figure6", "Figure 6", "The test images.", "render.panels:gallery", gallery)
    for number, setting, caption in (
        (7, BF5, _SURFACE.format("5x5")),
        (8, BF9, _SURFACE.format("9x9")),
        (9, MBF5, _CURVE.format("5x5")),
        (10, MBF9, _CURVE.format("9x9")),
    ):
        tuned = Scope(peppers, scope.noises, (setting,))
        add(
            "plot",
            f"figure{number}",
            f"Figure {number}",
            caption,
            "render.tuning_plots:tuning",
            tuned,
        )
    heavy = Scope(peppers, main_noise(config, "salt_pepper")[-2:], (BF5, MBF5))
    add("picture", "figure11", "Figure 11", _BOTH, "render.panels:restorations", heavy)
    steps = Scope(peppers, _medium(config, "salt_pepper"), _STEPS)
    add(
        "picture",
        "figure12",
        "Figure 12",
        _SECOND_STEP,
        "render.panels:restorations",
        steps,
        noisy=False,
    )
    file = expand_home(config.photograph).resolve() if config.photograph else None
    source: dict[str, Any] = {"file": str(file), "sha256": file_digest(file)} if file else {}
    caption = "Both filters on a photograph with noise of its own."
    add("picture", "figure13", "Figure 13", caption, ".photograph:real_noise", **source)
    outputs.judge(".claims:IMPROVED_BILATERAL", scope, replace(scope, settings=_STEPS))


def _modified_bilateral(outputs: Outputs, config: Config) -> None:
    scope = modified_scope(outputs.plan, config)
    goldhill, add = outputs.roles("goldhill"), outputs.add
    published = "modified_bilateral_psnr"
    add(
        "table",
        "table1",
        "Table 1",
        "PSNR in dB.",
        "render.tables:by_cell",
        scope,
        published=published,
    )
    noises = main_noise(config, "none", "uniform")
    surfaces = Scope(goldhill, noises, (BF5,))
    add(
        "plot",
        "figure4",
        "Figure 4",
        _SURFACE.format("5x5"),
        "render.tuning_plots:tuning",
        surfaces,
    )
    curves = Scope(outputs.roles("peppers"), noises, (MBF5,))
    add("plot", "figure5", "Figure 5", _CURVE.format("5x5"), "render.tuning_plots:tuning", curves)
    models = Scope(
        goldhill, _medium(config, "salt_pepper") + _medium(config, "uniform"), (BF5, MBF5)
    )
    add("picture", "figure6", "Figure 6", _BOTH, "render.panels:restorations", models)
    steps = Scope(goldhill, _medium(config, "uniform"), _STEPS)
    add(
        "picture",
        "figure7",
        "Figure 7",
        _SECOND_STEP,
        "render.panels:restorations",
        steps,
        noisy=False,
    )
    outputs.judge(".claims:MODIFIED_BILATERAL", scope, replace(scope, settings=_STEPS))
    causes(outputs, improved_scope(outputs.plan, config), scope)


def _medium(config: Config, impulses: Impulses) -> tuple[Noise, ...]:
    levels = main_noise(config, impulses)
    return levels[len(levels) // 2 :][:1]


IMPROVED_BILATERAL = Study(
    "improved_bilateral",
    "Improved Bilateral Filtering Scheme for Noise Removal in Color Images",
    _improved_bilateral,
    TableOptions,
    authors="Malik and Smolka",
)
MODIFIED_BILATERAL = Study(
    "modified_bilateral",
    "Modified Bilateral Filter for the Restoration of Noisy Color Images",
    _modified_bilateral,
    TableOptions,
    authors="Malik and Smolka 2012",
)
