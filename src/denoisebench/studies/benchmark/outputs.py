"""The ranking of all filters, and the comparison of each user's filter with them."""

from dataclasses import replace

from denoisebench.datasets.sets import spread
from denoisebench.experiment.conditions import Noise
from denoisebench.plans.config import Columns, Config, TableOptions
from denoisebench.plans.layout import slug
from denoisebench.plans.plan import Plan, Scope
from denoisebench.render.panels import beside_the_best
from denoisebench.render.tables import by_cell
from denoisebench.studies.benchmark import figures, page, ranking, real_noise, timing
from denoisebench.studies.benchmark.parts import declare_parts
from denoisebench.studies.bilateral.outputs import improved_scope, modified_scope
from denoisebench.studies.bilateral.printed import (
    BF5,
    BF9,
    BF_PEERS,
    MBF5,
    MBF9,
    MBF_PEERS,
)
from denoisebench.studies.study import Outputs, Study, main_noise, plugins, unique

_RANKING = "Mean PSNR in dB over the main cells, best first."
_TIMING = "CPU and wall time of a call at the best parameters, on one thread."
_SPEED = "Quality against run time."
_SCORES = "PSNR, SSIM, MAE and parameters of each image, noise level and filter."
_PAGE = "The ranking, its figures and the pictures on one page."
_VIEWED_IMAGES = 3


class RankingOptions(TableOptions):
    baselines: Columns


def ranking_scope(plan: Plan, config: Config, users: bool = True) -> Scope:
    """Return the main cells with every filter that runs on them."""
    studies = config.studies
    columns = (
        studies.cross_paper.baselines
        if plan.benchmark
        else unique(
            studies.modified_bilateral.filters,
            studies.improved_bilateral.filters,
            (BF_PEERS, MBF_PEERS),
            studies.cross_paper.filters,
        )
    )
    columns = columns if config.baselines is None else config.baselines
    kept = (name for name in unique(columns, plugins(plan)) if users or name not in plugins(plan))
    models = (level.noise() for level in config.noise if level.model)
    noises = (Noise(real=True),) if plan.images.noisy else unique(main_noise(config), models)
    return Scope(plan.images.main, noises, tuple(kept))


def _cross_paper(outputs: Outputs, config: Config) -> None:
    plan, add = outputs.plan, outputs.add
    everyone, uses = ranking_scope(plan, config), timings(plan, *plugins(plan))
    if plan.benchmark:
        _benchmark(outputs, everyone, uses)
    else:
        proposed = replace(everyone, settings=tuple(config.studies.cross_paper.filters))
        caption = "PSNR in dB of each paper's own filter, of later work, and of ours."
        add("table", "psnr", "Added table", caption, by_cell, proposed)
        add("table", "ranking", "Ranking", _RANKING, ranking.ranking, everyone)
    baseline = _first_image(ranking_scope(plan, config, users=False))
    add("data", "timing", "Data", _TIMING, timing.time_filters, baseline)
    add("plot", "speed", "Speed", _SPEED, figures.speed, everyone, uses=uses)
    for name in plugins(plan):
        own = outputs.part(study=comparison_name(name), folder=f"compare/{slug(name)}", users=True)
        _comparison(own, config, name)
    if config.comparison:
        parts = outputs.part(study="comparison", folder="comparison-parts", users=True)
        declare_parts(parts.part(default=False), config.comparison, everyone, uses)


def _benchmark(outputs: Outputs, everyone: Scope, uses: tuple[str, ...]) -> None:
    add, summary = outputs.add, outputs.part(study="summary")
    table = add(
        "table", "ranking", "Ranking", _caption(everyone), ranking.ranking, everyone, uses=uses
    )
    summary.add("data", "scores", "Data", _SCORES, ranking.scores, everyone)
    shown, viewed = (table, "cross_paper_speed"), _viewed(everyone, _VIEWED_IMAGES)
    summary.add("page", "report", "Report", _PAGE, page.page, everyone, viewed, uses=shown)
    if outputs.plan.images.noisy:
        rivals = replace(everyone, settings=(BF5, MBF5, BF9, MBF9))
        caption = "Whether MBF beats BF on really noisy photographs."
        maker = real_noise.modified_over_plain
        outputs.part(study="real_noise", default=False).add(
            "table", "claim", "Claim", caption, maker, rivals
        )


def timings(plan: Plan, *users: str) -> tuple[str, ...]:
    timed = (name for name in users if not plan.settings[name].outside)
    return ("cross_paper_timing", *(f"{comparison_name(name)}_timing" for name in timed))


def comparison_name(plugin: str) -> str:
    return f"compare_{slug(plugin).replace('-', '_')}"


def _comparison(outputs: Outputs, config: Config, name: str) -> None:
    plan = outputs.plan
    add, baseline = outputs.add, ranking_scope(plan, config, users=False)

    def joined(scope: Scope) -> Scope:
        return replace(scope, settings=unique(scope.settings, [name]))

    own, everyone, uses = replace(baseline, settings=(name,)), joined(baseline), timings(plan, name)
    caption = _caption(everyone) if plan.benchmark else _RANKING
    shown = [add("table", "ranking", "Ranking", caption, ranking.ranking, everyone, uses=uses)]
    add("data", "scores", "Data", _SCORES, ranking.scores, everyone)
    with_tables = not plan.benchmark and config.baselines is None
    papers_tables = (
        ("improved_bilateral_table1_psnr", improved_scope(plan, config), "psnr"),
        ("improved_bilateral_table1_mae", improved_scope(plan, config), "mae"),
        ("modified_bilateral_table1", modified_scope(plan, config), "psnr"),
    )
    for table, scope, metric in papers_tables if with_tables else ():
        caption = f"{metric.upper()} in the layout of {table}, with the new column."
        add("table", table, "Table", caption, by_cell, joined(scope), metric=metric)
    if baseline.settings:
        caption = "The new filter beside the best baseline, under the heaviest noise of each kind."
        firsts = _first_image(own), _first_image(baseline)
        shown += [add("picture", "panels", "Panels", caption, beside_the_best, *firsts)]
        caption = "Gain in dB over the best baseline of each cell."
        shown += [add("plot", "gain", "Gain", caption, figures.gain, own, baseline)]
    if not plan.settings[name].outside:
        add("data", "timing", "Data", _TIMING, timing.time_filters, _first_image(own))
        shown += [add("plot", "speed", "Speed", _SPEED, figures.speed, everyone, uses=uses)]
        caption = "PSNR against the filter's parameters."
        shown += [add("plot", "tuning", "Tuning", caption, figures.search, _first_image(own))]
    viewed = _viewed(own, _VIEWED_IMAGES if plan.benchmark else 1)
    add(
        "page",
        "report",
        "Report",
        _PAGE,
        page.page,
        everyone,
        viewed,
        uses=tuple(shown),
        own=name,
    )


def _caption(scope: Scope) -> str:
    count = len(scope.images)
    return f"Mean PSNR in dB over {count} image{'s' * (count > 1)}, best first."


def _viewed(scope: Scope, count: int) -> Scope:
    """Return `count` images under up to three noise levels, or the heaviest of each kind."""
    noises = scope.noises if len(scope.noises) <= 3 else scope.heaviest
    return Scope(tuple(spread(scope.images, count)), noises)


def _first_image(scope: Scope) -> Scope:
    return replace(scope, images=scope.images[:1])


CROSS_PAPER = Study("cross_paper", "All filters", _cross_paper, RankingOptions)
