"""A ranking, its figures and a viewer of the pictures, on one page."""

from collections.abc import Iterator
from dataclasses import replace

from denoisebench.jobs.results import Results
from denoisebench.jobs.views import crop_side
from denoisebench.plans.plan import SHOWN, Scope
from denoisebench.render.page import fill_page, item_of
from denoisebench.render.viewer import crops
from denoisebench.studies.benchmark.ranking import best_baseline, modes, ranked


def page(results: Results, scope: Scope, viewed: Scope, own: str = "") -> Iterator[str]:
    """Return the page. With `own`, its viewer has only that filter and the best baseline."""
    plan = results.plan
    used = (plan.outputs[name] for name in results.uses)
    idle = "_tuning" if own and "tuned" not in modes(results, scope)[own] else ()
    items = [item_of(o) for o in used if o.kind in SHOWN and not o.name.endswith(idle)]
    settings = tuple(
        filter(None, (own, best_baseline(results, scope)) if own else ranked(results, scope))
    )
    viewed = replace(viewed, settings=settings)
    parts = (replace(viewed, images=(image,)) for image in viewed.images)
    images = [crops(results, part, crop_side(viewed)) for part in parts]
    return fill_page(
        plan.layout.name,
        __package__ or "",
        "comparison.html",
        plan=plan,
        title=f"{results.heading(own)} among the baselines" if own else "The ranking",
        count=len(scope.images),
        noises=[noise.label for noise in scope.noises],
        failures=results.failures,
        ranking=items[0],
        items=items[1:],
        viewer={"images": images, "first": settings[0]},
    )
