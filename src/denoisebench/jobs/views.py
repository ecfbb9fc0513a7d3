"""The viewer's crops. A sweep keeps them while it has the results, so no filter runs again."""

import base64
import math
from collections.abc import Mapping
from typing import Any

from denoisebench.core.arrays import Image, convert
from denoisebench.experiment.conditions import Cell
from denoisebench.experiment.crops import Box, detailed_box
from denoisebench.jobs.draws import decoded
from denoisebench.plans.layout import slug
from denoisebench.plans.plan import Plan, Scope

# The crops of a run's first reading. With the rest, they keep the report near 25 MB.
_PIXEL_BUDGET = 16_000_000
_LARGEST_SIDE = 256


def crop_side(scope: Scope) -> int:
    """Return the side in pixels at which a page can hold the crops of a whole scope."""
    count = max(len(scope.cells), 1) * (len(scope.settings) + 1)
    return min(_LARGEST_SIDE, math.isqrt(_PIXEL_BUDGET // count) // 8 * 8)


def viewed_cells(plan: Plan, setting: str, batch: str) -> dict[Cell, Box]:
    """Return the crop for each of a sweep's cells that a viewer will show."""
    boxes: dict[Cell, Box] = {}
    for output in plan.outputs.values():
        if output.kind == "views" and output.reading == plan.reading:
            [scope] = output.scopes
            [image] = scope.images
            if setting in scope.settings and plan.batch(image) == batch:
                clean = decoded(plan.layout.clean(slug(image)), plan.scratch)
                boxes |= dict.fromkeys(
                    scope.cells, detailed_box(clean, side=output.options["side"])
                )
    return boxes


def view_key(record: Mapping[str, Any], box: Box) -> str:
    """Return the name of a crop: the hash of all that went into the result, and the box."""
    return " ".join([record.get("key", ""), *(f"{side.start}:{side.stop}" for side in box)])


def view(picture: Image, box: Box) -> str:
    from imagecodecs import jpeg8_encode

    # Pillow fails to optimise a JPEG of over a byte a pixel, as heavy noise makes it.
    crop = convert(picture[box], "uint8").copy()
    return data_uri(jpeg8_encode(crop, 90, subsampling="444", optimize=True), "jpeg")


def data_uri(content: bytes | bytearray, file_format: str) -> str:
    return f"data:image/{file_format};base64,{base64.b64encode(content).decode()}"
