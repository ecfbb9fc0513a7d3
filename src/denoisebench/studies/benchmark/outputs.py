"""The ranking of all filters, and the comparison of each user's filter with them."""

from dataclasses import replace

from denoisebench.experiment.config import (
    Config,
    TableOptions,
)
from denoisebench.experiment.layout import slug
from denoisebench.experiment.plan import Plan, Scope
from denoisebench.studies.bilateral.outputs import (
    BF_PEERS,
    MBF_PEERS,
    improved_scope,
    modified_scope,
)
from denoisebench.studies.study import Outputs, Study, main_noise, plugins, unique

_RANKING = "Mean PSNR in dB over the main cells, best first."
_TIMING = "CPU time of one call at the best parameters, on one thread."
_SPEED = "Quality against run time."


def ranking_scope(plan: Plan, config: Config, users: bool = True) -> Scope:
    """Every filter that runs on the main cells."""
    studies = config.studies
    columns = unique(
        studies.modified_bilateral.filters,
        studies.improved_bilateral.filters,
        (BF_PEERS, MBF_PEERS),
        studies.cross_paper.filters,
        plugins(plan),
    )
    kept = tuple(name for name in columns if users or name not in plugins(plan))
    return Scope(plan.images.main, main_noise(config), kept)


def _cross_paper(outputs: Outputs, config: Config) -> None:
    plan = outputs.plan
    everyone = ranking_scope(plan, config)
    proposed = replace(everyone, settings=tuple(config.studies.cross_paper.filters))
    caption = "PSNR in dB of each paper's own filter, of later work, and of ours."
    outputs.add("table", "psnr", "Added table", caption, "render.tables:by_cell", proposed)
    outputs.add("table", "ranking", "Ranking", _RANKING, ".ranking:ranking", everyone)
    baseline = _first_image(ranking_scope(plan, config, users=False))
    outputs.add("data", "timing", "Data", _TIMING, ".timing:time_filters", baseline)
    uses = timings(plan, *plugins(plan))
    outputs.add("plot", "speed", "Added figure", _SPEED, ".figures:speed", everyone, uses=uses)
    for name in plugins(plan):
        own = outputs.part(study=comparison_name(name), folder=f"compare/{slug(name)}", users=True)
        _comparison(own, config, name)


def timings(plan: Plan, *users: str) -> tuple[str, ...]:
    return ("cross_paper_timing", *(f"{comparison_name(name)}_timing" for name in users))


def comparison_name(plugin: str) -> str:
    return f"compare_{slug(plugin).replace('-', '_')}"


def _comparison(outputs: Outputs, config: Config, name: str) -> None:
    plan = outputs.plan
    add, baseline = outputs.add, ranking_scope(plan, config, users=False)

    def joined(scope: Scope) -> Scope:
        return replace(scope, settings=unique(scope.settings, [name]))

    own = replace(baseline, settings=(name,))
    add("table", "ranking", "Ranking", _RANKING, ".ranking:ranking", joined(baseline))
    for table, scope, metric in (
        ("improved_bilateral_table1_psnr", improved_scope(plan, config), "psnr"),
        ("improved_bilateral_table1_mae", improved_scope(plan, config), "mae"),
        ("modified_bilateral_table1", modified_scope(plan, config), "psnr"),
    ):
        caption = f"{metric.upper()} in the layout of {table}, with the new column."
        add("table", table, "Table", caption, "render.tables:by_cell", joined(scope), metric=metric)
    caption = "Gain in dB over the best baseline of each cell."
    add("plot", "gain", "Figure", caption, ".figures:gain", own, baseline)
    caption = "PSNR against the filter's parameters."
    add("plot", "tuning", "Figure", caption, "render.tuning_plots:tuning", _first_image(own))
    caption = "The new filter beside the best baseline, under the heaviest noise of each kind."
    shown = _first_image(own), _first_image(baseline)
    add("picture", "panels", "Figure", caption, "render.panels:beside_the_best", *shown)
    add("data", "timing", "Data", _TIMING, ".timing:time_filters", _first_image(own))
    uses = timings(plan, name)
    add("plot", "speed", "Figure", _SPEED, ".figures:speed", joined(baseline), uses=uses)


def _first_image(scope: Scope) -> Scope:
    return replace(scope, images=scope.images[:1])


CROSS_PAPER = Study("cross_paper", "All filters", _cross_paper, TableOptions)
