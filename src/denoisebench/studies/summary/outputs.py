"""The outputs that span the studies: tidy tables, verdicts and the report."""

from dataclasses import replace

from denoisebench.jobs.views import crop_side
from denoisebench.plans.config import Config
from denoisebench.plans.plan import SHOWN, Scope
from denoisebench.render.viewer import crops
from denoisebench.studies.benchmark.outputs import ranking_scope, timings
from denoisebench.studies.study import Outputs, Study, plugins, unique
from denoisebench.studies.summary import agreement, agreement_plot, report, tidy, verdicts

_VIEWER_IMAGES = 3


def summarise(outputs: Outputs, config: Config, papers: tuple[Study, ...]) -> None:
    plan, add, both = outputs.plan, outputs.add, outputs.part(every_reading=True)
    everyone, tests = ranking_scope(plan, config), tuple(outputs.claim_tests)
    shown = [each for each in outputs.made if each.default]
    own = [each for each in shown if each.reading == plan.reading]
    tested = unique(*(test.scopes for test in tests))
    ranked = () if plan.layout.part else (everyone,)
    scopes = unique(ranked, *(output.scopes for output in own), tested)

    def of_other_readings(name: str) -> tuple[str, ...]:
        return tuple(each.name for each in shown if each.stem == name and each not in own)

    caption = "The best result of each image, noise level and filter setting."
    both.add("data", "best", "Data", caption, tidy.best, *scopes)
    caption = "PSNR and MAE of every point that was tried."
    add("data", "sweeps", "Data", caption, tidy.sweeps, *scopes)
    caption = "PSNR and MAE of the best parameters on each further seed."
    add("data", "seeds", "Data", caption, tidy.seeds, *scopes)
    caption = "The gain of each filter over each other on the same noisy images, with its interval."
    add("data", "pairwise", "Data", caption, tidy.pairwise, everyone)
    both.add(
        "data",
        "claims",
        "Data",
        "A verdict on each of the papers' claims, under each reading.",
        verdicts.verdicts,
        *tested,
        uses=unique(*(test.uses for test in tests), of_other_readings("claims")),
        tests=tests,
    )
    opening: tuple[str, ...] = ()
    if printed := tuple(each.name for each in shown if "published" in each.options):
        caption = "Each printed number beside ours, under each reading."
        data = add("data", "published", "Data", caption, agreement.beside_ours, uses=printed)
        caption = "Printed against reproduced PSNR."
        picture = add("plot", "agreement", "Figure", caption, agreement_plot.plot, uses=(data,))
        opening = data, picture

    viewed = replace(everyone, images=everyone.images[:_VIEWER_IMAGES])
    side, views = crop_side(viewed), list[str]()
    if plan.layout.part:
        viewed = replace(viewed, settings=_already_swept(viewed, scopes))
    for number, image in enumerate(viewed.images, start=1):
        name, caption = f"viewer{number}", "One image's crops for the report's viewer."
        scope = replace(viewed, images=(image,))
        views += [both.add("views", name, "Data", caption, crops, scope, side=side)]
        views += of_other_readings(name)
    visible = [output.name for output in shown if output.kind in SHOWN and not output.users]
    add(
        "page",
        "report",
        "Report",
        "The result, verdicts, tables, figures, a viewer and the ranking on one page.",
        report.report,
        *scopes,
        uses=(*visible, *opening, "claims", *views, *timings(plan, *plugins(plan))),
        config=plan.config,
        papers=[(each.name, each.authors, each.title, each.remark) for each in papers],
    )


def _already_swept(wanted: Scope, scopes: tuple[Scope, ...]) -> tuple[str, ...]:
    """Return the wanted settings that one of the scopes has on all the wanted cells."""
    covering = [scope for scope in scopes if set(wanted.cells) <= set(scope.cells)]
    return tuple(name for name in wanted.settings if any(name in s.settings for s in covering))
