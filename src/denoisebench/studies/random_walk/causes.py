"""What this paper's two choices of the closest reading are worth."""

from denoisebench.experiment.conditions import Noise
from denoisebench.experiment.crops import Crop
from denoisebench.jobs.results import Results
from denoisebench.jobs.variants import Variant
from denoisebench.plans.config import Config
from denoisebench.plans.plan import Plan, Scope
from denoisebench.render.published import published_table
from denoisebench.render.table import Entry, Row, Table
from denoisebench.studies.random_walk.claims import FORMS, MEDIANS, TABLE

_KEYS = {"random_walk_image", "channel_hits"}


def cropped(plan: Plan, config: Config, image: str) -> str:
    """Return the name of the part of the image that this config's protocol asks for."""
    if config.protocol.random_walk_image == "top" and plan.images.kind == "paper":
        return plan.add_crop(image, "top", Crop(480, 512, top=0))
    return image


def leads(results: Results, scope: Scope, noise: Noise, **_: object) -> Table:
    plan, settings = results.plan, (FORMS[0], *MEDIANS)
    closest = Variant(plan, "closest")
    variants = {("Nothing: the closest reading", ""): closest}
    for name, choice in closest.choices.items():
        if _KEYS & set(choice.protocol):
            variants[choice.label, choice.fitted_on] = Variant(plan, "closest", name)
    variants["Everything: the literal reading", ""] = Variant(plan, "literal")

    psnrs = {
        ("As printed", ""): [published_table(TABLE.format(1))[s, "psnr"].value for s in settings]
    }
    for keys, variant in variants.items():
        image = cropped(variant.plan, variant.config, *scope.images)
        psnrs[keys] = [variant.record(setting, image, noise)["psnr"] for setting in settings]
    rows = [
        Row(keys, [Entry(ours), Entry(max(medians)), Entry(ours - max(medians))])
        for keys, (ours, *medians) in psnrs.items()
    ]
    notes = ["On one noise seed, at the rate that gives the printed RMSE of the noisy image."]
    notes.append("Parameters are tuned against the clean image.")
    return Table(("Undone", "Fitted on"), ["Random walk", "Best median", "Lead"], rows, notes)
