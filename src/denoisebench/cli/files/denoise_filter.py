"""The chosen filter at work on one file, and the line that says what it found and did."""

from dataclasses import dataclass, field, replace
from functools import partial
from typing import cast

import numpy as np
from tqdm import tqdm

from denoisebench.core.arrays import Image
from denoisebench.core.ranges import Params
from denoisebench.filters.blind.denoise import denoise, denoise_visible
from denoisebench.filters.blind.layout import FULL_RANGE
from denoisebench.filters.blind.model import Kind, Model
from denoisebench.filters.gaussian.sigma import SIGMA, unit_sigma
from denoisebench.images.picture import Picture
from denoisebench.images.units import filter_in_own_units
from denoisebench.plugins.declaration import Filter

# Fewer pixels take a few seconds at most.
LARGE = 2_000_000
_IMPULSES: dict[Kind, str] = {
    "salt_pepper": "salt and pepper",
    "pixel_salt_pepper": "black and white dots",
    "uniform": "impulses of any colour",
}


@dataclass
class FileFilter:
    chosen: Filter
    params: Params
    models: list[Model] = field(default_factory=list)
    """What the blind filter found in each frame and channel."""
    sigmas: list[float] = field(default_factory=list)
    """What was estimated for a filter that wants a sigma and was given none."""
    changed: bool = False

    def __call__(self, picture: Picture) -> Picture:
        """Channels beyond grey or RGB are filtered each as a grey image. Alpha is not filtered."""
        hidden = None if picture.alpha is None or picture.alpha.all() else picture.alpha == 0
        apply = partial(self._apply, hidden=hidden)
        given = (picture.pixels, *picture.extra)
        results = [filter_in_own_units(apply, pixels, picture.page.missing) for pixels in given]
        self.changed |= not all(map(np.array_equal, given, results))
        return replace(picture, pixels=results[0], extra=tuple(results[1:]))

    def summary(self) -> str:
        """Return what to tell the user, which is nothing if the filter simply did its work."""
        parts = [describe(self.models)] if self.models else []
        if self.sigmas:
            sigmas = _span(self.sigmas, ".3g")
            parts.append(f"estimated sigma {sigmas} in 255; --param sigma=X sets another")
        if not self.changed:
            parts.append("nothing was changed")
        return "; ".join(parts)

    def _apply(self, pixels: Image, hidden: Image | None) -> Image:
        if self.chosen.ranges.get("sigma") is SIGMA and self.params["sigma"] is None:
            self.sigmas.append(255 * unit_sigma(pixels, None))
            return self.chosen.function(pixels, **self.params | {"sigma": self.sigmas[-1]})
        if self.chosen.function is not denoise:
            return self.chosen.function(pixels, **self.params)
        count, strength = pixels.shape[0] * pixels.shape[1], cast(float, self.params["strength"])
        bar = tqdm(total=count, unit="pixel", unit_scale=True, leave=False, disable=count < LARGE)
        with bar:
            result, model = denoise_visible(pixels, strength, hidden, bar.update)
        self.models.append(model)
        return np.clip(result, 0, 1, out=result) if result.dtype.kind == "f" else result


def describe(models: list[Model]) -> str:
    """Say in words what noise was found, as a range where frames or channels differ."""
    if not any(model.measured for model in models):
        return "too small to measure its noise"
    correlated = np.mean([model.gaussian.correlation for model in models]) > 0.5
    sigmas = _span([model.gaussian.sigma for model in models], ".1f")
    text = f"found {'correlated' if correlated else 'white'} noise of sigma {sigmas} in 255"
    for kind, name in _IMPULSES.items():
        if rates := [model.shares[kind] for model in models if kind in model.shares]:
            text += f", and {name} on {_span(rates, '.1%')} of the pixels"
    if ranges := [model.used for model in models if model.used != FULL_RANGE]:
        black, white, peak = np.rint(np.transpose(ranges) * 257).astype(int)  # back to 16 bits
        is_dim = black.any() or (white != peak).any()
        kind_of_data = "dim" if is_dim else f"{int(peak.max()).bit_length()}-bit"
        text += f"; took the data as {kind_of_data}, {black.min()} to {white.max()}"
    return text


def _span(values: list[float], style: str) -> str:
    return " to ".join(dict.fromkeys(format(end, style) for end in (min(values), max(values))))
