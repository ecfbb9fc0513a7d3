"""The photographs that come with scikit-image, as files."""

import hashlib
import io
from importlib.metadata import version
from pathlib import Path

from denoisebench.datasets import store


def bundled_file(name: str) -> Path:
    """A PNG of what `skimage.data.NAME()` returns. Only the first call imports scikit-image."""
    folder, name = f"scikit-image-{version('scikit-image')}", Path(name).stem
    # A file is named after its hash, so that a damaged one is noticed.
    for root in store.folders():
        for file in sorted((root / folder).glob(f"{name}.*.png")):
            if store.holds(file, file.name.split(".")):
                return file

    from PIL import Image
    from skimage import data

    png = io.BytesIO()
    Image.fromarray(getattr(data, name)()).save(png, "PNG", compress_level=1)
    content = png.getvalue()
    return store.keep(f"{folder}/{name}.{hashlib.sha256(content).hexdigest()}.png", content)
