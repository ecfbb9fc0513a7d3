"""Filters, metrics and a replication pipeline for mixed Gaussian and impulse noise."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from denoisebench import filters, metrics
    from denoisebench.comparison.call import compare
    from denoisebench.filters import denoise, estimate_noise, with_impulse_repair
    from denoisebench.images.reading import read_image
    from denoisebench.images.writing import write_image
    from denoisebench.plugins.declaration import declare_filter
    from denoisebench.plugins.metrics import declare_metric
    from denoisebench.plugins.noise_models import declare_noise

__all__ = [
    "compare",
    "declare_filter",
    "declare_metric",
    "declare_noise",
    "denoise",
    "estimate_noise",
    "filters",
    "metrics",
    "read_image",
    "with_impulse_repair",
    "write_image",
]

# Imported on first use, so that each pipeline job and `--help` start quickly.
_HOMES = {
    "declare_filter": "plugins.declaration",
    "compare": "comparison.call",
    "declare_metric": "plugins.metrics",
    "declare_noise": "plugins.noise_models",
    "denoise": "filters",
    "estimate_noise": "filters",
    "read_image": "images.reading",
    "with_impulse_repair": "filters",
    "write_image": "images.writing",
}


def __getattr__(name: str) -> Any:
    if name in _HOMES:
        return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)
    if name in __all__:
        return import_module(f"{__name__}.{name}")
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
