"""The tables and figures of both papers."""

from dataclasses import replace
from typing import Any

from denoisebench.experiment.conditions import Impulses, Noise
from denoisebench.plans.config import (
    Config,
    TableOptions,
)
from denoisebench.plans.plan import Plan, Scope
from denoisebench.plans.readings import control_of
from denoisebench.render.panels import gallery, restorations
from denoisebench.render.tables import by_cell
from denoisebench.render.tuning_plots import surfaces, tuning
from denoisebench.studies.bilateral import claims, explanations, photograph
from denoisebench.studies.bilateral.causes.outputs import causes
from denoisebench.studies.bilateral.printed import (
    BF5,
    BF9,
    BF_PEERS,
    FVMF,
    IMPROVED_H,
    MBF5,
    MBF9,
    MBF_PEERS,
    MODIFIED_H,
    VALUES,
)
from denoisebench.studies.bilateral.sensitivity import is_strong
from denoisebench.studies.study import Outputs, Study, main_noise

_EXPLANATIONS = (
    (explanations.construction, "What the bilateral filter weighs, on an example window."),
    (
        explanations.impulse_cluster,
        "Like impulses keep each other alive in the BF, but not in the MBF.",
    ),
    (explanations.adjacency, "The steps that a path may take from the centre, and their costs."),
    (explanations.first_steps, "The first steps of the search for the cheapest paths."),
    (explanations.cheapest_paths, "Each pixel's connection cost, with the cheapest paths."),
)
_SURFACE = "PSNR of the {} bilateral filter against σₛ and σᵢ."
_CURVE = "PSNR of the {} modified bilateral filter against h."
_BOTH = "The bilateral and the modified bilateral filter, at 5x5, under mixed noise."
_SECOND_STEP = "Both filters without and with the peer-group step, each tuned as a whole."
_RETUNED = "In (c) and (d) the first filter is tuned anew, together with the peer-group step (PG)."
_STEPS = (BF5, MBF5, BF_PEERS, MBF_PEERS)


def improved_scope(plan: Plan, config: Config) -> Scope:
    columns = tuple(config.studies.improved_bilateral.filters)
    return Scope(plan.images.main, main_noise(config, "none", "salt_pepper"), columns)


def modified_scope(plan: Plan, config: Config) -> Scope:
    columns = tuple(config.studies.modified_bilateral.filters)
    return Scope(plan.images.main, main_noise(config), columns)


def _improved_bilateral(outputs: Outputs, config: Config) -> None:
    scope = improved_scope(outputs.plan, config)
    peppers, add, both = outputs.roles("peppers"), outputs.add, outputs.part(every_reading=True)
    for part, metric, caption in ("a", "psnr", "PSNR in dB."), ("b", "mae", "Mean absolute error."):
        options: dict[str, Any] = {
            "metric": metric,
            "published": f"{VALUES}/improved_bilateral_{metric}.csv",
        }
        both.add(
            "table",
            f"table1_{metric}",
            f"Table 1{part}",
            caption,
            by_cell,
            scope,
            **options,
        )
    for number, (maker, caption) in enumerate(_EXPLANATIONS, start=1):
        add("plot", f"figure{number}", f"Figure {number}", caption, maker)
    shown = Scope(scope.images[:24])
    add("picture", "figure6", "Figure 6", "The test images.", gallery, shown)
    for number, setting, window in (7, BF5, "5x5"), (8, BF9, "9x9"):
        _surfaces(both, number, window, Scope(peppers, scope.noises, (setting,)))
    for number, setting, window in (9, MBF5, "5x5"), (10, MBF9, "9x9"):
        tuned, caption = Scope(peppers, scope.noises, (setting,)), _CURVE.format(window)
        both.add(
            "plot",
            f"figure{number}",
            f"Figure {number}",
            caption,
            tuning,
            tuned,
            claimed=IMPROVED_H,
        )
    heavy = Scope(peppers, main_noise(config, "salt_pepper")[-2:], (BF5, MBF5))
    add("picture", "figure11", "Figure 11", _BOTH, restorations, heavy)
    steps = Scope(peppers, _medium(config, "salt_pepper"), _STEPS)
    add(
        "picture",
        "figure12",
        "Figure 12",
        _SECOND_STEP,
        restorations,
        steps,
        noisy=False,
        note=_RETUNED,
    )
    found = outputs.plan.photograph
    source: dict[str, Any] = (
        {"file": str(found.file), "credit": found.credit, "reads": (str(found.file),)}
        if found
        else {}
    )
    caption = "Both filters on a photograph with noise of its own."
    add("picture", "figure13", "Figure 13", caption, photograph.real_noise, **source)
    both.test_claims(claims.IMPROVED_BILATERAL, scope)


