"""Crops of every filter's result, for the report's before-and-after viewer."""

import base64
import io
import math
from typing import Any

import numpy as np
import PIL.Image

from denoisebench.core.arrays import Image, convert
from denoisebench.experiment.plan import Scope
from denoisebench.experiment.results import Results
from denoisebench.metrics import psnr
from denoisebench.render.panels import detailed_box

# All crops together; at under a byte per pixel, they keep the page near 20 MB.
_PIXEL_BUDGET = 20_000_000
_LARGEST_SIDE = 256


def crops(results: Results, scope: Scope, shares: int) -> dict[str, Any]:
    """One of `shares` images. Filters run on the whole image; only the crop is kept."""
    [image] = scope.images
    clean, count = results.clean(image), shares * len(scope.noises) * (len(scope.settings) + 1)
    box = detailed_box(clean, side=min(_LARGEST_SIDE, math.isqrt(_PIXEL_BUDGET // count) // 8 * 8))

    def view(picture: Image, score: float, params: str = "") -> dict[str, str]:
        source = data_uri(PIL.Image.fromarray(picture[box]), "jpeg", quality=92, subsampling=0)
        return {"source": source, "psnr": f"{score:.2f}", "params": params}

    noises = []
    for noise in scope.noises:
        noisy, filters = convert(results.noisy(image, noise), np.uint8), {}
        for setting in scope.settings:
            record = results.records[setting, image, noise]
            params = ", ".join(f"{name} = {value}" for name, value in record["params"].items())
            filters[setting] = view(results.restored(setting, image, noise), record["psnr"], params)
        noises.append(
            {"label": noise.label, "noisy": view(noisy, psnr(clean, noisy)), "filters": filters}
        )
    return {"title": results.title(image), "clean": view(clean, math.inf), "noises": noises}


def data_uri(picture: PIL.Image.Image, file_format: str, **options: Any) -> str:
    buffer = io.BytesIO()
    picture.save(buffer, file_format, **options)
    return f"data:image/{file_format};base64,{base64.b64encode(buffer.getvalue()).decode()}"
