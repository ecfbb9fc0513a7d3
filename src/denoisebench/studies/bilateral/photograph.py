"""The bilateral filters on a photograph for which no clean version exists."""

from __future__ import annotations

from typing import TYPE_CHECKING

from denoisebench.datasets.bundled import bundled_file
from denoisebench.filters.smoothing.bilateral import bilateral
from denoisebench.filters.smoothing.modified_bilateral import modified_bilateral
from denoisebench.images.reading import read_image
from denoisebench.jobs.results import Results
from denoisebench.render.panels import zoomed_panels

if TYPE_CHECKING:
    from matplotlib.figure import Figure


# Near the optima under light Gaussian noise, and equally wide, as h is √2 sigma_i.
_SIGMA_S, _SIGMA_I, _H = 2.0, 50.0, 70.0
_GAIN = 4


def real_noise(results: Results, file: str = "", credit: str = "") -> Figure:
    """Show both filters on the file, or without one on a stand-in."""
    if file:
        photograph, source = read_image(file), credit.rstrip(".")
    else:
        sky = read_image(bundled_file("hubble_deep_field"))[300:500, 380:580]
        photograph = (sky * (_GAIN / 255)).clip(0, 1)
        source = f"Stand-in: NASA's Hubble deep field, brightened {_GAIN}x to show its own noise"
    panels = [
        ("Photograph" if file else "Photograph (stand-in)", photograph),
        (
            f"BF 5x5, σ_S = {_SIGMA_S:g}, σ_I = {_SIGMA_I:g}",
            bilateral(photograph, 5, _SIGMA_S, _SIGMA_I),
        ),
        (f"MBF 5x5, h = {_H:g}", modified_bilateral(photograph, 5, _H)),
    ]
    figure = zoomed_panels(panels, photograph, columns=3)
    figure.supxlabel(f"{source}. The parameters are not tuned.")
    return figure
