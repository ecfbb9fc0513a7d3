"""The outputs that span the studies: tidy tables, verdicts and the report."""

from denoisebench.experiment.config import Config
from denoisebench.experiment.plan import SHOWN, Scope
from denoisebench.studies.benchmark.outputs import ranking_scope, timings
from denoisebench.studies.study import Outputs, Study, plugins, unique

_VIEWER_IMAGES = 3


def summarise(outputs: Outputs, config: Config, papers: tuple[Study, ...]) -> None:
    plan, add = outputs.plan, outputs.add
    everyone, shown = ranking_scope(plan, config), [each for each in outputs.made if each.default]
    scopes = unique([everyone], *(output.scopes for output in shown))
    for name, caption in (
        ("best", "The best result of each image, noise level and filter setting."),
        ("sweeps", "PSNR and MAE of every point that was tried."),
        ("seeds", "PSNR and MAE of the best parameters on each further seed."),
    ):
        add("data", name, "Data", caption, f".tidy:{name}", *scopes)
    caption = "The gain of each filter over each other on the same noisy images, with its interval."
    add("data", "pairwise", "Data", caption, ".tidy:pairwise", everyone)

    hearings = tuple(outputs.hearings)
    add(
        "data",
        "claims",
        "Data",
        "A verdict on each of the papers' claims.",
        ".verdicts:verdicts",
        *unique(*(hearing.scopes for hearing in hearings)),
        uses=unique(*(hearing.uses for hearing in hearings)),
        modules=tuple(hearing.claims for hearing in hearings),
        hearings=hearings,
    )

    viewed = everyone.images[:_VIEWER_IMAGES]
    views = tuple(
        add(
            "views",
            f"viewer{number}",
            "Data",
            "One image's crops for the report's viewer.",
            "render.viewer:crops",
            Scope((image,), everyone.noises, everyone.settings),
            shares=len(viewed),
        )
        for number, image in enumerate(viewed, start=1)
    )
    visible = [output.name for output in shown if output.kind in SHOWN and not output.users]
    uses = (*visible, "claims", *views, *timings(plan, *plugins(plan)))
    headings = [(each.name, each.authors, each.title, each.remark) for each in papers]
    caption = "Verdicts, tables, figures, a viewer and the ranking on one page."
    add(
        "page",
        "report",
        "Report",
        caption,
        ".report:report",
        *scopes,
        uses=uses,
        config=plan.config,
        papers=headings,
    )
