"""The README's picture, of a bundled photograph that may be shown."""

from denoisebench.datasets.bundled import bundled_file
from denoisebench.experiment.conditions import Noise, Procedure, Protocol
from denoisebench.experiment.corruption import corrupt
from denoisebench.experiment.tuning.tune import tune
from denoisebench.filters.blind.denoise import denoise
from denoisebench.filters.registry import find_filter
from denoisebench.images.reading import read_image
from denoisebench.metrics import psnr
from denoisebench.render.canvas import new_figure, save_figure
from denoisebench.render.panels import show

_FACE = (slice(40, 220), slice(135, 315))


def write_showcase(path: str) -> None:
    clean, noise = read_image(bundled_file("astronaut")), Noise("uniform", 20, 0.2)
    noisy = corrupt(clean, "astronaut", noise, Protocol()).image
    pictures = {f"Noisy, {noise.label}": noisy}
    for declared in map(find_filter, ("bilateral", "modified_bilateral")):
        params = tune(declared, Procedure({"window": [9]}), clean, noisy).best.params
        pictures[f"{declared.label} 9x9, tuned"] = declared.function(noisy, **params)
    pictures["denoise (ours, blind)"] = denoise(noisy)
    figure, axes = new_figure(4, 4, aspect=1.15)
    for ax, (name, picture) in zip(axes, pictures.items(), strict=True):
        show(ax, picture[_FACE], f"{name}\n{psnr(clean, picture):.1f} dB")
    note = "A crop of NASA's astronaut photograph, a stand-in. Tuned means against the clean image."
    save_figure(figure, [note], [path])