def _modified_bilateral(outputs: Outputs, config: Config) -> None:
    scope = modified_scope(outputs.plan, config)
    goldhill, add, both = outputs.roles("goldhill"), outputs.add, outputs.part(every_reading=True)
    published = f"{VALUES}/modified_bilateral_psnr.csv"
    both.add(
        "table",
        "table1",
        "Table 1",
        "PSNR in dB.",
        by_cell,
        scope,
        published=published,
    )
    noises = main_noise(config, "none", "uniform")
    _surfaces(both, 4, "5x5", Scope(goldhill, noises, (BF5,)))
    curves = Scope(outputs.roles("peppers"), noises, (MBF5,))
    both.add(
        "plot",
        "figure5",
        "Figure 5",
        _CURVE.format("5x5"),
        tuning,
        curves,
        claimed=MODIFIED_H,
    )
    models = Scope(
        goldhill, _medium(config, "salt_pepper") + _medium(config, "uniform"), (BF5, MBF5)
    )
    add("picture", "figure6", "Figure 6", _BOTH, restorations, models)
    steps = Scope(goldhill, _medium(config, "uniform"), _STEPS)
    add(
        "picture",
        "figure7",
        "Figure 7",
        _SECOND_STEP,
        restorations,
        steps,
        noisy=False,
        note=_RETUNED,
    )
    both.test_claims(claims.MODIFIED_BILATERAL, *_evidence(outputs.plan, config))
    causes(outputs, improved_scope(outputs.plan, config), scope)


def _surfaces(outputs: Outputs, number: int, window: str, scope: Scope) -> None:
    """Declare a figure of the bilateral filter's surfaces, and its twin of contour maps."""
    scope = replace(scope, settings=(_untied(outputs.plan, *scope.settings),))
    name, title, caption = f"figure{number}", f"Figure {number}", _SURFACE.format(window)
    outputs.add("plot", name, title, caption, surfaces, scope)
    outputs.add(
        "plot", f"{name}_map", f"{title} (map)", f"Contours of the {caption}", tuning, scope
    )


def _evidence(plan: Plan, config: Config) -> tuple[Scope, ...]:
    """Return the results that test both papers' claims. The second's table has all the noise."""
    table, mixed = modified_scope(plan, config), main_noise(config, "salt_pepper", "uniform")
    controls = {name: control_of(name) for name in (BF5, MBF5, FVMF)}
    plain = {
        name: control if control in plan.settings else name for name, control in controls.items()
    }
    return (
        table,
        improved_scope(plan, config),
        Scope(table.images, mixed, (plain[BF5], plain[MBF5], BF_PEERS, MBF_PEERS)),
        Scope(table.images, tuple(noise for noise in mixed if is_strong(noise)), (plain[FVMF],)),
    )


def _untied(plan: Plan, name: str) -> str:
    """Return a setting that tunes both sigmas, even if the reading ties one to the noise."""
    setting = plan.settings[name]
    if any(each.by_sigma for each in setting.procedures.values()):
        name += "_untied"
        procedures = {kind: replace(each, by_sigma={}) for kind, each in setting.procedures.items()}
        plan.settings[name] = replace(setting, name=name, procedures=procedures)
    return name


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
