"""Chooses the images that filters are tuned on, so that no scored image has a say in it."""

from collections.abc import Iterable
from dataclasses import replace

from denoisebench.core.errors import InputError
from denoisebench.core.fingerprint import file_digest
from denoisebench.datasets.public import PUBLIC_SETS
from denoisebench.datasets.sets import ImageSet, image_set, spread
from denoisebench.experiment.crops import Crop
from denoisebench.plans.config import Config
from denoisebench.plans.plan import Training

EACH_IMAGE = "each_image"
# A handful of parameters needs no more.
_MOST_IMAGES, _LONGEST_SIDE = 8, 512
_OTHER_PAIRS = {"cc15": "polyu", "polyu": "cc15"}


def training_for(config: Config, images: ImageSet, may_download: bool = True) -> Training | None:
    """Return the images to tune on; None if each image is tuned on itself."""
    source = _others(images) if config.tune_on in (None, "others") else config.tune_on
    if source == EACH_IMAGE:
        return None
    side = min(config.crop or _LONGEST_SIDE, _LONGEST_SIDE)
    try:
        if source == "other_half":
            return _halves(images, Crop(side, side))
        others = image_set(str(source), None, config.paper_folder, may_download, _MOST_IMAGES)
        return _apart(images, others, Crop(side, side))
    except InputError as error:
        cause = str(error).removeprefix("config key images ")
        raise InputError(
            f"config key tune_on is {source}: {cause}. Or choose other images to tune on with "
            f"--tune-on, such as other_half or {EACH_IMAGE}"
        ) from None


def _others(images: ImageSet) -> str:
    if images.noisy or images.kind == "bundled":
        return _OTHER_PAIRS.get(images.name, "other_half" if len(images.main) > 1 else EACH_IMAGE)
    return "bundled"


def _halves(images: ImageSet, crop: Crop) -> Training:
    if len(images.main) < 2:
        raise InputError("one image has no other half")
    middle = len(images.main) // 2
    first, second = images.main[:middle], images.main[middle:]
    return Training(
        "the other half of the set",
        {"first_half": _some(images, first), "second_half": _some(images, second)},
        dict.fromkeys(first, "second_half") | dict.fromkeys(second, "first_half"),
        crop,
    )


def _apart(images: ImageSet, others: ImageSet, crop: Crop) -> Training:
    if images.noisy and not others.noisy:
        raise InputError("real pairs need real pairs to tune on, and these are clean images only")
    others = _some(others, others.main)
    digests = {file_digest(images.files[name]) for name in images.main}
    if shared := [name for name in others.main if file_digest(others.files[name]) in digests]:
        raise InputError(f"{shared[0]} is also among the scored images")
    count = len(others.main)
    if others.kind == "public":
        title = f"{count} images of {PUBLIC_SETS[others.name].title}"
    else:
        title = f"{count} other image{'s' * (count > 1)} ({', '.join(others.main)})"
    return Training(title, {"all": others}, dict.fromkeys(images.main, "all"), crop)


def _some(images: ImageSet, names: Iterable[str]) -> ImageSet:
    return replace(images, main=tuple(spread(names, _MOST_IMAGES)))
